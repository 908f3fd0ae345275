// The first rows of a task table, under a menu for each column's role.

import { menu } from "./controls.js";
import { classes, h } from "./dom.js";

/** @import {Child} from "./dom.js" */
/** @import {ImportSettings, Table} from "./state.d.ts" */

// Choosing one of these roles takes it from the column that had it.
const SINGLE_ROLES = ["task", "name", "unit", "order", "station", "allowed", "stddev", "batch"];

/**
 * @param {Table} table
 * @param {ImportSettings["roles"]} chosen  the roles that the user has set, by column number
 * @param {(roles: ImportSettings["roles"]) => unknown} choose
 */
export function preview({ columns, rows, roles }, chosen, choose) {
  /** @param {Table["columns"][number]} column */
  const roleOf = (column) => chosen[column.number] ?? column.role;
  /** @param {number} number @param {string} role */
  const assign = (number, role) => {
    const displaced = columns.filter(
      (each) => roleOf(each) === role && SINGLE_ROLES.includes(role),
    );
    const freed = Object.fromEntries(displaced.map((each) => [each.number, "ignore"]));
    return choose({ ...chosen, ...freed, [number]: role });
  };
  /** @param {"th" | "td"} tag @param {Child[]} contents */
  const row = (tag, contents) => {
    const cells = columns.map((column, place) =>
      h(tag, { class: classes(roleOf(column) === "ignore" && "ignored") }, contents[place]),
    );
    return h("tr", null, cells);
  };
  const headings = columns.map((each) => each.heading);
  const menus = columns.map((each) =>
    menu(`Role of ${each.heading}`, roles, roleOf(each), (id) => assign(each.number, id)),
  );
  const head = h("thead", null, row("th", menus), row("th", headings));
  const body = rows.map((cells) => row("td", cells));
  return h(
    "div",
    { class: "preview", tabindex: 0, role: "group", "aria-label": "First rows" },
    h("table", null, head, h("tbody", null, body)),
  );
}
