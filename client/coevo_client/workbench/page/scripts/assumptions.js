// The tab that asks "what if": change the request's figures and solve again.

import { act, navigate, timeLimit } from "./actions.js";
import { button, count, icon, textRow } from "./controls.js";
import { classes, h } from "./dom.js";
import { isSearching, page, update } from "./store.js";

/** @import {Assumption, Assumptions, Project} from "./state.d.ts" */

/**
 * A balance is given one of the two, so a value for one empties the other.
 * @type {Record<string, string>}
 */
const EXCLUSIVE_FIELDS = {
  "balance.cycle_seconds": "balance.centers",
  "balance.centers": "balance.cycle_seconds",
};

/**
 * @param {Project} project
 * @param {Assumptions} assumptions
 */
export function assumptionsTab(project, { headings, generations, throughout }) {
  const changes = Object.keys(page.whatIf).length;
  /** @param {SubmitEvent} event */
  const onsubmit = async (event) => {
    event.preventDefault();
    if (!(await act("what_if", { values: page.whatIf, time_limit: timeLimit() }))) return;
    page.whatIf = {};
    navigate({ tab: project.has_plan ? "comparison" : "line", against: "aside" });
  };
  const hint = project.has_plan
    ? "Change any figure. The plan on view is set aside, to compare with the new one. Pins still hold."
    : "Change any figure before you solve.";
  return h(
    "form",
    { class: "tab scrolls", key: "assumptions", onsubmit },
    h(
      "fieldset",
      { class: "heading", disabled: isSearching() || !changes },
      h("h2", null, "What if"),
      changes > 0 && h("span", { class: "hint" }, count(changes, "change")),
      button("Reset", () => update({ whatIf: {} })),
      h(
        "button",
        { class: "primary" },
        icon("play"),
        project.has_plan ? "Solve and compare" : "Solve with these",
      ),
    ),
    h("p", { class: "hint" }, hint),
    generations.length > 0 && byGeneration(headings, generations),
    h(
      "section",
      null,
      generations.length > 0 && h("h3", null, "In every generation"),
      h(
        "div",
        { class: "fields" },
        throughout.map((each) => h("label", null, each.label, field(each, each.label))),
      ),
    ),
  );
}

/**
 * @param {string[]} headings
 * @param {Assumptions["generations"]} generations
 */
function byGeneration(headings, generations) {
  const rows = generations.map(({ name, assumptions }, place) =>
    h(
      "tr",
      null,
      h("th", { title: name }, name),
      assumptions.map((each) =>
        h("td", null, each && field(each, `${each.label} of generation ${place + 1}`)),
      ),
    ),
  );
  return h(
    "table",
    { class: "assumptions" },
    h("thead", null, textRow("th", ["Generation", ...headings])),
    h("tbody", null, rows),
  );
}

/**
 * @param {Assumption} assumption
 * @param {string} label
 */
function field({ path, value, empty, whole }, label) {
  const present = value === null ? null : Number(value.toPrecision(value < 1000 ? 6 : 10));
  const changed = path in page.whatIf;
  /** @param {{target: HTMLInputElement}} event */
  const oninput = ({ target }) => {
    const typed = target.value === "" ? null : target.valueAsNumber;
    const others = Object.entries(page.whatIf).filter(
      ([each]) => each !== path && each !== EXCLUSIVE_FIELDS[path],
    );
    const whatIf = Object.fromEntries(others);
    if (typed !== present) whatIf[path] = typed;
    if (EXCLUSIVE_FIELDS[path] && typed !== null && typed !== present)
      whatIf[EXCLUSIVE_FIELDS[path]] = null;
    update({ whatIf });
  };
  return h("input", {
    type: "number",
    min: 0,
    step: whole ? 1 : "any",
    required: !empty,
    placeholder: empty,
    class: classes(changed && "changed"),
    title: changed ? `Now ${present ?? empty}` : "",
    value: changed ? page.whatIf[path] : present,
    disabled: isSearching(),
    "aria-label": label,
    oninput,
  });
}
