// The cursor of a grid: moving, selecting, typing, copying and pasting, as in a spreadsheet.

import { editProblem } from "./actions.js";
import { page, update } from "./store.js";

/** @import {Grid} from "./state.d.ts" */
/** @import {Cursor} from "./store.js" */

/**
 * Texts that are typed and not yet answered.
 * @type {{grid: string, row: number, column: number, text: string}[]}
 */
let pending = [];

/** @type {Record<string, [down: number, right: number]>} */
const STEPS = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-20, 0],
  PageDown: [20, 0],
};

/**
 * @param {Grid} grid
 * @param {number} row
 * @param {number} column
 */
export function textAt(grid, row, column) {
  const typed = pending.findLast(
    (each) => each.grid === grid.name && each.row === row && each.column === column,
  );
  return typed?.text ?? grid.rows[row]?.[column] ?? "";
}

/**
 * With an empty row at the end, where rows can be added.
 * @param {Grid} grid
 */
export function rowCount(grid) {
  const typed = pending.filter((each) => each.grid === grid.name).map((each) => each.row + 1);
  return Math.max(grid.rows.length, ...typed) + (grid.takes_rows ? 1 : 0);
}

/** @param {Grid} grid */
export function cursorIn(grid) {
  const { cursor } = page;
  const isHere = cursor?.grid === grid.name && cursor.column < grid.columns.length;
  return isHere && cursor.row < rowCount(grid) ? cursor : null;
}

/** @param {Cursor} cursor */
export function selection({ row, column, anchor }) {
  return { rows: between(row, anchor.row), columns: between(column, anchor.column) };
}

/** @param {number} one @param {number} other */
function between(one, other) {
  const first = Math.min(one, other);
  return Array.from({ length: Math.abs(one - other) + 1 }, (_, place) => first + place);
}

/**
 * @param {Grid} grid
 * @param {number} wantedRow
 * @param {number} wantedColumn
 * @param {boolean} [extend]  whether the selection reaches there
 */
export function moveTo(grid, wantedRow, wantedColumn, extend = false) {
  const row = Math.max(0, Math.min(wantedRow, rowCount(grid) - 1));
  const column = Math.max(0, Math.min(wantedColumn, grid.columns.length - 1));
  const anchor = (extend && cursorIn(grid)?.anchor) || { row, column };
  update({ cursor: { grid: grid.name, row, column, anchor, mode: "idle", takesFocus: true } });
}

/**
 * Sends what was typed into the cursor's cell, if anything was.
 * @param {Grid} grid
 * @param {Cursor} cursor
 * @param {string} text
 */
export async function commit(grid, cursor, text) {
  if (cursor.mode === "idle") return;
  cursor.mode = "idle";
  const { row, column } = cursor;
  if (text === textAt(grid, row, column)) return;
  const typed = { grid: grid.name, row, column, text };
  pending.push(typed);
  await enter(grid, row, column, [[text]]);
  pending = pending.filter((each) => each !== typed);
  update();
}

/**
 * @param {Grid} grid
 * @param {number} row
 * @param {number} column
 * @param {string[][] | string} cells  as they stand on the page, or the clipboard's text
 */
function enter({ name, columns, across }, row, column, cells) {
  return editProblem("enter_cells", {
    grid: name,
    row,
    column: columns[column]?.key,
    cells,
    across,
  });
}

/**
 * The selected cells as they stand on the page.
 * @param {Grid} grid
 * @param {Cursor} cursor
 * @param {(row: number, column: number) => string} text
 */
function block(grid, cursor, text) {
  const { rows, columns } = selection(cursor);
  return grid.across
    ? columns.map((column) => rows.map((row) => text(row, column)))
    : rows.map((row) => columns.map((column) => text(row, column)));
}

/**
 * @param {Grid} grid
 * @param {Cursor} cursor
 * @param {string[][] | string} cells
 */
function enterAtSelection(grid, cursor, cells) {
  const row = Math.min(cursor.row, cursor.anchor.row);
  return enter(grid, row, Math.min(cursor.column, cursor.anchor.column), cells);
}

/**
 * @param {ClipboardEvent} event
 * @param {Grid} grid
 * @param {Cursor} cursor
 */
export function copy(event, grid, cursor) {
  if (cursor.mode !== "idle") return;
  event.preventDefault();
  const rows = block(grid, cursor, (row, column) => {
    const text = textAt(grid, row, column);
    return /["\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  });
  event.clipboardData?.setData("text/plain", rows.map((cells) => cells.join("\t")).join("\n"));
}

/**
 * A single value fills the whole selection.
 * @param {ClipboardEvent} event
 * @param {Grid} grid
 * @param {Cursor} cursor
 */
export function paste(event, grid, cursor) {
  const text = event.clipboardData?.getData("text/plain").replace(/\r?\n$/, "") ?? "";
  const isSingle = !/[\t\n]/.test(text);
  if (!text || (isSingle && cursor.mode !== "idle")) return;
  event.preventDefault();
  cursor.mode = "idle";
  enterAtSelection(grid, cursor, isSingle ? block(grid, cursor, () => text) : text);
}

/**
 * Typing replaces a cell's text. After F2 or a second click, the side arrows move within it.
 * @param {KeyboardEvent & {target: HTMLInputElement}} event
 * @param {Grid} grid
 * @param {Cursor} cursor
 */
export function pressKey(event, grid, cursor) {
  const { key, shiftKey, target } = event;
  if (event.isComposing || event.altKey) return;
  const isCommand = event.ctrlKey || event.metaKey;
  const step = stepFor(key, shiftKey, cursor);
  if (step) {
    commit(grid, cursor, target.value);
    const [down, right] = isCommand ? [step[0] * 1e6, step[1] * 1e6] : step;
    const [rows, columns] = grid.across ? [right, down] : [down, right];
    const wraps = key === "Tab" && !grid.across && cursor.column + columns >= grid.columns.length;
    if (wraps) moveTo(grid, cursor.row + 1, 0);
    else moveTo(grid, cursor.row + rows, cursor.column + columns, shiftKey && key in STEPS);
  } else if (key === "Escape" && cursor.mode === "idle") {
    /** @type {HTMLElement | null} */ (target.closest(".cells"))?.focus();
    update({ cursor: null });
  } else if (key === "Escape") {
    moveTo(grid, cursor.row, cursor.column);
  } else if (key === "F2") {
    cursor.mode = "editing";
    target.setSelectionRange?.(target.value.length, target.value.length);
  } else if (cursor.mode === "idle" && (key === "Delete" || key === "Backspace")) {
    enterAtSelection(
      grid,
      cursor,
      block(grid, cursor, () => ""),
    );
  } else {
    return;
  }
  event.preventDefault();
  event.stopPropagation();
}

/**
 * @param {string} key
 * @param {boolean} isBackward
 * @param {Cursor} cursor
 * @returns {[down: number, right: number] | undefined}
 */
function stepFor(key, isBackward, cursor) {
  if (key === "Enter") return [isBackward ? -1 : 1, 0];
  if (key === "Tab") return [0, isBackward ? -1 : 1];
  return cursor.mode === "editing" && STEPS[key]?.[1] ? undefined : STEPS[key];
}
