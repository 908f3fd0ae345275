// The state that the workbench sent, and what only this page knows: selection and open menus.

/** @import {Fault, State, Station, Tab, Task, View} from "./state.d.ts" */

const remembered = new URLSearchParams(location.hash.slice(1));

export const page = {
  /** @type {State | null} */
  state: null,
  /** @type {View} */
  view: {
    tab: /** @type {Tab} */ (remembered.get("tab") ?? "line"),
    generation: Number(remembered.get("generation")) || 1,
    against: remembered.get("against") ?? "",
  },
  /** @type {Fault[]} */
  faults: [],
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
  /** @type {{task: string, target: number, byKeyboard: boolean} | null} */
  drag: null,
  /** @type {number | null} */
  timeLimit: null,
  /** @type {Record<string, number | null>} */
  whatIf: {},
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
 */
export function select(station, task) {
  update({ station, task });
  const selector = task === null ? ".column.selected" : ".block.selected";
  const element = /** @type {HTMLElement | null} */ (document.querySelector(selector));
  element?.scrollIntoView({ block: "nearest", inline: "nearest" });
  element?.focus({ preventScroll: true });
}
