// The tab that shows two plans side by side.

import { act, navigate } from "./actions.js";
import { button, differenceText, menu, textRow } from "./controls.js";
import { classes, h } from "./dom.js";
import { gantt } from "./gantt.js";
import { isSearching } from "./store.js";
import { highestOf, yamazumi } from "./yamazumi.js";

/** @import {Comparison, Project} from "./state.d.ts" */

/**
 * @param {Project} project
 * @param {Comparison} comparison
 */
export function comparisonTab(project, comparison) {
  const { choices, against, shown, sides, caveat, scenarios } = comparison;
  const lonely =
    "There is no other plan yet. Make a new scenario, change its problem or its line, and solve it.";
  return h(
    "div",
    { class: "tab scrolls", key: "comparison" },
    scenarios.length > 1 && scenarioTable(project, scenarios),
    h(
      "fieldset",
      { class: "heading", disabled: isSearching() },
      h("h2", null, "Compare"),
      sides.length > 0 && [
        menu("On the left", choices, against, (id) =>
          navigate({ against: id, shown: id === shown ? against : shown }),
        ),
        h("span", null, "with"),
        menu(
          "On the right",
          choices,
          shown,
          (id) => navigate({ shown: id, against: id === against ? shown : against }),
          { class: "beside" },
        ),
        takeButton(against),
      ],
    ),
    caveat && h("p", { class: "callout warning" }, caveat),
    sides.length ? [charts(comparison), table(comparison)] : h("p", { class: "callout" }, lonely),
  );
}

/**
 * For a plan that is no scenario.
 * @param {string} against
 */
function takeButton(against) {
  if (against.startsWith("scenario:")) return null;
  return against === "before"
    ? button("Keep the left as a scenario", () => act("keep_earlier"))
    : button("Work on the left", () => act("adopt", { against }));
}

/**
 * @param {Project} project
 * @param {Comparison["scenarios"]} scenarios
 */
function scenarioTable({ scenario, figures }, scenarios) {
  const labels = [...new Set(scenarios.flatMap(({ facts }) => facts.map((each) => each.label)))];
  const rows = scenarios.map(({ name, value, status, tone, facts }) =>
    h(
      "tr",
      { class: classes(name === scenario && "current") },
      h(
        "th",
        null,
        button(name, () => act("switch_scenario", { name }), { class: "link" }),
      ),
      h("td", null, h("mark", { class: tone }, status)),
      h("td", null, value),
      labels.map((label) => h("td", null, facts.find((each) => each.label === label)?.value)),
    ),
  );
  return h(
    "table",
    { class: "scenario-table", "aria-label": "Scenarios" },
    h("thead", null, textRow("th", ["Scenario", "Status", figures.label, ...labels])),
    h("tbody", null, rows),
  );
}

/** @param {Comparison} comparison */
function charts({ sides, difference }) {
  const highest = highestOf(...sides.map((each) => each.chart));
  const panels = sides.map(({ title, value, status, tone, chart }, place) =>
    h(
      "section",
      null,
      h(
        "div",
        { class: `verdict ${tone}` },
        h("div", { class: "status" }, h("span", { title }, title), h("mark", null, status)),
        h(
          "p",
          { class: "against" },
          h("b", null, value),
          place === 1 && differenceText(difference),
        ),
      ),
      chart.has_positions ? gantt(chart, highest) : yamazumi(`side-${place}`, chart, highest),
    ),
  );
  const differs = sides.some(({ chart }) =>
    chart.stations.some(({ tasks }) => tasks.some((each) => each.note)),
  );
  const key = h(
    "li",
    null,
    h("i", { class: "moved" }),
    "→ At another station, or done another way, in the other plan",
  );
  return h(
    "div",
    null,
    h("div", { class: "sides" }, panels),
    h(
      "div",
      { class: "legend" },
      h("b", null, sides[0]?.chart.title),
      differs && h("ul", null, key),
    ),
  );
}

/** @param {Comparison} comparison */
function table({ tables, sides }) {
  const groups = tables.map(({ title, rows }) =>
    h(
      "tbody",
      null,
      textRow("th", [title, ...sides.map((each) => each.title), "Difference"], { class: "group" }),
      rows.map(({ label, other, value, difference }) =>
        h(
          "tr",
          null,
          h("th", null, label),
          h("td", null, other),
          h("td", null, value),
          h("td", null, differenceText(difference)),
        ),
      ),
    ),
  );
  return h("table", { class: "comparison", "aria-label": "Comparison" }, groups);
}
