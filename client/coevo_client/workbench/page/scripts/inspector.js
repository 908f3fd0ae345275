// Below the chart: the selected station, the selected task and the changeover.

import { edit } from "./actions.js";
import { menu, number, pane, pinButton } from "./controls.js";
import { h } from "./dom.js";
import { moveTask } from "./drag.js";
import { stationPane } from "./station.js";
import { findTask, page, selectedStation } from "./store.js";
import { remarksOn } from "./yamazumi.js";

/** @import {Line, Station, Task} from "./state.d.ts" */

/** @param {Line} line */
export function inspector(line) {
  const station = selectedStation();
  const found = findTask(page.task);
  return h(
    "div",
    { class: "inspector" },
    station && stationPane(station, line),
    found ? taskPane(found.task, found.station, line) : helpPane(line),
    line.changeover && changeoverPane(line.changeover),
  );
}

/**
 * @param {Task} task
 * @param {Line} line
 */
export function windowSentence({ window: allowed }, { stations }) {
  const { earliest, latest, predecessor, successor } = allowed;
  const reasons = [predecessor && `after ${predecessor}`, successor && `before ${successor}`]
    .filter(Boolean)
    .join(", ");
  if (!reasons) return "Precedence allows any station.";
  if (earliest > latest)
    return `Precedence allows no station until other tasks move: it comes ${reasons}.`;
  const from = stations[earliest - 1]?.label;
  const to = stations[latest - 1]?.label;
  const places = earliest === latest ? `only station ${from}` : `stations ${from} to ${to}`;
  return `Precedence allows ${places}: it comes ${reasons}.`;
}

/**
 * @param {Task} task
 * @param {Station} station
 * @param {Line} line
 */
function taskPane(task, station, line) {
  const pin = () => edit("pin_tasks", { tasks: [task.id], pinned: !task.pinned });
  const places = line.stations.map((each) => ({
    id: String(each.number),
    label: `Station ${each.label}`,
  }));
  /** @param {string} process */
  const changeProcess = (process) => edit("change_process", { task: task.id, process });
  return pane(
    "Task",
    [h("h3", { title: task.name }, task.name), pinButton("Keep this task here", task.pinned, pin)],
    h(
      "div",
      { class: "form" },
      h("span", null, "Time"),
      h(
        "span",
        null,
        `${number(task.seconds)} s`,
        remarksOn(task),
        task.automatic && ", automatic",
      ),
      h("span", null, "Stands at"),
      menu("Stands at", places, String(station.number), (id) => moveTask(task.id, Number(id))),
      task.processes.length > 0 && h("span", null, "Process"),
      task.processes.length > 0 && menu("Process", task.processes, task.process, changeProcess),
    ),
    h("p", { class: "hint" }, windowSentence(task, line)),
  );
}

/** @param {Line} line */
function helpPane({ has_positions }) {
  const keys = [
    ["Arrows", "Go from task to task"],
    ["Space", "Pick up, then put down"],
    ...(has_positions ? [] : [["Shift ↑ ↓", "Do it later or earlier"]]),
    ["P", "Pin or release"],
    ["Ctrl Z", "Undo"],
  ];
  return pane(
    "Help",
    [h("h3", null, "Move a task")],
    h(
      "p",
      { class: "hint" },
      `Drag it to another ${has_positions ? "position or place" : "station"}, or click it and use the keys.`,
    ),
    h(
      "div",
      { class: "form keys" },
      keys.flatMap(([key, effect]) => [h("kbd", null, key), h("span", null, effect)]),
    ),
  );
}

/** @param {NonNullable<Line["changeover"]>} changeover */
function changeoverPane({ summary, items, more }) {
  const entries = items.map(({ label, value }) =>
    h("li", null, h("span", null, label), h("span", null, value)),
  );
  return pane(
    "Changeover",
    [h("h3", null, "Changeover")],
    h("p", { class: "hint" }, summary),
    h("ul", { class: "entries wraps" }, entries),
    !items.length && h("p", { class: "hint" }, "Nothing changes from the line before."),
    more > 0 && h("p", { class: "hint" }, `And ${number(more)} more, in the plan workbook.`),
  );
}
