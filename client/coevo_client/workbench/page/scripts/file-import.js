// Shows how a file is read, and lets the user correct it before it is opened.

import { act } from "./actions.js";
import { bullets, button, checkbox, factList, faultList, fileButton, menu } from "./controls.js";
import { classes, h } from "./dom.js";
import { preview } from "./preview.js";
import { page } from "./store.js";

/** @import {Child, Props} from "./dom.js" */
/** @import {ImportSettings, FileImport, Table} from "./state.d.ts" */

// The reader's messages speak of the command line's flags.
const FLAGS = {
  "--column": "the menu above a column",
  "--time-unit": "“Times are in”",
  "--only": "“Rows”",
  "--in-order": "the box “Each row…”",
  "--parallel": "“Centers a station”",
  "--skills": "the role “A worker's time”",
};
const TYPING_PAUSE_MS = 400;

/**
 * Changes that the workbench has not yet answered.
 * @type {Partial<ImportSettings>}
 */
let pending = {};
let debounce = 0;

/** @param {Partial<ImportSettings>} changes */
async function change(changes) {
  clearTimeout(debounce);
  const sent = { ...pending, ...changes };
  pending = sent;
  await act("read_again", { ...page.state?.file_import?.settings, ...sent });
  if (pending === sent) pending = {};
}

/** @param {Partial<ImportSettings>} changes */
function changeDebounced(changes) {
  clearTimeout(debounce);
  pending = { ...pending, ...changes };
  debounce = setTimeout(() => change({}), TYPING_PAUSE_MS);
}

/** @param {"accept" | "cancel"} action */
async function finish(action) {
  if (action === "accept" && Object.keys(pending).length) await change({});
  clearTimeout(debounce);
  pending = {};
  if (action === "cancel" || page.state?.file_import?.ready) await act(action);
}

/** @param {FileImport} fileImport */
export function importSheet(fileImport) {
  const { name, ready, faults, warnings, notes, table } = fileImport;
  const settings = { ...fileImport.settings, ...pending };
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    finish("accept");
  };
  const messages = [
    ...faults.map((each) => each.place + each.message),
    ...warnings,
    ...notes,
  ].join();
  const flags = Object.entries(FLAGS).filter(([flag]) => messages.includes(flag));
  const glossary = flags.map(([flag, control]) => `${flag} is ${control}`).join("; ");
  const lead = table
    ? "Check what each column was taken for, and give the takt or the number of stations."
    : fileImport.asks_for_takt
      ? "Give the takt or the number of stations."
      : "This request has no respondents. Add the utilities that your conjoint tool exports.";
  return h(
    "main",
    { class: "sheet", key: "file-import" },
    h(
      "form",
      { class: "file-import", onsubmit },
      h(
        "div",
        { class: "heading" },
        h("h2", { title: name }, name),
        fileImport.asks_for_survey && fileButton("Choose a survey", "survey"),
        button("Cancel", () => finish("cancel")),
        h(
          "button",
          { class: classes(ready && "primary"), "aria-disabled": !ready },
          "Open this line",
        ),
      ),
      h("p", { class: "lead" }, lead),
      fileImport.asks_for_takt &&
        h("div", { class: "questions" }, target(settings), table && reading(table, settings)),
      faults.length > 0 && h("div", { class: "callout failed", role: "alert" }, faultList(faults)),
      warnings.length > 0 && h("div", { class: "callout warning" }, bullets(warnings)),
      table && glossary && h("p", { class: "hint" }, `On this page, ${glossary}.`),
      table && factList(table.facts, "strip"),
      table && preview(table, settings.roles, (roles) => change({ roles })),
      bullets(notes),
    ),
  );
}

/**
 * @param {string} label
 * @param {Child} control
 */
function labelled(label, control) {
  return h("label", null, label, control);
}

/**
 * @param {Props} props
 * @param {(text: string) => Partial<ImportSettings>} changes
 */
function input(props, changes) {
  /** @param {{target: HTMLInputElement}} event */
  const oninput = ({ target }) => target.validity.valid && changeDebounced(changes(target.value));
  return h("input", { ...props, oninput });
}

/** @param {ImportSettings} settings */
function target({ takt, stations, parallel }) {
  const whole = { type: "number", min: 1, max: 1e6, step: 1 };
  return h(
    "section",
    null,
    h("h3", null, "What the line must meet"),
    h(
      "div",
      { class: "fields" },
      labelled(
        "Takt",
        input({ value: takt, placeholder: "60, or 1.5min" }, (takt) => ({ takt, stations: null })),
      ),
      labelled(
        (parallel ?? 1) > 1 ? "Or centers" : "Or stations",
        input({ ...whole, value: stations }, (text) => ({
          stations: Number(text) || null,
          takt: "",
        })),
      ),
      labelled(
        "Centers a station",
        input({ ...whole, value: parallel, placeholder: "at most 1" }, (text) => ({
          parallel: Number(text) || null,
        })),
      ),
    ),
  );
}

/**
 * @param {Table} table
 * @param {ImportSettings} settings
 */
function reading(table, settings) {
  const [heading = "", wanted = ""] = Object.entries(settings.only)[0] ?? [];
  const sheets = table.sheets.map((id) => ({ id, label: id }));
  const filters = [
    { id: "", label: "All rows" },
    ...table.columns.map((each) => ({ id: each.heading, label: `Where ${each.heading} is` })),
  ];
  const unitStyle = { class: classes(table.unit_is_assumed && "changed") };
  return h(
    "section",
    null,
    h("h3", null, "How to read the table"),
    h(
      "div",
      { class: "fields" },
      labelled(
        "Times are in",
        menu("Times are in", table.units, settings.unit, (unit) => change({ unit }), unitStyle),
      ),
      sheets.length > 1 &&
        labelled(
          "Sheet",
          menu("Sheet", sheets, settings.sheet || table.sheet, (sheet) => change({ sheet })),
        ),
      (table.encoding_guessed || settings.encoding) &&
        labelled(
          "Encoding",
          input({ value: settings.encoding, placeholder: "guessed" }, (encoding) => ({ encoding })),
        ),
      labelled(
        "Rows",
        menu("Rows", filters, heading, (id) => change({ only: id ? { [id]: "" } : {} })),
      ),
      heading &&
        labelled(
          "Value",
          input({ value: wanted }, (text) => ({ only: { [heading]: text } })),
        ),
    ),
    checkbox("Each row must follow the row before it", settings.in_order, (in_order) =>
      change({ in_order }),
    ),
  );
}
