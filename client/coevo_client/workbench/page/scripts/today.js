// The line that stands today, against today's takt.

import { navigate } from "./actions.js";
import { bullets, button, count, factList, icon } from "./controls.js";
import { h } from "./dom.js";
import { gantt } from "./gantt.js";
import { legend } from "./legend.js";
import { highestOf, yamazumi } from "./yamazumi.js";

/** @import {Project, Today} from "./state.d.ts" */

/**
 * @param {Project} project
 * @param {Today} today
 */
export function todayTab(project, today) {
  const { title, facts, hours, findings, more_findings } = today;
  /** @param {string} page */
  const goTo = (page) => () => navigate({ tab: "problem", page });
  return h(
    "div",
    { class: "tab line", key: "today" },
    h(
      "div",
      { class: "heading" },
      h("h2", null, title),
      button([icon("edit"), "Edit tasks"], goTo("Tasks")),
      project.has_generations && button([icon("plus"), "Add the next model"], goTo("Generations")),
    ),
    factList(facts, "strip"),
    h("div", { class: "legend" }, legend(today), h("span", { class: "hint" }, hours)),
    today.has_positions
      ? gantt(today, highestOf(today))
      : yamazumi("today", today, highestOf(today)),
    h(
      "div",
      { class: "findings", tabindex: 0, role: "group", "aria-label": "Findings" },
      findings.length
        ? h("div", { class: "callout failed" }, bullets(findings))
        : h("p", { class: "callout" }, "No station is overloaded, and no rule is broken."),
      more_findings > 0 && h("p", { class: "hint" }, `And ${count(more_findings, "other")}.`),
    ),
  );
}
