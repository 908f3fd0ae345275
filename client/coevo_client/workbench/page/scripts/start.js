// Where work begins: a file, an example, or a draft.

import { act } from "./actions.js";
import { button, fileButton, icon } from "./controls.js";
import { h } from "./dom.js";
import { readAgainButtons, showCell } from "./problem.js";
import { update } from "./store.js";

/** @import {State, Project} from "./state.d.ts" */

/** @param {State} state */
export function startSheet({ project, examples, drafts }) {
  const draftCards = drafts.map(({ id, name, saved_at }) => {
    const format = /** @type {const} */ ({ dateStyle: "medium", timeStyle: "short" });
    const when = new Date(1000 * saved_at).toLocaleString(undefined, format);
    return card(name, `Last edited ${when}`, () => act("resume", { id }));
  });
  const exampleCards = examples.map(({ name, summary }) =>
    card(name, summary, () => act("example", { name })),
  );
  return h(
    "main",
    { class: "sheet", key: "start" },
    h(
      "div",
      { class: "start" },
      h("h2", null, "Plan a line"),
      h(
        "p",
        { class: "lead" },
        "See today's line, add the next models, and find the line that costs least over the years.",
      ),
      project && openProject(project),
      project && corrections(project.tables.filter((each) => each.name)),
      h(
        "div",
        { class: "drop" },
        icon("open"),
        h("b", null, "Drop your routing here"),
        h(
          "span",
          null,
          "A task table from Excel or the ERP. Or a saved project, a request, .alb or .IN2.",
        ),
        h(
          "div",
          { class: "toolbar" },
          fileButton("Choose a file", "any", "primary"),
          button("Start from nothing", startBlank),
        ),
      ),
      drafts.length > 0 &&
        h("section", null, h("h3", null, "Continue"), h("div", { class: "cards" }, draftCards)),
      h("section", null, h("h3", null, "Examples"), h("div", { class: "cards" }, exampleCards)),
    ),
  );
}

async function startBlank() {
  if (await act("blank")) showCell({ page: "", cell: { grid: "Tasks", row: 0, column: "id" } });
}

/** @param {Project} project */
function openProject(project) {
  return h(
    "div",
    { class: "callout open-project" },
    h(
      "span",
      null,
      h("b", null, project.name),
      " is open. If you open another, it stays under Continue.",
    ),
    fileButton("Load a plan for it", "plan"),
    project.has_survey && fileButton("Load a survey", "survey"),
    button("Back to it", () => update({ opening: false })),
  );
}

/** @param {Project["tables"]} tables */
function corrections(tables) {
  const hint = h("span", null, "To keep its prices, pins and plan, read a corrected table again:");
  return tables.length > 0 && h("div", { class: "toolbar" }, hint, readAgainButtons(tables));
}

/**
 * @param {string} title
 * @param {string} text
 * @param {() => unknown} open
 */
function card(title, text, open) {
  return button([h("b", null, title), h("span", null, text)], open, { class: "card" });
}
