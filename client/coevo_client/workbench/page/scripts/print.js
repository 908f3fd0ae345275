// The tab that shows the Yamazumi chart and the station sheets as they will print.

import { download } from "./actions.js";
import { button, icon } from "./controls.js";
import { h } from "./dom.js";
import { page, update } from "./store.js";

/** @import {Project} from "./state.d.ts" */

/**
 * @param {Project} project
 * @param {string} title
 */
export function printTab(project, title) {
  const query = new URLSearchParams({
    generation: String(project.generation),
    label: page.sheetRevision,
    revision: String(page.state?.revision),
  });
  const revision = h("input", {
    value: page.sheetRevision,
    maxlength: 20,
    placeholder: "automatic",
    /** @param {{target: HTMLInputElement}} event */
    onchange: ({ target }) => update({ sheetRevision: target.value.trim() }),
  });
  const canWriteBack = project.table && project.generation > 0;
  return h(
    "div",
    { class: "tab print", key: "print" },
    h(
      "div",
      { class: "heading" },
      h("h2", { title }, title),
      h("label", { class: "toolbar" }, "Revision", revision),
      canWriteBack &&
        button([icon("save"), "Table for the ERP"], () => download("table"), {
          title: project.table,
        }),
      button([icon("print"), "Print"], printSheets, { class: "primary" }),
    ),
    h(
      "p",
      { class: "hint" },
      "The chart, and a sheet for each station. The order of its steps is set on the tab Line.",
    ),
    h("p", { class: "on-paper" }, "For the sheets, press Print on the page, or Ctrl+P."),
    // A new frame for each address keeps them out of the browser's history.
    h("iframe", { key: `${query}`, title: "Sheets", src: `api/document/sheets.html?${query}` }),
  );
}

export function printSheets() {
  document.querySelector("iframe")?.contentWindow?.print();
}
