// The Yamazumi chart: each station's tasks, stacked, against the takt.

import { caption, captionHeadings, captionHeight, captionRows, NARROW } from "./captions.js";
import { icon, number } from "./controls.js";
import { classes, h } from "./dom.js";
import { page, update } from "./store.js";

/** @import {Child, Props} from "./dom.js" */
/** @import {Chart, Station, Task} from "./state.d.ts" */

/**
 * @typedef {object} Scale
 * @property {number} column  a station's width, in pixels
 * @property {Chart["checks"]} rows  the figures that fit below it
 * @property {(seconds: number) => number} pixels  the height of so many seconds at one center
 *
 * @typedef {object} Behavior  what makes a chart editable
 * @property {(station: Station) => Props} column
 * @property {(task: Task, station: Station) => Props} block
 * @property {(station: Station, scale: Scale) => Child} above
 * @property {Child} end
 * @property {boolean} wide
 */

// In pixels. The style sheet has the same margins and line height.
const MARGINS = 66 + 50;
const END = 34;
const HEAD = 22;
const SCROLLBAR = 12;
const TEXT_LINE = 14;
const UPRIGHT_LINE = 40;
const LETTER = 6.5;
const TICK = 36;
// It fits A4 and Letter, lying. The style sheet has the same size.
const PRINTED = { width: 940, height: 480 };
const COLUMN = { narrowest: 14, named: 104, wide: 136, widest: 300 };
// Leaves room to show a dragged task on top of a full station.
const HEADROOM = 1.15;
export const SIGNS = { kept: "", new: "+ ", moved: "→ ", broken: "! " };

/** @type {Map<string, {width: number, height: number}>} */
const chartSizes = new Map();

/** @param {Chart[]} charts */
export function highestOf(...charts) {
  const heights = charts.flatMap(({ takt, stations }) => [
    HEADROOM * takt,
    ...stations.map((each) => (each.overload ? HEADROOM : 1.03) * heightOf(each)),
  ]);
  return Math.max(...heights) || 1;
}

/**
 * In seconds: the end of its last task or, without positions, the most that one center is loaded.
 * @param {Station} station
 */
function heightOf(station) {
  const { lanes, load, safety, peak, model_loads } = station;
  if (lanes.length) return Math.max(...lanes.map((each) => each.steps.at(-1)?.end ?? 0));
  return Math.max(load + safety, peak, ...model_loads) / centersOf(station);
}

/** @param {Station} station */
export function centersOf(station) {
  return Math.max(station.centers, 1);
}

/**
 * Whether the stations are too many to show all with their tasks' names.
 * @param {string} key
 * @param {Chart} chart
 */
export function isCrowded(key, chart) {
  return (
    chart.stations.length * COLUMN.named > (chartSizes.get(key)?.width ?? Infinity) - MARGINS - END
  );
}

/**
 * @param {string} key
 * @param {Chart} chart
 * @param {number} highest  seconds at the top
 * @param {Behavior} [behavior]
 */
export function yamazumi(key, chart, highest, behavior) {
  /** @param {DOMRectReadOnly} size */
  const onsize = ({ width, height }) => {
    if (page.isPrinting) return;
    chartSizes.set(key, { width, height });
    requestAnimationFrame(() => update());
  };
  const props = {
    key,
    class: "chart",
    role: "group",
    "aria-label": `Yamazumi chart: ${chart.title}`,
    onsize,
  };
  const size = page.isPrinting ? PRINTED : chartSizes.get(key);
  if (!size) return h("div", props);

  const share = (size.width - MARGINS - (behavior ? END : 0)) / chart.stations.length;
  const column = Math.min(
    COLUMN.widest,
    page.isPrinting ? share : Math.max(share, behavior?.wide ? COLUMN.wide : COLUMN.narrowest),
  );
  const rows = captionRows(chart, column);
  const plot = size.height - HEAD - captionHeight(rows) - (column > share ? SCROLLBAR : 0);
  const scale = {
    column,
    rows,
    pixels: (/** @type {number} */ seconds) => (plot * seconds) / highest,
  };
  /** @param {string} style @param {number} seconds @param {Child[]} label */
  const level = (style, seconds, ...label) =>
    h(
      "div",
      { class: style, style: { bottom: `${scale.pixels(seconds)}px` } },
      h("span", null, label),
    );
  return h(
    "div",
    {
      ...props,
      class: classes("chart", column < NARROW && "narrow"),
      style: { "--plot": `${plot}px`, "--column": `${column}px` },
    },
    h("span", { class: "axis-title" }, "Seconds per center"),
    h(
      "div",
      { class: "levels" },
      ticks(highest, plot).map((each) => level("tick", each, number(each, 4))),
    ),
    captionHeadings(rows),
    h(
      "div",
      { class: "columns", tabindex: behavior || column <= share ? undefined : 0 },
      h(
        "div",
        { class: "row" },
        chart.stations.map((each) => stationColumn(each, scale, behavior)),
      ),
      behavior?.end,
    ),
    chart.takt > 0 &&
      h(
        "div",
        { class: "levels" },
        level("takt", chart.takt, chart.takt_label, h("br"), chart.takt_text),
      ),
  );
}

/**
 * @param {number} highest
 * @param {number} height
 */
export function ticks(highest, height) {
  const least = (highest * TICK) / Math.max(height, TICK);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((each) => each * power >= least) ?? 10);
  return Array.from({ length: Math.floor(highest / step) + 1 }, (_, place) => place * step);
}

/**
 * @param {Station} station
 * @param {Scale} scale
 * @param {Behavior} [behavior]
 */
function stationColumn(station, scale, behavior) {
  /** @param {number} seconds */
  const height = (seconds) => scale.pixels(seconds / centersOf(station));
  /** @param {number} from @param {number} length */
  const span = (from, length) => ({ bottom: `${height(from)}px`, height: `${height(length)}px` });
  let stacked = 0;
  const blocks = station.tasks.map((task) => {
    const own = behavior?.block(task, station);
    const style = span(stacked, task.seconds);
    stacked += task.seconds;
    const title = `${task.name}: ${number(task.seconds)} s${remarksOn(task)}`;
    const marks = classes(
      "block",
      task.mark,
      task.automatic && "automatic",
      task.value_added === false && "waste",
      task.pinned && "pinned",
      own?.class,
    );
    return h(
      "div",
      {
        role: "img",
        ...own,
        class: marks,
        style,
        title,
        "data-task": task.id,
      },
      blockLabel(task, scale.column, height(task.seconds)),
      task.pinned && icon("pin"),
    );
  });
  const least = Math.min(...station.model_loads);
  const spread = Math.max(...station.model_loads) - least;
  const own = behavior?.column(station);
  return h(
    "div",
    {
      ...own,
      class: classes("column", station.broken && "failed", station.pinned && "whole", own?.class),
    },
    h(
      "div",
      { class: "plot" },
      h("div", { class: "bar" }, blocks),
      station.safety > 0 && h("div", { class: "safety", style: span(stacked, station.safety) }),
      (station.broken || station.pinned) &&
        h("div", { class: "outline", style: span(0, stacked + station.safety) }),
      station.overload &&
        scale.column >= NARROW &&
        h(
          "b",
          { class: "overload", style: { bottom: `${height(stacked + station.safety)}px` } },
          station.overload,
        ),
      station.peak > stacked &&
        h("div", { class: "peak", style: span(stacked, station.peak - stacked) }),
      spread > 0 && h("div", { class: "spread", style: span(least, spread) }),
      behavior?.above(station, scale),
    ),
    caption(station, scale.rows, scale.column),
  );
}

/** @param {Task} task */
export function remarksOn({ option, note }) {
  return `${option && ` on average, only with ${option}`}${note && `, ${note}`}`;
}

/**
 * @param {Task} task
 * @param {number} width
 * @param {number} height
 */
function blockLabel(task, width, height) {
  const text = SIGNS[task.mark] + task.name;
  /** @param {string} words */
  const fits = (words) => LETTER * words.length <= width - 4;
  const isNarrow = width < NARROW && !fits(text);
  const upright = isNarrow && height >= Math.min(NARROW, LETTER * text.length + 6);
  if (isNarrow && !upright) {
    return height > TEXT_LINE && fits(task.id) && h("span", { class: "brief" }, task.id);
  }
  const lines = upright ? Math.ceil(width / UPRIGHT_LINE) : Math.floor((height - 1) / TEXT_LINE);
  const timed = !upright && width >= COLUMN.named && lines >= 3;
  return (
    lines > 0 &&
    h(
      "span",
      { class: classes("label", upright && "upright", lines === 1 && "one-line") },
      h("span", { style: { "-webkit-line-clamp": timed ? lines - 1 : lines } }, text),
      timed &&
        h(
          "small",
          null,
          `${number(task.seconds)} s`,
          task.process_name && `, ${task.process_name}`,
        ),
    )
  );
}
