// The request, while it has no plan.

import { solve } from "./actions.js";
import { button, factList, icon, number, textRow } from "./controls.js";
import { h } from "./dom.js";
import { isSearching } from "./store.js";

/** @import {Overview, Project} from "./state.d.ts" */

/**
 * @param {Project} project
 * @param {Overview} overview
 */
export function overviewTab(project, { facts, headings, rows, more }) {
  const invitation = isSearching()
    ? "Searching. The line appears here with the first plan."
    : project.figures.failed_search
      ? "Loosen a limit under What if, or release a pin, and solve again."
      : "The request is read and checked. Solve it to see the line.";
  return h(
    "div",
    { class: "tab scrolls", key: "overview" },
    h(
      "div",
      { class: "callout invitation" },
      h("b", null, invitation),
      !isSearching() && button([icon("play"), "Find a plan"], solve, { class: "primary" }),
    ),
    factList(facts, "tiles"),
    h(
      "table",
      { class: "tasks-table" },
      h("thead", null, textRow("th", headings)),
      h(
        "tbody",
        null,
        rows.map((cells) => textRow("td", cells)),
      ),
    ),
    more > 0 && h("p", { class: "hint" }, `And ${number(more)} more.`),
  );
}
