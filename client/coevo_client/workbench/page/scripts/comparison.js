// The tab that shows two plans side by side.

import { act, navigate } from "./actions.js";
import { button, differenceText, menu, textRow } from "./controls.js";
import { h } from "./dom.js";
import { isSearching } from "./store.js";
import { highestOf, yamazumi } from "./yamazumi.js";

/** @import {Comparison} from "./state.d.ts" */

/** @param {Comparison} comparison */
export function comparisonTab(comparison) {
  const { choices, against, sides } = comparison;
  const setAside = async () => (await act("set_aside")) && navigate({ against: "aside" });
  const disabled = isSearching();
  return h(
    "div",
    { class: "tab scrolls", key: "comparison" },
    h(
      "div",
      { class: "heading" },
      h("h2", null, "Compare", sides.length > 0 && " with"),
      sides.length > 0 &&
        menu("Compare with", choices, against, (id) => navigate({ against: id }), {
          class: "beside",
        }),
      sides.length > 0 && button("Work on that one", () => act("adopt", { against }), { disabled }),
      button("Set this plan aside", setAside, {
        disabled,
        title: "Keep this plan to compare with later",
      }),
    ),
    sides.length
      ? [charts(comparison), table(comparison)]
      : h(
          "p",
          { class: "callout" },
          "There is no other plan yet. Ask what if, or set this plan aside and edit it.",
        ),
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
      yamazumi(`side-${place}`, chart, highest),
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
