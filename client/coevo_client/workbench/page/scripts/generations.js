// The generations as a list or a tree, each with its line in miniature.

import { navigate } from "./actions.js";
import { button, count, icon } from "./controls.js";
import { h } from "./dom.js";

/** @import {Generation, Project} from "./state.d.ts" */

// The thumbnail's height, in units of the takt.
const HEIGHT = 1.25;
const MOST_INDENTS = 4;

/** @param {Project} project */
export function generationsRail({ generations, generation }) {
  const branches = generations.some((each) => each.depth > 0);
  const width = Math.max(4, ...generations.map((each) => each.utilizations.length));
  return h(
    "nav",
    { class: "rail", "aria-label": "Generations" },
    h("h2", null, branches ? "Possible futures" : "Generations"),
    h(
      "ol",
      null,
      generations.map((each) => entry(each, each.number === generation, width)),
    ),
  );
}

/**
 * @param {Generation} generation
 * @param {boolean} current
 * @param {number} width  in stations
 */
function entry(
  { number, name, depth, chance, caption, utilizations, overloaded, broken, pinned },
  current,
  width,
) {
  const heading = h(
    "span",
    { class: "name" },
    name && number > 0 && h("i", null, number),
    h("b", null, name || `Generation ${number}`),
    pinned && icon("pin"),
    broken > 0 && h("mark", { title: count(broken, "broken rule") }, broken),
  );
  const details = h(
    "small",
    null,
    h("span", null, caption),
    chance && h("b", { title: "Its chance" }, chance),
  );
  return h(
    "li",
    { style: { "--depth": Math.min(depth, MOST_INDENTS) } },
    button(
      [heading, details, utilizations.length > 0 && thumbnail(utilizations, overloaded, width)],
      () => navigate({ generation: number }),
      {
        "aria-current": current,
        "data-generation": number,
        title: name,
      },
    ),
  );
}

/**
 * @param {number[]} utilizations
 * @param {number[]} overloaded
 * @param {number} width
 */
function thumbnail(utilizations, overloaded, width) {
  /** @param {boolean} isOverloaded */
  const bars = (isOverloaded) =>
    utilizations
      .map((each, place) =>
        overloaded.includes(place + 1) === isOverloaded
          ? `M${place} ${HEIGHT}h.84v${-Math.min(each, HEIGHT)}h-.84z`
          : "",
      )
      .join("");
  return h(
    "svg",
    {
      class: "thumbnail",
      viewBox: `0 0 ${width} ${HEIGHT}`,
      preserveAspectRatio: "none",
      "aria-hidden": "true",
    },
    h("path", { class: "fits", d: bars(false) }),
    h("path", { class: "over", d: bars(true) }),
    h("path", { class: "limit", d: `M0 ${HEIGHT - 1}H${width}` }),
  );
}
