// What the marks of a chart mean.

import { h } from "./dom.js";

/** @import {Chart} from "./state.d.ts" */

/** @param {Chart} chart */
export function legend({ stations }) {
  const tasks = stations.flatMap((each) => each.tasks);
  const steps = stations.flatMap((each) => each.lanes).flatMap((each) => each.steps);
  /** @type {[string, string, boolean][]} */
  const keys = [
    ["kept", "Task", true],
    ["moved", "→ Moved here", tasks.some((each) => each.mark === "moved")],
    ["new", "+ New task", tasks.some((each) => each.mark === "new")],
    ["broken", "! Breaks a rule", tasks.some((each) => each.mark === "broken")],
    ["kept automatic", "Automatic", tasks.some((each) => each.automatic)],
    ["kept waste", "Adds no value", tasks.some((each) => each.value_added === false)],
    ["wait", "Waiting", steps.some((each) => each.wait > 0)],
    ["kept shared", "Done together", steps.some((each) => each.shared)],
    ["peak", "Peak, with the heaviest options", stations.some((each) => each.peak > each.load)],
    ["reserve", "Reserve for varying times", stations.some((each) => each.safety > 0)],
    ["range", "Lightest to heaviest model", stations.some((each) => each.model_loads.length > 0)],
    [
      "center idle",
      "Center without a worker",
      stations.some((each) => each.staffed < each.centers),
    ],
  ];
  const shown = keys.filter(([, , used]) => used);
  return h(
    "ul",
    null,
    shown.map(([style, text]) => h("li", null, h("i", { class: style }), text)),
  );
}
