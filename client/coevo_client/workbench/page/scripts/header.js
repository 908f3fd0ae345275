// The bar at the top: open, undo, solve and save.

import { act, download, solve, timeLimit } from "./actions.js";
import { button, icon, iconButton } from "./controls.js";
import { h } from "./dom.js";
import { page, update } from "./store.js";

/** @import {Search, State, Project} from "./state.d.ts" */

const FILES = [
  {
    file: "project",
    label: "Project",
    about: "All scenarios with their plans, to open here again",
  },
  { file: "table", label: "Table for the ERP", about: "" },
  { file: "report.html", label: "Report", about: "One page to print or send" },
  { file: "plan.xlsx", label: "Plan workbook", about: "Stations, tasks and the work list" },
  { file: "plan.json", label: "Plan", about: "For other programs, or to start from" },
  { file: "request.xlsx", label: "Request workbook", about: "This scenario's problem and pins" },
  { file: "request.json", label: "Request", about: "The same, for other programs" },
];

/** @param {State | null} state */
export function header(state) {
  const project = state?.file_import || page.opening ? null : state?.project;
  const search = state?.search ?? null;
  return h(
    "header",
    null,
    h("img", { src: "icon.svg", alt: "", width: 28, height: 28 }),
    h(project ? "span" : "h1", { class: "brand" }, h("b", null, "coevo"), " workbench"),
    project &&
      h(
        "h1",
        { title: project.name },
        h("bdi", null, project.name),
        h("small", null, project.title),
      ),
    project && tools(project, search),
    search && h("div", { class: "progress", style: { width: `${100 * search.done}%` } }),
  );
}

/**
 * @param {Project} project
 * @param {Search | null} search
 */
function tools(project, search) {
  /** @param {"undo" | "redo"} action @param {string} label */
  const step = (action, label) =>
    iconButton(action, label, () => act(action), {
      title: `${label} ${project[action]}`,
      disabled: !project[action] || Boolean(search),
    });
  return h(
    "div",
    { class: "tools" },
    step("undo", "Undo"),
    step("redo", "Redo"),
    h("span", { class: "divider" }),
    button([icon("open"), "Open"], () => update({ opening: true }), { disabled: Boolean(search) }),
    saveMenu(project),
    h("span", { class: "divider" }),
    searchForm(project, search),
  );
}

/**
 * @param {Project} project
 * @param {Search | null} search
 */
function searchForm(project, search) {
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    solve();
  };
  const seconds = h("input", {
    type: "number",
    min: 0.1,
    step: "any",
    required: true,
    disabled: Boolean(search),
    value: timeLimit(),
    "aria-label": "Time limit in seconds",
    /** @param {{target: HTMLInputElement}} event */
    onchange: ({ target }) => target.validity.valid && update({ timeLimit: target.valueAsNumber }),
  });
  const label = project.has_plan ? "Optimize" : "Solve";
  const title = project.has_plan ? "Search from this plan. Only what is pinned has to stay." : "";
  return h(
    "form",
    { onsubmit },
    h("label", null, "Up to", seconds, "s"),
    search
      ? button([icon("stop"), "Stop"], () => act("stop"), { key: "stop", class: "primary" })
      : h("button", { class: "primary", title }, icon("play"), label),
  );
}

/** @param {Project} project */
function saveMenu(project) {
  const entries = FILES.filter(({ file }) => file !== "table" || project.table).map(
    ({ file, label, about }) =>
      button(
        [
          h("b", null, label),
          h("code", null, file.split(".")[1]),
          h("small", null, about || project.table),
        ],
        () => download(file),
        {
          role: "menuitem",
          "data-file": file,
          disabled: !project.has_plan && !/^(request|project)/.test(file),
        },
      ),
  );
  return h(
    "div",
    { class: "save" },
    button([icon("save"), "Save"], () => update({ saving: !page.saving }), {
      "aria-haspopup": "menu",
      "aria-expanded": page.saving,
    }),
    page.saving && h("div", { role: "menu" }, entries),
  );
}
