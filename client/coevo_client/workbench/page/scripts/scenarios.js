// Beside the tabs: which scenario is being worked on, and its copying, naming and deleting.

import { act } from "./actions.js";
import { button, icon, iconButton, menu } from "./controls.js";
import { h } from "./dom.js";
import { isSearching, page, update } from "./store.js";

/** @import {Project} from "./state.d.ts" */

/** @param {Project} project */
export function scenarioBar(project) {
  const { scenarios, scenario } = project;
  const choices = scenarios.map((name) => ({ id: name, label: name }));
  /** @param {"copy" | "rename"} naming */
  const askForName = (naming) => {
    update({ naming });
    /** @type {HTMLInputElement | null} */ (document.querySelector(".scenarios input"))?.select();
  };
  const controls = [
    h("span", { class: "hint" }, "Scenario"),
    menu("Scenario", choices, scenario, (name) => act("switch_scenario", { name })),
    iconButton("edit", "Rename this scenario", () => askForName("rename")),
    scenarios.length > 1 &&
      iconButton("trash", "Delete this scenario", () => act("delete_scenario", { name: scenario })),
    button([icon("plus"), "New"], () => askForName("copy"), {
      class: "small",
      title: "A copy of this scenario, to try something else in",
      "aria-label": "New scenario",
    }),
  ];
  return h(
    "fieldset",
    { class: "scenarios", disabled: isSearching() },
    page.naming ? nameForm(project) : controls,
  );
}

/** @param {Project} project */
function nameForm({ scenario, next_scenario }) {
  const isCopy = page.naming === "copy";
  /** @param {SubmitEvent & {target: HTMLFormElement}} event */
  const onsubmit = async (event) => {
    event.preventDefault();
    const name = event.target.querySelector("input")?.value;
    const isSame = !isCopy && name === scenario;
    if (isSame || (await act(`${page.naming}_scenario`, { name }))) update({ naming: "" });
  };
  return h(
    "form",
    { onsubmit },
    h("input", {
      defaultValue: isCopy ? next_scenario : scenario,
      required: true,
      maxlength: 80,
      "aria-label": "Name of the scenario",
    }),
    h("button", { class: "small primary" }, isCopy ? "Add" : "Rename"),
    button("Cancel", () => update({ naming: "" }), { class: "small" }),
  );
}
