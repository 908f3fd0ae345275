// Puts the page together, and handles what concerns the whole window.

import { render } from "../vendor/preact.js";
import { act, navigate, refresh, upload } from "./actions.js";
import { comparisonTab } from "./comparison.js";
import { bullets, button, faultList, iconButton } from "./controls.js";
import { classes, h } from "./dom.js";
import { figuresPanel } from "./figures.js";
import { importSheet } from "./file-import.js";
import { generationsRail } from "./generations.js";
import { header } from "./header.js";
import { lineTab } from "./line.js";
import { overviewTab } from "./overview.js";
import { printSheets, printTab } from "./print.js";
import { problemTab } from "./problem.js";
import { scenarioBar } from "./scenarios.js";
import { startSheet } from "./start.js";
import { isSearching, page, setRenderer, update } from "./store.js";
import { todayTab } from "./today.js";
import { variantsTab } from "./variants.js";

/** @import {FileRole, State, Tab, Project} from "./state.d.ts" */

/** @param {State} state */
function content(state) {
  if (state.file_import) return importSheet(state.file_import);
  if (!state.project || page.opening) return startSheet(state);
  const { project } = state;
  return h(
    "div",
    {
      class: classes("workspace", (project.print || project.comparison) && "needs-room"),
      key: project.id,
    },
    project.generations.length > 1 && !project.problem && generationsRail(project),
    h(
      "main",
      null,
      h("div", { class: "tab-bar" }, tabs(project), scenarioBar(project)),
      tabContent(project),
    ),
    figuresPanel(project, state.search),
  );
}

/** @param {Project} project */
function tabs(project) {
  /** @type {[Tab, string, boolean][]} */
  const all = [
    ["problem", "Problem", true],
    ["line", "Line", true],
    ["variants", "Variants", project.has_variants && project.has_plan],
    ["comparison", "Compare", project.has_plan || project.scenarios.length > 1],
    ["print", "Print", project.has_plan || project.has_today],
  ];
  const offered = all.filter(([, , shown]) => shown);
  return h(
    "div",
    { class: "tabs", role: "tablist" },
    offered.map(([tab, label]) =>
      button(label, () => navigate({ tab }), {
        role: "tab",
        "aria-selected": tab === project.view.tab,
      }),
    ),
  );
}

/** @param {Project} project */
function tabContent(project) {
  if (project.line) return lineTab(project, project.line);
  if (project.variants) return variantsTab(project, project.variants);
  if (project.today) return todayTab(project, project.today);
  if (project.problem) return problemTab(project, project.problem);
  if (project.print) return printTab(project, project.print.title);
  if (project.comparison) return comparisonTab(project, project.comparison);
  return project.overview && overviewTab(project, project.overview);
}

function banner() {
  const lost =
    "The workbench does not answer. The plan as shown is kept: run coevo-client ui again to go on.";
  const restored = "Your earlier edits of this file are back. Undo starts from the file as it is.";
  const error = page.unreachable ? lost : page.state?.error;
  const text = error || (page.state?.project?.restored && restored);
  const id = (page.state?.file_import ?? (page.opening ? null : page.state?.project))
    ?.earlier_draft;
  const offer = [
    "You have earlier edits of a file of this name.",
    button("Continue them", () => act("resume", { id }), { class: "small" }),
  ];
  return h(
    "div",
    { class: classes("banner", error && "error"), role: "status" },
    (text || id) && h("p", null, text || offer),
  );
}

function faults() {
  return h(
    "div",
    { class: "alerts", role: "alert" },
    page.faults.length > 0 &&
      h(
        "div",
        { class: "callout failed" },
        faultList(page.faults),
        iconButton("close", "Dismiss", () => update({ faults: [] })),
      ),
    page.notices.length > 0 &&
      h(
        "div",
        { class: "callout warning" },
        bullets(page.notices),
        iconButton("close", "Dismiss", () => update({ notices: [] })),
      ),
  );
}

function draw() {
  const { state, drag } = page;
  const style = classes(
    "app",
    drag && !drag.byKeyboard && "dragging",
    page.isFileDragged && "file-dragged",
  );
  const app = h(
    "div",
    { class: style, "aria-busy": page.busy > 0 || isSearching() },
    header(state),
    banner(),
    state && content(state),
    faults(),
  );
  render(app, /** @type {HTMLElement} */ (document.getElementById("app")));
  document.title = state?.project ? `${state.project.name} · coevo workbench` : "coevo workbench";
}

/** @param {EventTarget | null} target */
function isTyping(target) {
  if (!(target instanceof HTMLInputElement) || target.type === "checkbox") return false;
  return !target.closest(".cells") || page.cursor?.mode !== "idle";
}

/**
 * A file with the name of a table that is in use is that table, corrected. On the page of
 * generations, any other is the next model's routing.
 * @param {File} file
 * @returns {FileRole}
 */
function roleOf(file) {
  const project = page.opening || page.state?.file_import ? null : page.state?.project;
  const known = project?.tables.find((each) => each.name === file.name);
  if (known) return `corrected-${known.generation}`;
  return project?.problem?.generations?.takes_routings ? "next" : "any";
}

addEventListener("keydown", (event) => {
  if (event.key === "Escape") update({ saving: false, naming: "", faults: [], notices: [] });
  if (!(event.ctrlKey || event.metaKey)) return;
  const key = event.key.toLowerCase();
  if (key === "p" && page.state?.project?.print) {
    event.preventDefault();
    printSheets();
  }
  if (isTyping(event.target) || !["z", "y"].includes(key)) return;
  event.preventDefault();
  if (document.querySelector(".workspace") && !isSearching() && !page.drag) {
    act(key === "y" || event.shiftKey ? "redo" : "undo");
  }
});
addEventListener("pointerdown", ({ target }) => {
  if (page.drag?.byKeyboard) update({ drag: null });
  if (page.saving && target instanceof Element && !target.closest(".save"))
    update({ saving: false });
});
addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  if (!page.isFileDragged) update({ isFileDragged: true });
});
addEventListener("dragleave", (event) => event.relatedTarget || update({ isFileDragged: false }));
addEventListener("drop", (event) => {
  const file = event.dataTransfer?.files[0];
  if (!file) return;
  event.preventDefault();
  update({ isFileDragged: false });
  upload(file, roleOf(file));
});
addEventListener("beforeprint", () => update({ isPrinting: true }));
addEventListener("afterprint", () => update({ isPrinting: false }));
// Another tab may have changed the project meanwhile.
addEventListener("focus", refresh);

setRenderer(draw);
refresh();
