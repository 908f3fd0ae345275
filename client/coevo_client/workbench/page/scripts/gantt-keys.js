// The keys in a Gantt chart: the arrows go along a position's row, and from row to row.

import { edit } from "./actions.js";
import { dropTask } from "./drag.js";
import { isSearching, select, stationsOnView, update } from "./store.js";

/** @import {Lane, Station, Task} from "./state.d.ts" */
/** @import {Drag} from "./store.js" */

function allLanes() {
  return stationsOnView().flatMap((station) => station.lanes.map((lane) => ({ station, lane })));
}

/**
 * @param {Task} task
 * @param {Station} station
 * @param {Lane} lane
 * @returns {Record<string, () => unknown>}
 */
export function keysInLane(task, station, lane) {
  const used = allLanes().filter((each) => each.lane.steps.length > 0);
  const row = used.findIndex((each) => each.lane === lane);
  const place = lane.steps.findIndex((each) => each.task === task.id);
  /** @param {number} down @param {number} right */
  const go = (down, right) => {
    const target = used[row + down];
    if (!target) return;
    const { steps, id } = target.lane;
    const next = steps[Math.max(0, Math.min(place + right, steps.length - 1))];
    if (next) select(target.station.number, next.task, id);
  };
  const slot = { from: lane.id, position: lane.id, before: lane.steps[place + 1]?.task ?? "" };
  const drag = { task: task.id, target: station.number, byKeyboard: true, slot };
  return {
    arrowup: () => go(-1, 0),
    arrowdown: () => go(1, 0),
    arrowleft: () => go(0, -1),
    arrowright: () => go(0, 1),
    " ": () => isSearching() || update({ task: task.id, drag }),
    p: () => isSearching() || edit("pin_tasks", { tasks: [task.id], pinned: !task.pinned }),
  };
}

/**
 * @param {Drag} drag
 * @param {NonNullable<Drag["slot"]>} slot
 * @returns {Record<string, () => unknown>}
 */
export function keysWhileInLanes(drag, slot) {
  const lanes = allLanes();
  const row = lanes.findIndex(
    ({ station, lane }) => station.number === drag.target && lane.id === slot.position,
  );
  /** @param {Lane | undefined} lane */
  const slots = (lane) => [
    ...(lane?.steps ?? []).map((each) => each.task).filter((each) => each !== drag.task),
    "",
  ];
  const place = slots(lanes[row]?.lane).indexOf(slot.before);
  /** @param {number} down @param {number} right */
  const shift = (down, right) => {
    const target = lanes[row + down];
    if (!target) return;
    const choices = slots(target.lane);
    const before = choices[Math.max(0, Math.min(place + right, choices.length - 1))] ?? "";
    const moved = { ...slot, position: target.lane.id, before };
    update({ drag: { ...drag, target: target.station.number, slot: moved } });
    document.querySelector(".lane.target")?.scrollIntoView({ block: "nearest" });
  };
  const putBack = () => update({ drag: null });
  return {
    arrowup: () => shift(-1, 0),
    arrowdown: () => shift(1, 0),
    arrowleft: () => shift(0, -1),
    arrowright: () => shift(0, 1),
    " ": () => dropTask(drag),
    escape: putBack,
    tab: putBack,
  };
}
