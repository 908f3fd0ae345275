// Shows how a file is read, and lets the user correct it before it is opened.

import { act } from "./actions.js";
import { bullets, button, checkbox, factList, faultList, fileButton, menu } from "./controls.js";
import { classes, h } from "./dom.js";
import { preview } from "./preview.js";
import { page } from "./store.js";

/** @import {Child, Props} from "./dom.js" */
/** @import {ImportSettings, FileImport, Table} from "./state.d.ts" */

const ACCEPT = { open: "Open this line", next: "Add this model", corrected: "Take these changes" };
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
  const { name, purpose, ready, changes, faults, warnings, notes, table } = fileImport;
  const settings = { ...fileImport.settings, ...pending };
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    finish("accept");
  };
  const opens = purpose === "open";
  const isBalance = !table || settings.goal === "balance";
  const lead = table
    ? `Check what each column was taken for${opens ? ", and say what the line must make" : ""}.`
    : fileImport.asks_for_takt
      ? "Give the takt or the number of stations."
      : "This request has no respondents. Add the utilities that your conjoint tool exports.";
  const demands = h(
    "section",
    null,
    h(
      "div",
      { class: "heading" },
      h("h3", null, "What the line must make"),
      table && goalSwitch(settings),
    ),
    isBalance ? target(settings) : plant(settings),
    isBalance &&
      checkbox("The line is two-sided", settings.two_sided, (two_sided) => change({ two_sided })),
  );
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
          ACCEPT[purpose],
        ),
      ),
      h("p", { class: "lead" }, lead),
      fileImport.asks_for_takt &&
        h("div", { class: "questions" }, opens && demands, table && reading(table, settings)),
      faults.length > 0 && h("div", { class: "callout failed", role: "alert" }, faultList(faults)),
      warnings.length > 0 && h("div", { class: "callout warning" }, bullets(warnings)),
      changes.length > 0 && h("div", { class: "callout changes" }, bullets(changes)),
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
function target({ takt, stations, parallel, crew }) {
  const whole = { type: "number", min: 1, max: 1e6, step: 1 };
  return h(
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
    labelled(
      "Workers on a unit",
      input({ ...whole, value: crew, placeholder: "at most 1" }, (text) => ({
        crew: Number(text) || null,
      })),
    ),
  );
}

/** @param {ImportSettings} settings */
function plant({ volume, shifts, efficiency, wage }) {
  const choices = ["1", "2", "3"].map((id) => ({ id, label: id }));
  const decimal = { inputmode: "decimal" };
  return h(
    "div",
    { class: "fields" },
    labelled(
      "Units a year",
      input(
        {
          ...decimal,
          value: volume,
          placeholder: "required",
          class: classes(!volume && "changed"),
        },
        (volume) => ({ volume }),
      ),
    ),
    labelled(
      "Shifts",
      menu("Shifts", choices, String(shifts), (id) => change({ shifts: Number(id) })),
    ),
    labelled(
      "Efficiency, %",
      input({ ...decimal, value: efficiency, placeholder: "100" }, (efficiency) => ({
        efficiency,
      })),
    ),
    labelled(
      "Wage per hour",
      input({ ...decimal, value: wage }, (wage) => ({ wage })),
    ),
  );
}

/** @param {ImportSettings} settings */
function goalSwitch(settings) {
  /** @param {string} label @param {ImportSettings["goal"]} goal */
  const choice = (label, goal) =>
    button(label, () => change({ goal }), { "aria-pressed": settings.goal === goal });
  return h(
    "div",
    { class: "switch" },
    choice("Plan the years", "generations"),
    choice("Balance once", "balance"),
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
