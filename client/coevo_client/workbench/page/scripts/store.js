// The state that the workbench sent, and what only this page knows: selection and open menus.

/** @import {Fault, State, Station, Tab, Task, View} from "./state.d.ts" */

/**
 * @typedef {object} Drag  a task that is held
 * @property {string} task
 * @property {number} target  the station below it, or 0
 * @property {boolean} byKeyboard
 * @property {{from: string, position: string, before: string}} [slot]  in a Gantt chart
 */

/**
 * @typedef {object} Cursor  the cell of a grid that takes the keys
 * @property {string} grid
 * @property {number} row
 * @property {number} column
 * @property {{row: number, column: number}} anchor  the other corner of the selection
 * @property {"idle" | "typing" | "editing"} mode
 * @property {boolean} takesFocus  at the next drawing
 */

const remembered = new URLSearchParams(location.hash.slice(1));

export const page = {
  /** @type {State | null} */
  state: null,
  /** @type {View} */
  view: {
    tab: /** @type {Tab} */ (remembered.get("tab") ?? "line"),
    generation: Number(remembered.get("generation") ?? 1) || 0,
    against: remembered.get("against") ?? "",
    shown: remembered.get("shown") ?? "",
    page: remembered.get("page") ?? "",
  },
  /** @type {Fault[]} */
  faults: [],
  /** @type {string[]} */
  notices: [],
  unreachable: false,
  busy: 0,
  opening: false,
  saving: false,
  isFileDragged: false,
  onward: false,
  wideColumns: false,
  station: 1,
  /** @type {string | null} */
  task: null,
  /** @type {Drag | null} */
  drag: null,
  /** @type {number | null} */
  timeLimit: null,
  /** @type {Cursor | null} */
  cursor: null,
  /** @type {"" | "copy" | "rename"} */
  naming: "",
  sheetRevision: "",
  isPrinting: false,
};

let renderer = () => {};

/** @param {() => void} render */
export function setRenderer(render) {
  renderer = render;
}

/** @param {Partial<typeof page>} [changes] */
export function update(changes) {
  Object.assign(page, changes);
  renderer();
}

export function isSearching() {
  return Boolean(page.state?.search);
}

export function stationsOnView() {
  return page.state?.project?.line?.stations ?? [];
}

/**
 * @param {string | null | undefined} id
 * @returns {{task: Task, station: Station} | undefined}
 */
export function findTask(id) {
  for (const station of stationsOnView()) {
    const task = station.tasks.find((each) => each.id === id);
    if (task) return { task, station };
  }
}

export function selectedStation() {
  const stations = stationsOnView();
  return findTask(page.task)?.station ?? stations[Math.min(page.station, stations.length) - 1];
}

/**
 * @param {number} station
 * @param {string | null} task
 * @param {string} [position]  for a task that stands in several rows of a Gantt chart
 */
export function select(station, task, position) {
  update({ station, task });
  const lane = position ? `[data-position="${CSS.escape(position)}"]` : "";
  const selector = task === null ? ".column.selected" : `${lane} .block.selected`;
  const element = /** @type {HTMLElement | null} */ (document.querySelector(selector));
  element?.scrollIntoView({ block: "nearest", inline: "nearest" });
  element?.focus({ preventScroll: true });
}
