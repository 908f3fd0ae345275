// The tab with the variants on offer, and who buys them.

import { edit } from "./actions.js";
import { button, differenceText, factList, icon, iconButton, menu, textRow } from "./controls.js";
import { classes, h } from "./dom.js";
import { onwardBox } from "./line.js";
import { isSearching } from "./store.js";

/** @import {Child} from "./dom.js" */
/** @import {Variants, Project} from "./state.d.ts" */

/**
 * @param {Project} project
 * @param {Variants} variants
 */
export function variantsTab(project, variants) {
  return h(
    "fieldset",
    { class: "tab scrolls", key: "variants", disabled: isSearching() },
    h(
      "div",
      { class: "heading" },
      h("h2", null, variants.title),
      onwardBox(project),
      button([icon("plus"), "Add a variant"], () => edit("add_variant")),
    ),
    h(
      "p",
      { class: "hint" },
      "The line stays as it is while you edit. Optimize chooses both anew.",
    ),
    factList(variants.facts, "strip"),
    variants.offered.length
      ? offer(variants)
      : h("p", { class: "callout" }, "Nothing is on offer."),
    variants.shares.length > 0 && shares(variants),
    variants.rule && h("p", { class: "hint" }, variants.rule),
    variants.supply.length > 0 && supply(variants),
  );
}

/** @param {Variants} variants */
function offer({ modules, offered, sets_rates }) {
  /** @param {string} label @param {(each: Variants["offered"][number], variant: number) => Child | Child[]} cell */
  const row = (label, cell) =>
    h(
      "tr",
      null,
      h("th", { title: label }, label),
      offered.map((each, place) => h("td", null, cell(each, place + 1))),
    );
  const head = row("", ({ launched, unsold }, variant) =>
    h(
      "div",
      { class: "variant" },
      h("b", null, `Variant ${variant}`),
      launched && !unsold && h("mark", null, "new"),
      unsold && h("small", null, "no buyers"),
      iconButton("close", `Remove variant ${variant}`, () => edit("remove_variant", { variant })),
    ),
  );
  const choices = modules.map(({ name, instances }, module) =>
    row(name, (each, variant) =>
      menu(`${name} of variant ${variant}`, instances, each.instances[module] ?? "", (instance) =>
        edit("change_variant", { variant, instance }),
      ),
    ),
  );
  const figures = (offered[0]?.figures ?? []).map(({ label }, place) =>
    row(label, (each) => [
      differenceText(each.figures[place]?.difference ?? null),
      each.figures[place]?.value,
    ]),
  );
  return h(
    "div",
    { class: "offer" },
    h(
      "table",
      { "aria-label": "Variants" },
      h("thead", null, head),
      h(
        "tbody",
        { class: "results" },
        sets_rates && row("Rate, %", (each, variant) => rate(each.share, variant)),
        figures,
      ),
      h("tbody", null, choices),
    ),
  );
}

/**
 * @param {number} share
 * @param {number} variant
 */
function rate(share, variant) {
  return h("input", {
    type: "number",
    min: 0,
    max: 100,
    step: "any",
    required: true,
    value: Number((100 * share).toPrecision(6)),
    "aria-label": `Rate of variant ${variant}`,
    /** @param {{target: HTMLInputElement}} event */
    onchange: ({ target }) =>
      target.reportValidity() &&
      edit("change_rate", { variant, share: target.valueAsNumber / 100 }),
  });
}

/** @param {Variants} variants */
function shares({ shares }) {
  const rows = shares.map(({ label, value, share, kind }) =>
    h(
      "tr",
      null,
      h("th", { title: label }, label),
      h("td", { class: "track" }, h("i", { class: kind, style: { width: `${100 * share}%` } })),
      h("td", null, value),
    ),
  );
  return h(
    "section",
    null,
    h("h3", null, "Who buys what"),
    h("table", { class: "shares" }, h("tbody", null, rows)),
  );
}

/** @param {Variants} variants */
function supply({ supply }) {
  const rows = supply.map((each) =>
    h(
      "tr",
      { class: classes(each.short && "no") },
      h("th", null, each.label),
      h("td", null, each.demand),
      h("td", null, each.supply),
    ),
  );
  const head = textRow("th", ["Instance", "Demand", "Supply"]);
  return h(
    "section",
    null,
    h("h3", null, "Supply against demand"),
    h("table", { class: "shares" }, h("thead", null, head), h("tbody", null, rows)),
  );
}
