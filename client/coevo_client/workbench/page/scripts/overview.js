// The request, while it has no plan.

import { navigate, solve } from "./actions.js";
import { button, factList, icon } from "./controls.js";
import { h } from "./dom.js";
import { isSearching } from "./store.js";

/** @import {Overview, Project} from "./state.d.ts" */

/**
 * @param {Project} project
 * @param {Overview} overview
 */
export function overviewTab(project, { facts }) {
  const isComplete = project.is_complete;
  const invitation = isSearching()
    ? "Searching. The line appears here with the first plan."
    : !isComplete
      ? "The problem is not complete yet. The line appears here once it is."
      : project.figures.failed_search
        ? "Loosen a limit in the problem, or release a pin, and solve again."
        : "The request is read and checked. Solve it to see the line.";
  return h(
    "div",
    { class: "tab scrolls", key: "overview" },
    h(
      "div",
      { class: "callout invitation" },
      h("b", null, invitation),
      !isSearching() && button("Edit the problem", () => navigate({ tab: "problem" })),
      !isSearching() &&
        isComplete &&
        button([icon("play"), "Find a plan"], solve, { class: "primary" }),
    ),
    factList(facts, "tiles"),
  );
}
