// Puts the page together, and handles what concerns the whole window.

import { render } from "../vendor/preact.js";
import { act, navigate, refresh, upload } from "./actions.js";
import { assumptionsTab } from "./assumptions.js";
import { comparisonTab } from "./comparison.js";
import { button, faultList, iconButton } from "./controls.js";
import { classes, h } from "./dom.js";
import { figuresPanel } from "./figures.js";
import { importSheet } from "./file-import.js";
import { generationsRail } from "./generations.js";
import { header } from "./header.js";
import { lineTab } from "./line.js";
import { overviewTab } from "./overview.js";
import { startSheet } from "./start.js";
import { isSearching, page, setRenderer, update } from "./store.js";
import { variantsTab } from "./variants.js";

/** @import {State, Tab, Project} from "./state.d.ts" */

/** @param {State} state */
function content(state) {
  if (state.file_import) return importSheet(state.file_import);
  if (!state.project || page.opening) return startSheet(state);
  const { project } = state;
  return h(
    "div",
    { class: "workspace", key: project.id },
    project.generations.length > 1 && generationsRail(project),
    h("main", null, tabs(project), tabContent(project)),
    figuresPanel(project, state.search),
  );
}

/** @param {Project} project */
function tabs(project) {
  /** @type {[Tab, string, boolean][]} */
  const all = [
    ["line", "Line", true],
    ["variants", "Variants", project.has_variants && project.has_plan],
    ["assumptions", "What if", true],
    ["comparison", "Compare", project.has_plan],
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
  if (project.assumptions) return assumptionsTab(project, project.assumptions);
  if (project.comparison) return comparisonTab(project.comparison);
  return project.overview && overviewTab(project, project.overview);
}

function banner() {
  const lost =
    "The workbench does not answer. The plan as shown is kept: run coevo-client ui again to go on.";
  const restored = "Your earlier edits of this file are back. Undo starts from the file as it is.";
  const error = page.unreachable ? lost : page.state?.error;
  const text = error || (page.state?.project?.restored && restored);
  const id = page.state?.file_import || page.opening ? "" : page.state?.project?.earlier_draft;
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

addEventListener("keydown", (event) => {
  if (event.key === "Escape") update({ saving: false, faults: [] });
  const isTyping = event.target instanceof HTMLInputElement && event.target.type !== "checkbox";
  const key = event.key.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || isTyping || !["z", "y"].includes(key)) return;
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
  upload(file, "any");
});
// Another tab may have changed the project meanwhile.
addEventListener("focus", refresh);

setRenderer(draw);
refresh();
