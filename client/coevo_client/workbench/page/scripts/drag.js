// Drag and drop of a task, with the pointer or with the keyboard.

import { edit } from "./actions.js";
import { keysInLane, keysWhileInLanes } from "./gantt-keys.js";
import { findTask, isSearching, page, select, stationsOnView, update } from "./store.js";

/** @import {Lane, Station, Task} from "./state.d.ts" */
/** @import {Drag} from "./store.js" */

// In pixels: how far the pointer goes before a click is a drag, and where the chart scrolls.
const DRAG_THRESHOLD = 4;
const SCROLL_EDGE = 40;
const SCROLL_STEP = 14;

/**
 * @param {string} task
 * @param {number} station
 */
export function moveTask(task, station) {
  return dropTask({ task, target: station, byKeyboard: false });
}

/** @param {Drag} dropped */
export async function dropTask({ task, target: station, slot }) {
  const { drag } = page;
  if (slot) {
    const { from, position, before } = slot;
    await edit("schedule_task", { task, station, from_position: from, position, before });
  } else if (station && station !== findTask(task)?.station.number) {
    await edit("move_task", { task, station });
  }
  if (page.drag === drag) page.drag = null;
  if (page.task === task) select(findTask(task)?.station.number ?? 1, task);
  else update();
}

/**
 * In a Gantt chart, the row below the pointer and the first other task whose middle lies beyond it.
 * @param {Element | null} element
 * @param {number} x
 * @param {string} task
 * @param {string} from
 */
function slotAt(element, x, task, from) {
  const lane = element?.closest("[data-position]");
  if (!lane) return undefined;
  const next = [...lane.querySelectorAll(".block")].find((block) => {
    const { left, right } = block.getBoundingClientRect();
    return block.getAttribute("data-task") !== task && x < (left + right) / 2;
  });
  const position = lane.getAttribute("data-position") ?? "";
  return { from, position, before: next?.getAttribute("data-task") ?? "" };
}

/**
 * @param {PointerEvent} down
 * @param {Task} task
 * @param {Station} station
 * @param {Lane} [lane]
 */
export function startDrag(down, task, station, lane) {
  if (down.button !== 0) return;
  down.preventDefault();
  page.drag = null;
  select(station.number, task.id, lane?.id);
  if (isSearching()) return;
  const listeners = new AbortController();
  const { signal } = listeners;
  let pointer = down;
  let isDrag = false;

  function findTarget() {
    const element = document.elementFromPoint(pointer.clientX, pointer.clientY);
    const target = Number(element?.closest("[data-station]")?.getAttribute("data-station") ?? 0);
    const slot = slotAt(element, pointer.clientX, task.id, lane?.id ?? "");
    const drag = { task: task.id, target, byKeyboard: false, slot };
    if (JSON.stringify(drag) !== JSON.stringify(page.drag)) update({ drag });
    const tag = /** @type {HTMLElement | null} */ (document.querySelector(".drag-label"));
    tag?.style.setProperty("translate", `${pointer.clientX}px ${pointer.clientY}px`);
  }
  function keepScrolling() {
    if (signal.aborted) return;
    if (scrollToward(pointer)) findTarget();
    requestAnimationFrame(keepScrolling);
  }
  /** @param {PointerEvent} event */
  function follow(event) {
    pointer = event;
    if (
      !isDrag &&
      Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < DRAG_THRESHOLD
    )
      return;
    if (!isDrag) requestAnimationFrame(keepScrolling);
    isDrag = true;
    findTarget();
  }
  /** @param {Drag | null} drag  null puts it back */
  function release(drag) {
    listeners.abort();
    if (isDrag) dropTask(drag ?? { task: task.id, target: 0, byKeyboard: false });
  }
  addEventListener("pointermove", follow, { signal });
  addEventListener("pointerup", () => release(page.drag), { signal });
  addEventListener("pointercancel", () => release(null), { signal });
  addEventListener("keydown", ({ key }) => key === "Escape" && release(null), { signal });
}

/**
 * Whether the chart has scrolled.
 * @param {PointerEvent} pointer
 */
function scrollToward({ clientX, clientY }) {
  const chart = document.querySelector(".columns, .gantt");
  if (!chart) return false;
  const { left, right, top, bottom } = chart.getBoundingClientRect();
  /** @param {number} at @param {number} start @param {number} end */
  const step = (at, start, end) => {
    if (at < start + SCROLL_EDGE) return -SCROLL_STEP;
    return at > end - SCROLL_EDGE ? SCROLL_STEP : 0;
  };
  const before = chart.scrollLeft + chart.scrollTop;
  if (chart.matches(".gantt")) chart.scrollTop += step(clientY, top, bottom);
  else chart.scrollLeft += step(clientX, left, right);
  return chart.scrollLeft + chart.scrollTop !== before;
}

/**
 * @param {KeyboardEvent} event
 * @param {Task} task
 * @param {Station} station
 * @param {Lane} [lane]
 */
export function pressKey(event, task, station, lane) {
  if (event.ctrlKey || event.metaKey || event.altKey || page.drag?.byKeyboard === false) return;
  const { drag } = page;
  let keys = event.shiftKey ? keysForOrder(task) : keysAt(task, station);
  if (lane) keys = keysInLane(task, station, lane);
  if (drag) keys = drag.slot ? keysWhileInLanes(drag, drag.slot) : keysWhileDragging(drag);
  const command = keys[event.key === "Enter" ? " " : event.key.toLowerCase()];
  if (!command) return;
  event.preventDefault();
  command();
}

/**
 * @param {Task} task
 * @param {Station} station
 * @returns {Record<string, () => unknown>}
 */
function keysAt(task, station) {
  const place = station.tasks.indexOf(task);
  /** @param {Station | undefined} target @param {number} wanted */
  const go = (target, wanted) => {
    const next = target?.tasks[Math.max(0, Math.min(wanted, target.tasks.length - 1))];
    if (target && next) select(target.number, next.id);
  };
  const used = stationsOnView().filter((each) => each.tasks.length > 0);
  const drag = { task: task.id, target: station.number, byKeyboard: true };
  return {
    arrowup: () => go(station, place + 1),
    arrowdown: () => go(station, place - 1),
    arrowleft: () => go(used[used.indexOf(station) - 1], place),
    arrowright: () => go(used[used.indexOf(station) + 1], place),
    " ": () => isSearching() || update({ task: task.id, drag }),
    p: () => isSearching() || edit("pin_tasks", { tasks: [task.id], pinned: !task.pinned }),
  };
}

/**
 * A station's first step is at the bottom of its bar.
 * @param {Task} task
 * @returns {Record<string, () => unknown>}
 */
function keysForOrder(task) {
  /** @param {number} by */
  const shift = async (by) => {
    if (!isSearching()) await edit("move_step", { task: task.id, by });
    select(page.station, task.id);
  };
  return { arrowup: () => shift(1), arrowdown: () => shift(-1) };
}

/**
 * @param {Drag} drag
 * @returns {Record<string, () => unknown>}
 */
function keysWhileDragging(drag) {
  /** @param {number} by */
  const shift = (by) => {
    const target = Math.max(1, Math.min(drag.target + by, stationsOnView().length + 1));
    update({ drag: { ...drag, target } });
    document.querySelector(".target")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  };
  const putBack = () => update({ drag: null });
  return {
    arrowleft: () => shift(-1),
    arrowright: () => shift(1),
    " ": () => moveTask(drag.task, drag.target),
    escape: putBack,
    tab: putBack,
  };
}
