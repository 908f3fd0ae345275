// The tab where the problem is stated: its pages of grids, the next model and the futures.

import { editProblem, navigate } from "./actions.js";
import { bullets, button, count, fileButton, icon } from "./controls.js";
import { moveTo } from "./cursor.js";
import { h } from "./dom.js";
import { gridSection } from "./grid.js";
import { isSearching, page } from "./store.js";

/** @import {Link, Problem, Project} from "./state.d.ts" */

const USUAL_SPREAD_PERCENT = 20;

/**
 * @param {Project} project
 * @param {Problem} problem
 */
export function problemTab(project, problem) {
  const { grids, generations, diagram_fault } = problem;
  return h(
    "div",
    { class: "problem", key: "problem" },
    pageMenu(problem),
    h(
      "fieldset",
      { class: "tab scrolls", key: problem.page, disabled: isSearching() },
      problem.page === problem.pages[0]?.title && sources(project.tables),
      generations && nextModel(generations),
      diagram_fault !== null && diagram(diagram_fault),
      grids.map((grid) => gridSection(grid, grids.length === 1 && !grid.across)),
    ),
  );
}

/**
 * Goes to the cell of a fault, or of a figure that is missing.
 * @param {Link} link
 */
export async function showCell({ page: title, cell }) {
  await navigate({ tab: "problem", page: title });
  const grid = page.state?.project?.problem?.grids.find((each) => each.name === cell?.grid);
  if (!grid || !cell) return;
  const column = grid.columns.findIndex((each) => each.key === cell.column);
  moveTo(grid, cell.row ?? 0, column);
}

/** @param {string} label  of a kind of figure that is missing */
export async function showGap(label) {
  await navigate({ tab: "problem" });
  const link = page.state?.project?.problem?.first_gaps[label];
  if (link) await showCell(link);
}

/** @param {Problem} problem */
function pageMenu({ pages, page: current }) {
  const entries = pages.map(({ title, faults, gaps }) =>
    button(
      [
        title,
        faults > 0 && h("mark", { "aria-hidden": "true" }, faults),
        !faults && gaps > 0 && h("i", { class: "gap" }),
      ],
      () => navigate({ page: title }),
      {
        "aria-current": title === current,
        title: faults ? count(faults, "fault") : gaps ? `${count(gaps, "figure")} not given` : "",
      },
    ),
  );
  return h("nav", { class: "pages", "aria-label": "Parts of the problem" }, entries);
}

/** @param {Project["tables"]} tables */
export function readAgainButtons(tables) {
  return tables.map(({ generation, name }) =>
    fileButton(
      [icon("open"), h("bdi", null, name || "Choose a file")],
      `corrected-${generation}`,
      "small",
    ),
  );
}

/** @param {Project["tables"]} tables */
function sources(tables) {
  const buttons = readAgainButtons(tables);
  const lead = tables[0]?.name ? "Or read again:" : "Or read a table:";
  const hint = `Type in any cell, or paste from Excel. ${lead}`;
  return h("div", { class: "toolbar" }, h("span", { class: "hint" }, hint), buttons);
}

/** @param {NonNullable<Problem["generations"]>} generations */
function nextModel({ takes_routings, has_own_tree, spread, notes }) {
  const copy = (/** @type {string} */ label) =>
    button([icon("plus"), label], () => editProblem("copy_generation"));
  if (has_own_tree)
    return h("div", { class: "toolbar" }, copy("Copy the last generation of each future"));
  const setSpread = (/** @type {number} */ percent) =>
    editProblem("set_futures", { spread: percent / 100 });
  const percent = h("input", {
    type: "number",
    min: 1,
    max: 99,
    step: "any",
    required: true,
    value: spread ?? USUAL_SPREAD_PERCENT,
    "aria-label": "Spread of demand, %",
    /** @param {{target: HTMLInputElement}} event */
    onchange: ({ target }) => target.reportValidity() && setSpread(target.valueAsNumber),
  });
  const box = h("input", {
    type: "checkbox",
    checked: spread !== null,
    "aria-label": "Plan for futures",
    onchange: () => setSpread(spread === null ? USUAL_SPREAD_PERCENT : 0),
  });
  return h(
    "div",
    { class: "questions" },
    h(
      "section",
      null,
      h("h2", null, "Add the next model"),
      h(
        "div",
        { class: "toolbar" },
        takes_routings && fileButton([icon("open"), "From its routing"], "next"),
        copy("Copy the last generation"),
      ),
      takes_routings &&
        h("p", { class: "hint" }, "Or drop its routing on this page. Tasks are matched by id."),
    ),
    h(
      "section",
      null,
      h("h2", null, "Futures"),
      h(
        "div",
        { class: "toolbar" },
        h("label", { class: "check" }, box, "Demand may be lower or higher, by"),
        percent,
        "%",
      ),
      notes.length
        ? bullets(notes)
        : h("p", { class: "hint" }, "The plan then builds what is best over all the futures."),
    ),
  );
}

/** @param {string} fault */
function diagram(fault) {
  const src = `api/document/precedence.svg?revision=${page.state?.revision}`;
  return h(
    "section",
    { class: "diagram" },
    h(
      "div",
      { class: "heading" },
      h("h2", null, "Precedence"),
      h(
        "p",
        { class: "hint" },
        "An arrow points at the later task. Predecessors are set in the grid.",
      ),
    ),
    fault
      ? h("p", { class: "callout warning" }, fault)
      : h("img", { src, alt: "The precedence diagram of all tasks" }),
  );
}
