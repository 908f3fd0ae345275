// One grid of the request. Only the cursor's cell holds a control, and only the rows in view are
// drawn, so that a thousand tasks stay quick.

import { editProblem } from "./actions.js";
import { button, count, icon, number } from "./controls.js";
import * as cursors from "./cursor.js";
import { classes, h } from "./dom.js";
import { page, update } from "./store.js";

/** @import {Grid, GridColumn, Mark} from "./state.d.ts" */
/** @import {Cursor} from "./store.js" */

// In pixels. The style sheet has the same height of a row.
const ROW = 27;
const LETTER = 7;
const WIDTH = { least: 68, most: 250, numbers: 40, labels: 210, values: 150, padding: 20 };
const ROWS_DRAWN = 120;

/**
 * The first row that is drawn, by the grid's name.
 * @type {Map<string, number>}
 */
const firstRows = new Map();

/**
 * @param {Grid} grid
 * @param {boolean} fills  whether it has the page to itself
 */
export function gridSection(grid, fills) {
  const cursor = cursors.cursorIn(grid);
  const marks = new Map(grid.marks.map((each) => [`${each.row} ${each.column}`, each]));
  const drawing = { grid, cursor, marks, selected: cursor && cursors.selection(cursor) };
  const isFolded = !fills && !cursor && !grid.rows.length;
  const unfold = button([icon("plus"), "Add"], () => cursors.moveTo(grid, 0, 0), {
    class: "small",
    "aria-label": `Add to ${grid.name}`,
  });
  /** @param {KeyboardEvent} event */
  const onkeydown = (event) => {
    if (event.target !== event.currentTarget || !/^(Enter|Arrow)/.test(event.key)) return;
    event.preventDefault();
    cursors.moveTo(grid, firstRows.get(grid.name) ?? 0, 0);
  };
  /** @param {{currentTarget: HTMLElement}} event */
  const onscroll = ({ currentTarget }) => {
    const third = ROWS_DRAWN / 3;
    const first = third * Math.max(0, Math.round(currentTarget.scrollTop / ROW / third) - 1);
    if (first === (firstRows.get(grid.name) ?? 0)) return;
    firstRows.set(grid.name, first);
    update();
  };
  return h(
    "section",
    {
      class: classes("grid", fills && "fills", isFolded && "folded", grid.across && "across"),
      key: grid.name,
    },
    h(
      "div",
      { class: "heading" },
      h("h2", null, grid.name),
      hint(drawing),
      cursor && grid.is_list && removeButton(grid, cursor),
      isFolded && unfold,
    ),
    !isFolded &&
      h(
        "div",
        {
          class: "cells",
          tabindex: 0,
          role: "group",
          "aria-label": grid.name,
          onkeydown,
          onscroll,
        },
        grid.across ? tableAcross(drawing) : table(drawing),
      ),
  );
}

/**
 * @typedef {object} Drawing
 * @property {Grid} grid
 * @property {Cursor | null} cursor
 * @property {Map<string, Mark>} marks  by row and column key
 * @property {{rows: number[], columns: number[]} | null} selected
 */

/**
 * What is wrong with the cursor's cell, or else what it is for.
 * @param {Drawing} drawing
 */
function hint({ grid, cursor, marks }) {
  const column = cursor && grid.columns[cursor.column];
  const own = cursor && (marks.get(`${cursor.row} ${column?.key}`) ?? marks.get(`${cursor.row} `));
  const mark = own ?? marks.get("null ");
  const text = mark?.message ?? (column && grid.is_list ? column.explanation : grid.about);
  return h("p", { class: classes("hint", mark?.kind), role: "status", title: text }, text);
}

/**
 * @param {Grid} grid
 * @param {Cursor} cursor
 */
function removeButton(grid, cursor) {
  const rows = cursors.selection(cursor).rows.filter((row) => row < grid.rows.length);
  const remove = async () => {
    await editProblem("remove_rows", { grid: grid.name, rows });
    cursors.moveTo(grid, Math.min(...rows), cursor.column);
  };
  const what = count(rows.length, grid.noun);
  return rows.length > 0 && button([icon("close"), `Remove ${what}`], remove, { class: "small" });
}

/** @param {Drawing} drawing */
function table(drawing) {
  const { grid, cursor } = drawing;
  const total = cursors.rowCount(grid);
  let first = Math.min(firstRows.get(grid.name) ?? 0, Math.max(0, total - ROWS_DRAWN));
  if (cursor?.takesFocus && (cursor.row < first || cursor.row >= first + ROWS_DRAWN)) {
    first = Math.max(0, cursor.row - ROWS_DRAWN / 2);
    firstRows.set(grid.name, first);
  }
  const drawn = Math.min(ROWS_DRAWN, total - first);
  const rows = Array.from({ length: drawn }, (_, place) => first + place).map((row) =>
    h(
      "tr",
      { key: row },
      rowHeading(drawing, row, "row"),
      grid.columns.map((_, column) => cell(drawing, row, column)),
    ),
  );
  const headings = grid.columns.map((each) =>
    h(
      "th",
      { scope: "col", class: classes(each.is_number && "number"), title: each.explanation },
      each.label,
    ),
  );
  const widths = [WIDTH.numbers, ...grid.columns.map((each, place) => widthOf(grid, each, place))];
  const spacer = (/** @type {number} */ rows) =>
    rows > 0 && h("tr", { "aria-hidden": "true", style: { height: `${rows * ROW}px` } });
  return sizedTable(
    widths,
    h("thead", null, h("tr", null, h("td", { class: "corner" }), headings)),
    h("tbody", null, spacer(first), rows, spacer(total - first - drawn)),
  );
}

/**
 * A field a row. Settings have their help beside them.
 * @param {Drawing} drawing
 */
function tableAcross(drawing) {
  const { grid } = drawing;
  const entries = Array.from({ length: cursors.rowCount(grid) }, (_, row) => row);
  const rows = grid.columns.map((each, column) =>
    h(
      "tr",
      null,
      h("th", { scope: "row", title: each.explanation }, each.label),
      entries.map((row) => cell(drawing, row, column)),
      !grid.is_list && h("td", { class: "help", title: each.explanation }, each.help),
    ),
  );
  const widths = [WIDTH.labels, ...entries.map(() => WIDTH.values)];
  const headings = entries.map((row) => rowHeading(drawing, row, "col"));
  return sizedTable(
    grid.is_list ? widths : [...widths, 0],
    grid.is_list && h("thead", null, h("tr", null, h("td", { class: "corner" }), headings)),
    h("tbody", null, rows),
  );
}

/**
 * @param {number[]} widths  0 takes the rest of the page
 * @param {import("./dom.js").Child[]} parts
 */
function sizedTable(widths, ...parts) {
  const columns = widths.map((each) => h("col", { style: { width: each ? `${each}px` : "" } }));
  const width = widths.includes(0) ? "100%" : `${widths.reduce((sum, each) => sum + each)}px`;
  return h("table", { style: { width } }, h("colgroup", null, columns), ...parts);
}

/**
 * @param {Grid} grid
 * @param {GridColumn} column
 * @param {number} place
 */
function widthOf(grid, column, place) {
  const words = column.label.split(/(?<!,) /);
  const texts = [...words, ...grid.rows.slice(0, ROWS_DRAWN).map((cells) => cells[place] ?? "")];
  const letters = Math.max(column.label.length / 1.7, ...texts.map((each) => each.length));
  const least =
    column.key === "name" || (column.holds_ids && grid.columns.length < 4)
      ? WIDTH.values
      : WIDTH.least;
  return Math.round(Math.min(WIDTH.most, Math.max(least, LETTER * letters + WIDTH.padding)));
}

/**
 * A click on it selects the whole row.
 * @param {Drawing} drawing
 * @param {number} row
 * @param {"row" | "col"} scope
 */
function rowHeading({ grid, marks, selected }, row, scope) {
  const mark = marks.get(`${row} `);
  /** @param {MouseEvent} event */
  const onclick = (event) => {
    const from = (event.shiftKey && cursors.cursorIn(grid)?.anchor) || { row };
    cursors.moveTo(grid, from.row, grid.columns.length - 1);
    cursors.moveTo(grid, row, 0, true);
  };
  const style = classes("place", mark?.kind, selected?.rows.includes(row) && "selected");
  const props = { scope, class: style, title: mark?.message ?? "", onclick };
  const label = grid.across ? `${grid.noun} ${row + 1}` : row + 1;
  return h("th", props, row < grid.rows.length ? label : "+");
}

/**
 * @param {Drawing} drawing
 * @param {number} row
 * @param {number} place
 */
function cell({ grid, cursor, marks, selected }, row, place) {
  const column = /** @type {GridColumn} */ (grid.columns[place]);
  const text = cursors.textAt(grid, row, place);
  const mark = marks.get(`${row} ${column.key}`);
  const isCurrent = cursor?.row === row && cursor.column === place;
  const showsDefault = !text && grid.across && row < grid.rows.length;
  const style = classes(
    column.is_number && "number",
    mark?.kind,
    showsDefault && "default",
    selected?.rows.includes(row) && selected.columns.includes(place) && "selected",
    isCurrent && "current",
  );
  /** @param {MouseEvent} event */
  const onmousedown = (event) => {
    if (isCurrent || event.button !== 0) return;
    event.preventDefault();
    /** @type {HTMLElement | null} */ (document.activeElement)?.blur();
    cursors.moveTo(grid, row, place, event.shiftKey);
  };
  /** @param {MouseEvent} event */
  const onmouseenter = (event) =>
    event.buttons === 1 && cursor?.mode === "idle" && cursors.moveTo(grid, row, place, true);
  return h(
    "td",
    {
      class: style,
      title: mark?.message ?? text,
      "data-cell": `${row} ${column.label}`,
      onmousedown,
      onmouseenter,
    },
    isCurrent
      ? editor(grid, cursor, column, mark)
      : showsDefault
        ? defaultOf(column)
        : shown(column, text),
  );
}

/** @param {GridColumn} column */
function defaultOf({ empty, choices }) {
  return empty || (choices.includes("no") ? "no" : "");
}

/**
 * @param {GridColumn} column
 * @param {string} text
 */
function shown(column, text) {
  return column.is_number && /^\d{4,15}(\.\d+)?$/.test(text) ? number(Number(text), 9) : text;
}

/**
 * @param {Grid} grid
 * @param {Cursor} cursor
 * @param {GridColumn} column
 * @param {Mark | undefined} mark
 */
function editor(grid, cursor, column, mark) {
  const text = cursors.textAt(grid, cursor.row, cursor.column);
  /** @param {HTMLInputElement | null} control */
  const ref = (control) => {
    if (!control) return;
    if (cursor.mode === "idle" && (control.value !== text || cursor.takesFocus)) {
      control.value = text;
      if (cursor.takesFocus) control.focus({ preventScroll: true });
      if (control === document.activeElement) control.select?.();
    }
    if (cursor.takesFocus) control.scrollIntoView({ block: "nearest", inline: "nearest" });
    cursor.takesFocus = false;
  };
  const props = {
    ref,
    "aria-label": grid.is_list ? `${column.label} of ${grid.name} ${cursor.row + 1}` : column.label,
    "aria-invalid": mark?.kind === "fault",
    onkeydown: (/** @type {any} */ event) => cursors.pressKey(event, grid, cursor),
    oncopy: (/** @type {ClipboardEvent} */ event) => cursors.copy(event, grid, cursor),
    onpaste: (/** @type {ClipboardEvent} */ event) => cursors.paste(event, grid, cursor),
    onblur: (/** @type {any} */ event) => cursors.commit(grid, cursor, event.target.value),
    /** @param {{target: HTMLInputElement}} event */
    oninput: ({ target }) => {
      if (cursor.mode === "idle") cursor.mode = "typing";
      if (column.choices.length) cursors.commit(grid, cursor, target.value);
    },
  };
  if (column.choices.length) {
    const choices = [...new Set(["", ...column.choices, text])];
    const options = choices.map((value) => h("option", { value }, value || "(not set)"));
    return h("select", props, options);
  }
  const onmousedown = () => {
    if (page.cursor) page.cursor.mode = "editing";
  };
  return h("input", { ...props, onmousedown, autocomplete: "off", spellcheck: false });
}
