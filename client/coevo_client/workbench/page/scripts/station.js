// The pane of the selected station: its centers, tasks, tools and limits.

import { edit } from "./actions.js";
import { button, count, icon, iconButton, menu, number, pane, pinButton } from "./controls.js";
import { classes, h } from "./dom.js";
import { startDrag } from "./drag.js";
import { page, select } from "./store.js";

/** @import {Line, Station, Task} from "./state.d.ts" */

/**
 * @param {Station} station
 * @param {Line} line
 */
export function stationPane(station, line) {
  const place = { station: station.number };
  const pin = () => edit("pin_station", { ...place, pinned: !station.pinned });
  /** @param {number} behind */
  const add = async (behind) => (await edit("add_station", { behind })) && select(behind + 1, null);
  const small = { class: "small" };
  return pane(
    "Station",
    [
      h("h3", null, `Station ${station.label}`),
      pinButton("Keep these tasks here, and no others", station.pinned, pin, !station.tasks.length),
    ],
    h(
      "div",
      { class: "controls" },
      line.has_positions
        ? h("span", null, count(station.centers, "worker"))
        : h(
            "span",
            { class: "stepper" },
            iconButton(
              "minus",
              "Remove a center",
              () => edit("change_centers", { ...place, by: -1 }),
              {
                disabled: station.centers <= 1,
              },
            ),
            h("span", null, station.centers, station.centers === 1 ? " center" : " centers"),
            iconButton("plus", "Add a center", () => edit("change_centers", { ...place, by: 1 })),
          ),
      h(
        "span",
        { class: "switch" },
        button("+ Before", () => add(station.number - 1), {
          ...small,
          title: "Add a station before this one",
        }),
        button("+ After", () => add(station.number), {
          ...small,
          title: "Add a station after this one",
        }),
        button("Remove", () => edit("remove_station", place), {
          ...small,
          title: "Remove this station. Its tasks go to its neighbor.",
          disabled: line.stations.length === 1,
        }),
      ),
    ),
    h(
      "ul",
      { class: "entries" },
      station.tasks.map((task, place) => taskEntry(task, place, station)),
    ),
    !station.tasks.length && h("p", { class: "hint" }, "No tasks yet. Drag one here."),
    tools(station, line),
    h(
      "ul",
      { class: "entries quiet" },
      station.facts.map(({ label, value, broken }) =>
        h("li", { class: classes(broken && "no") }, h("span", null, label), h("span", null, value)),
      ),
    ),
  );
}

/**
 * @param {Task} task
 * @param {number} place  among the station's steps, from 0
 * @param {Station} station
 */
function taskEntry(task, place, station) {
  /** @param {"up" | "down"} name @param {string} when @param {number} by */
  const shift = (name, when, by) =>
    iconButton(name, `Do ${task.name} ${when}`, () => edit("move_step", { task: task.id, by }), {
      disabled: !station.tasks[place + by],
    });
  return h(
    "li",
    { class: classes("step", task.id === page.task && "selected"), key: task.id },
    h(
      "span",
      {
        class: "grip",
        title: task.name,
        onpointerdown: (/** @type {PointerEvent} */ event) => startDrag(event, task, station),
      },
      h("i", { class: task.mark }),
      `${place + 1}. `,
      h("bdi", null, task.name),
    ),
    h(
      "span",
      null,
      task.pinned && icon("pin"),
      `${number(task.seconds)} s`,
      !station.lanes.length && [shift("up", "earlier", -1), shift("down", "later", 1)],
    ),
  );
}

/**
 * @param {Station} station
 * @param {Line} line
 */
function tools({ number: station, resources }, { keepable }) {
  /** @param {string} resource @param {boolean} kept */
  const keep = (resource, kept) => edit("keep_resource", { station, resource, kept });
  const chips = resources.map(({ id, label, idle, changed }) =>
    h(
      "span",
      { class: classes("chip", idle && "unused", changed && "changed") },
      label,
      idle && " (idle)",
      idle && iconButton("close", `Remove ${label}`, () => keep(id, false)),
    ),
  );
  const choices = [{ id: "", label: "Keep a tool here…" }, ...keepable];
  return h(
    "div",
    { class: "chips" },
    chips,
    keepable.length > 0 &&
      menu("Keep a tool here", choices, "", (id) => keep(id, true), { class: "small" }),
  );
}
