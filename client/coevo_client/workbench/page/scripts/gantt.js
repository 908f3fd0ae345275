// The Gantt chart of a line with positions: for each station, a row for each position.

import { count, icon, number } from "./controls.js";
import { classes, h } from "./dom.js";
import { SIGNS, ticks } from "./yamazumi.js";

/** @import {Props} from "./dom.js" */
/** @import {Chart, Lane, Station, Step, Task} from "./state.d.ts" */

/**
 * @typedef {object} Behavior  what makes the chart editable
 * @property {(station: Station) => Props} column
 * @property {(task: Task, station: Station, lane: Lane) => Props} block
 * @property {(station: Station, lane: Lane) => {class: string, before?: string}} lane
 *   with `before`, the held task would go before that one, or last if it is empty
 * @property {import("./dom.js").Child} end
 */

// The axis is divided as one of so many pixels would be.
const AXIS = 400;

/**
 * @param {Chart} chart
 * @param {number} longest  seconds at the right edge
 * @param {Behavior} [behavior]
 */
export function gantt(chart, longest, behavior) {
  /** @param {number} seconds */
  const share = (seconds) => `${(100 * seconds) / longest}%`;
  const marks = ticks(longest, AXIS).filter((each) => Math.abs(each - chart.takt) > longest / 10);
  const axis = h(
    "div",
    { class: "axis" },
    marks.map((each) => h("span", { style: { left: share(each) } }, number(each, 4))),
    h("b", { style: { left: share(chart.takt) } }, `${chart.takt_label} ${chart.takt_text}`),
  );
  return h(
    "div",
    {
      class: "gantt",
      role: "group",
      tabindex: behavior ? undefined : 0,
      "aria-label": `Gantt chart: ${chart.title}`,
      style: { "--takt": share(chart.takt) },
    },
    h("div", { class: "scale" }, h("span", null, "Seconds"), axis, h("span", null, "Busy")),
    chart.stations.map((each) => stationRows(each, share, behavior)),
    behavior?.end,
  );
}

/**
 * @param {Station} station
 * @param {(seconds: number) => string} share
 * @param {Behavior} [behavior]
 */
function stationRows(station, share, behavior) {
  const own = behavior?.column(station);
  const rows = station.lanes.map((lane) => {
    const held = behavior?.lane(station, lane);
    const next = lane.steps.find((each) => each.task === held?.before);
    const place = next?.start ?? lane.steps.at(-1)?.end ?? 0;
    return h(
      "div",
      {
        class: classes("lane", !lane.steps.length && "unused", held?.class),
        "data-position": lane.id,
      },
      h("span", { title: lane.name }, lane.name),
      h(
        "div",
        { class: "track" },
        lane.steps.flatMap((step) => [
          wait(step, share),
          bar(step, station, lane, share, behavior),
        ]),
        held?.before !== undefined && h("i", { class: "insertion", style: { left: share(place) } }),
      ),
      h("span", null, lane.steps.length ? `${number(lane.busy, 1)} s` : "not used"),
    );
  });
  return h(
    "div",
    { ...own, class: classes("column", station.broken && "failed", own?.class) },
    h(
      "div",
      { class: "name" },
      h(
        "b",
        { title: station.label },
        station.pinned && icon("pin"),
        /^\d+$/.test(station.label) && "Station ",
        station.label,
      ),
      h("small", null, station.overload || count(station.centers, "worker")),
    ),
    h("div", { class: "lanes" }, rows),
  );
}

/**
 * @param {Step} step
 * @param {(seconds: number) => string} share
 */
function wait({ start, wait, waits_for }, share) {
  const title = `Waits ${number(wait)} s${waits_for && ` for ${waits_for}`}`;
  const style = { left: share(start - wait), width: share(wait) };
  return wait > 0 && h("div", { class: "wait", role: "img", title, style });
}

/**
 * @param {Step} step
 * @param {Station} station
 * @param {Lane} lane
 * @param {(seconds: number) => string} share
 * @param {Behavior} [behavior]
 */
function bar({ task: id, start, end, shared }, station, lane, share, behavior) {
  const task = station.tasks.find((each) => each.id === id);
  if (!task) return null;
  const own = behavior?.block(task, station, lane);
  const remarks = [task.note, shared && "together with another position"].filter(Boolean);
  const title = [`${task.name}: ${number(start)} to ${number(end)} s`, ...remarks].join(", ");
  return h(
    "div",
    {
      role: "img",
      ...own,
      class: classes(
        "block",
        task.mark,
        lane.automatic && "automatic",
        shared && "shared",
        task.value_added === false && "waste",
        task.pinned && "pinned",
        own?.class,
      ),
      style: { left: share(start), width: share(end - start) },
      title,
      "data-task": id,
    },
    h("bdi", null, SIGNS[task.mark] + task.name),
    task.pinned && icon("pin"),
  );
}
