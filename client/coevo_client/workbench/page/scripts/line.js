// The tab with one generation's line, where tasks are moved.

import { edit } from "./actions.js";
import { button, checkbox, factList, icon, menu, number } from "./controls.js";
import { classes, h } from "./dom.js";
import { pressKey, startDrag } from "./drag.js";
import { gantt } from "./gantt.js";
import { inspector, windowSentence } from "./inspector.js";
import { legend } from "./legend.js";
import { findTask, isSearching, page, select, selectedStation, update } from "./store.js";
import { centersOf, highestOf, isCrowded, yamazumi } from "./yamazumi.js";

/** @import {Lane, Line, Task, Project} from "./state.d.ts" */
/** @import {Behavior as GanttBehavior} from "./gantt.js" */
/** @import {Behavior} from "./yamazumi.js" */

/**
 * @param {Project} project
 * @param {Line} line
 */
export function lineTab(project, line) {
  if (!line.stations.length) {
    const text = "This plan offers nothing, so it has no line. Add a variant to get one.";
    return h("div", { class: "tab", key: "no-line" }, h("p", { class: "callout" }, text));
  }
  const dragged = findTask(page.drag?.task)?.task;
  const behavior = editable(line, dragged);
  return h(
    "div",
    { class: "tab line", key: "line" },
    h(
      "div",
      { class: "heading" },
      h("h2", { title: line.title }, line.title),
      onwardBox(project),
      taskSearch(line),
    ),
    factList(line.facts, "strip"),
    line.hours && hoursMenus(line.hours),
    h(
      "div",
      { class: "legend" },
      h("p", { role: "status" }, dragged && dropSentence(dragged, line)),
      !dragged && legend(line),
      !dragged && !line.has_positions && isCrowded("line", line) && widthSwitch(),
    ),
    line.has_positions
      ? gantt(line, highestOf(line), behavior)
      : yamazumi("line", line, highestOf(line), behavior),
    inspector(line),
    dragged && !page.drag?.byKeyboard && h("div", { class: "drag-label" }, dragged.name),
  );
}

/** @param {NonNullable<Line["hours"]>} hours */
function hoursMenus({ summary, shift_plan, shift_plans, overtime, overtimes }) {
  /** @param {string} plan @param {string} hours */
  const change = (plan, hours) =>
    edit("change_hours", { shift_plan: plan, overtime: Number(hours) });
  return h(
    "fieldset",
    { class: "hours", disabled: isSearching() },
    h(
      "label",
      null,
      "Shift plan",
      menu("Shift plan", shift_plans, shift_plan, (id) => change(id, overtime)),
    ),
    h(
      "label",
      null,
      "Overtime",
      menu("Overtime", overtimes, overtime, (id) => change(shift_plan, id)),
    ),
    h("span", { class: "hint", title: summary }, summary),
  );
}

/** @param {Project} project */
export function onwardBox(project) {
  return (
    project.has_later_generations &&
    checkbox("Edit later generations too", page.onward, (onward) => update({ onward }))
  );
}

/**
 * @param {Line} line
 * @param {Task | undefined} dragged
 * @returns {Behavior & Omit<GanttBehavior, "block">}
 */
function editable(line, dragged) {
  const selected = selectedStation();
  const tasks = line.stations.flatMap((each) => each.tasks);
  const entry = findTask(page.task)?.task ?? selected?.tasks[0] ?? tasks[0];
  const last = line.stations.length;
  /** @param {number} place */
  const dropStyle = (place) =>
    dragged &&
    classes(
      isAllowed(dragged, place, last) ? "allowed" : "barred",
      place === page.drag?.target && "target",
    );
  return {
    wide: page.wideColumns,
    column: (station) => ({
      class: classes(dropStyle(station.number), !dragged && station === selected && "selected"),
      "data-station": station.number,
      /** @param {PointerEvent} event */
      onpointerdown: (event) => event.defaultPrevented || select(station.number, null),
    }),
    block: (task, station, /** @type {Lane | undefined} */ lane = undefined) => ({
      class: classes(task.id === page.task && "selected", task === dragged && "lifted"),
      role: "button",
      tabindex: task === entry ? 0 : -1,
      onpointerdown: (/** @type {PointerEvent} */ event) => startDrag(event, task, station, lane),
      onkeydown: (/** @type {KeyboardEvent} */ event) => pressKey(event, task, station, lane),
    }),
    lane: (station, { id }) => {
      const slot = page.drag?.target === station.number ? page.drag.slot : undefined;
      const isTarget = slot?.position === id;
      const isClosed = dragged && !dragged.positions.includes(id);
      const style = classes(isClosed && "closed", isTarget && "target");
      return { class: style, before: isTarget ? slot.before : undefined };
    },
    above: (station, { pixels }) => {
      if (!dragged || station.number !== page.drag?.target || station.tasks.includes(dragged))
        return null;
      const [bottom, height] = [station.load + station.safety, dragged.seconds].map(
        (seconds) => `${pixels(seconds / centersOf(station))}px`,
      );
      return h("div", { class: "ghost", style: { bottom, height } });
    },
    end: button(icon("plus"), () => edit("add_station", { behind: last }), {
      class: classes("end", dropStyle(last + 1)),
      "data-station": last + 1,
      "aria-label": "Add a station at the end",
      title: "Add a station at the end",
      disabled: isSearching(),
    }),
  };
}

/**
 * @param {Task} task
 * @param {number} place
 * @param {number} last
 */
function isAllowed({ window: allowed }, place, last) {
  if (place > last) return !allowed.successor;
  return allowed.earliest <= place && place <= allowed.latest;
}

/**
 * @param {Task} task
 * @param {Line} line
 */
function dropSentence(task, line) {
  const target = page.drag?.target ?? 0;
  const last = line.stations.length;
  const place = target > last ? "A new station" : `Station ${line.stations[target - 1]?.label}`;
  const position = page.drag?.slot?.position;
  if (position && !task.positions.includes(position)) {
    return h("b", { class: "no" }, "This task cannot be done at that position.");
  }
  const verdict = isAllowed(task, target, last)
    ? h("b", { class: "yes" }, `${place} keeps the order. `)
    : h("b", { class: "no" }, `${place} breaks the order. `);
  return [target > 0 && verdict, windowSentence(task, line)];
}

/** @param {boolean} wideColumns */
function widen(wideColumns) {
  update({ wideColumns });
  document
    .querySelector(".column.selected")
    ?.scrollIntoView({ block: "nearest", inline: "center" });
}

function widthSwitch() {
  /** @param {string} label @param {boolean} wideColumns */
  const choice = (label, wideColumns) =>
    button(label, () => widen(wideColumns), {
      "aria-pressed": page.wideColumns === wideColumns,
    });
  return h("div", { class: "switch" }, choice("Compact", false), choice("Wide", true));
}

/** @param {Line} line */
function taskSearch({ stations }) {
  const tasks = stations.flatMap((each) => each.tasks);
  /** @param {KeyboardEvent & {target: HTMLInputElement}} event */
  const onkeydown = (event) => {
    const { key, target } = event;
    target.setCustomValidity("");
    const wanted = target.value.trim().toLowerCase();
    if (key !== "Enter" || !wanted) return;
    event.preventDefault();
    const next = tasks.findIndex((each) => each.id === page.task) + 1;
    const task =
      tasks.find((each) => each.id.toLowerCase() === wanted) ??
      [...tasks.slice(next), ...tasks].find((each) => each.name.toLowerCase().includes(wanted));
    const found = findTask(task?.id);
    if (found) return select(found.station.number, found.task.id);
    target.setCustomValidity(
      `None of this line's ${number(tasks.length)} tasks has that name or id.`,
    );
    target.reportValidity();
  };
  return h("input", {
    type: "search",
    placeholder: "Find a task",
    "aria-label": "Find a task",
    onkeydown,
  });
}
