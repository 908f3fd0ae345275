// The panel that stays in view: the objective, the decision, broken rules, pins and money.

import { act, navigate } from "./actions.js";
import { bullets, button, count, differenceText, factList, icon, iconButton } from "./controls.js";
import { h } from "./dom.js";
import { showCell, showGap } from "./problem.js";
import { select } from "./store.js";

/** @import {Figures, Search, Violation, Project} from "./state.d.ts" */

/**
 * @param {Project} project
 * @param {Search | null} search
 */
export function figuresPanel(project, search) {
  const { figures, view } = project;
  return h(
    "aside",
    { "aria-label": "Figures" },
    verdict(figures, search),
    h(
      "fieldset",
      { class: "scrolls", disabled: Boolean(search), tabindex: 0, "aria-label": "Details" },
      project.faults.length > 0 && faults(project),
      figures.failed_search &&
        h(
          "section",
          { class: "callout failed" },
          h("b", null, figures.failed_search.verdict),
          bullets(figures.failed_search.conflicts),
        ),
      figures.violations.length > 0 && brokenRules(figures, view.generation),
      (figures.pins.length > 0 || figures.unpinned_edits > 0) && pins(figures),
      (figures.decision.length > 0 || figures.case.length > 0) && decision(figures),
      project.gaps.length > 0 && gaps(project),
      h("div", null, figures.tables.map(figureTable)),
      remarks("Outlook", figures.outlook),
      remarks("Notes", figures.notes),
    ),
  );
}

/**
 * @param {Figures} figures
 * @param {Search | null} search
 */
function verdict(
  { label, value, objective, status, tone, detail, costed, difference, best },
  search,
) {
  return h(
    "section",
    { class: `verdict ${search ? "searching" : tone}`, "aria-live": search ? "off" : "polite" },
    h(
      "div",
      { class: "status" },
      h("span", null, label),
      h("mark", null, search ? "Searching" : status),
    ),
    h("output", { "data-objective": objective }, value),
    search && h("p", null, search.activity),
    search && factList(search.facts, "strip"),
    !search &&
      best &&
      h(
        "p",
        { class: "against" },
        differenceText(difference),
        h("span", null, `${best.label} ${best.value}`),
      ),
    !search && detail && h("p", null, detail),
    !costed && button("Try again", () => act("evaluate"), { class: "small" }),
  );
}

/**
 * @param {Figures} figures
 * @param {number} onView
 */
function brokenRules({ violations, more_violations }, onView) {
  /** @param {Violation} violation */
  const show = async ({ generation, station, task }) => {
    await navigate({ tab: "line", generation: generation || onView || 1 });
    if (station || task) select(station || 1, task || null);
  };
  return h(
    "section",
    { class: "links rules" },
    h("h2", null, "Broken rules"),
    h(
      "ul",
      null,
      violations.map((each) =>
        h(
          "li",
          null,
          button(each.message, () => show(each)),
        ),
      ),
    ),
    more_violations > 0 && h("p", { class: "hint" }, `And ${count(more_violations, "other")}.`),
  );
}

/** @param {Project} project */
function faults({ faults, fault_count }) {
  const entries = faults.map((each) =>
    h(
      "li",
      null,
      button(each.message, () => showCell(each)),
    ),
  );
  const more = fault_count - faults.length;
  return h(
    "section",
    { class: "links faults-to-mend" },
    h("h2", null, "To mend in the problem"),
    h("ul", null, entries),
    more > 0 && h("p", { class: "hint" }, `And ${count(more, "other")}.`),
  );
}

/** @param {Project} project */
function gaps({ gaps }) {
  const entries = gaps.map((each) =>
    h(
      "li",
      null,
      button([h("b", null, each.label), " ", each.owners], () => showGap(each.label)),
    ),
  );
  return h(
    "section",
    { class: "links gaps" },
    h("h2", null, "Not given", h("small", null, "each counts as nothing")),
    h("ul", null, entries),
  );
}

/** @param {Figures} figures */
function decision(figures) {
  return h(
    "section",
    { class: "decision" },
    figures.decision.length > 0 && [h("h2", null, "Decision"), factList(figures.decision, "")],
    figures.case.length > 0 && bullets(figures.case),
  );
}

/** @param {Figures} figures */
function pins({ pins, pins_cost, unpinned_edits }) {
  const entries = pins.map(({ label, value }, place) =>
    h(
      "li",
      null,
      h("span", { title: value }, h("b", null, label), value),
      iconButton("close", `Release: ${label}`, () => act("release", { pin: place + 1 })),
    ),
  );
  return h(
    "section",
    { class: "pins" },
    h(
      "h2",
      null,
      "Pins",
      pins.length > 1 && button("Release all", () => act("release"), { class: "link" }),
    ),
    unpinned_edits > 0 &&
      h(
        "p",
        { class: "unpinned-edits" },
        h("span", null, `Optimize may undo your edit of ${count(unpinned_edits, "task")}.`),
        button([icon("pin"), "Pin my edits"], () => act("pin_edits"), { class: "small" }),
      ),
    pins_cost && h("p", { class: "pins-cost" }, pins_cost),
    h("ul", null, entries),
  );
}

/**
 * @param {string} title
 * @param {string[]} texts
 */
function remarks(title, texts) {
  return texts.length > 0 && h("section", { class: "notes" }, h("h2", null, title), bullets(texts));
}

/** @param {Figures["tables"][number]} table */
function figureTable({ title, against, rows, stacked }) {
  const entries = rows.map(({ label, value, difference }) =>
    h(
      "tr",
      null,
      h("th", null, label),
      h("td", null, value),
      against && h("td", null, differenceText(difference)),
    ),
  );
  return h(
    "section",
    null,
    h("h2", null, title, h("small", null, against)),
    h("table", { class: stacked && "stacked", "aria-label": title }, h("tbody", null, entries)),
  );
}
