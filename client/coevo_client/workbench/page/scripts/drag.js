// Drag and drop of a task, with the pointer or with the keyboard.

import { edit } from "./actions.js";
import { findTask, isSearching, page, select, stationsOnView, update } from "./store.js";

/** @import {Station, Task} from "./state.d.ts" */

// In pixels: how far the pointer goes before a click is a drag, and where the chart scrolls.
const DRAG_THRESHOLD = 4;
const SCROLL_EDGE = 40;
const SCROLL_STEP = 14;

/**
 * @param {string} task
 * @param {number} station
 */
export async function moveTask(task, station) {
  const { drag } = page;
  if (station && station !== findTask(task)?.station.number)
    await edit("move_task", { task, station });
  if (page.drag === drag) page.drag = null;
  if (page.task === task) select(findTask(task)?.station.number ?? 1, task);
  else update();
}

/**
 * @param {PointerEvent} down
 * @param {Task} task
 * @param {Station} station
 */
export function startDrag(down, task, station) {
  if (down.button !== 0) return;
  down.preventDefault();
  page.drag = null;
  select(station.number, task.id);
  if (isSearching()) return;
  const listeners = new AbortController();
  const { signal } = listeners;
  let pointer = down;
  let isDrag = false;

  function findTarget() {
    const column = document
      .elementFromPoint(pointer.clientX, pointer.clientY)
      ?.closest("[data-station]");
    const target = Number(column?.getAttribute("data-station") ?? 0);
    if (target !== page.drag?.target)
      update({ drag: { task: task.id, target, byKeyboard: false } });
    const tag = /** @type {HTMLElement | null} */ (document.querySelector(".drag-label"));
    tag?.style.setProperty("translate", `${pointer.clientX}px ${pointer.clientY}px`);
  }
  function keepScrolling() {
    if (signal.aborted) return;
    if (scrollToward(pointer.clientX)) findTarget();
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
  /** @param {number} target */
  function release(target) {
    listeners.abort();
    if (isDrag) moveTask(task.id, target);
  }
  addEventListener("pointermove", follow, { signal });
  addEventListener("pointerup", () => release(page.drag?.target ?? 0), { signal });
  addEventListener("pointercancel", () => release(0), { signal });
  addEventListener("keydown", ({ key }) => key === "Escape" && release(0), { signal });
}

/** @param {number} x */
function scrollToward(x) {
  const columns = document.querySelector(".columns");
  if (!columns) return false;
  const { left, right } = columns.getBoundingClientRect();
  const before = columns.scrollLeft;
  if (x < left + SCROLL_EDGE) columns.scrollLeft -= SCROLL_STEP;
  if (x > right - SCROLL_EDGE) columns.scrollLeft += SCROLL_STEP;
  return columns.scrollLeft !== before;
}

/**
 * @param {KeyboardEvent} event
 * @param {Task} task
 * @param {Station} station
 */
export function pressKey(event, task, station) {
  if (event.ctrlKey || event.metaKey || event.altKey || page.drag?.byKeyboard === false) return;
  const keys = page.drag ? keysWhileDragging(page.drag) : keysAt(task, station);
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
 * @param {NonNullable<typeof page.drag>} drag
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
