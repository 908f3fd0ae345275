// The small parts that every panel is made of.

import { upload } from "./actions.js";
import { classes, h } from "./dom.js";
import { isSearching } from "./store.js";

/** @import {Child, Props} from "./dom.js" */
/** @import {Choice, Difference, Fact, Fault, FileRole} from "./state.d.ts" */

const ICONS = {
  undo: "M5.5 3 2.5 6l3 3M3 6h6.5a3.5 3.5 0 0 1 0 7H6",
  redo: "m10.5 3 3 3-3 3M13 6H6.5a3.5 3.5 0 0 0 0 7H10",
  pin: "M5.5 2h5l-.5 4.5L12.5 10h-9L6 6.5zM8 10v4.5",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  close: "m4 4 8 8M12 4l-8 8",
  play: "M4.5 3v10l8-5z",
  stop: "M4 4h8v8H4z",
  open: "M8 10.5v-8M5 5.5l3-3 3 3M2.5 10v3.5h11V10",
  edit: "m2.5 13.5.7-3.2 7.8-7.8 2.5 2.5-7.8 7.8z",
  trash: "M3 4.5h10M6.5 4.5v-2h3v2M4.5 4.5l.5 9h6l.5-9",
  print: "M4.5 6V2.5h7V6M4.5 11.5h-2V6h11v5.5h-2M4.5 9.5h7v4h-7z",
  up: "m4 10 4-4 4 4",
  down: "m4 6 4 4 4-4",
  save: "M8 2.5v8M5 7.5l3 3 3-3M2.5 10v3.5h11V10",
};

/** @param {keyof typeof ICONS} name */
export function icon(name) {
  const props = { class: `icon icon-${name}`, viewBox: "0 0 16 16", "aria-hidden": "true" };
  return h("svg", props, h("path", { d: ICONS[name] }));
}

/**
 * @param {Child | Child[]} label
 * @param {() => unknown} onclick
 * @param {Props} [props]
 */
export function button(label, onclick, props = {}) {
  return h("button", { type: "button", ...props, onclick: () => void onclick() }, label);
}

/**
 * @param {keyof typeof ICONS} name
 * @param {string} label
 * @param {() => unknown} onclick
 * @param {Props} [props]
 */
export function iconButton(name, label, onclick, props = {}) {
  return button(icon(name), onclick, {
    class: "square",
    title: label,
    "aria-label": label,
    ...props,
  });
}

/**
 * @param {Child | Child[]} label
 * @param {FileRole} role
 * @param {string} [style]
 */
export function fileButton(label, role, style = "") {
  /** @param {{target: HTMLInputElement}} event */
  const onchange = async ({ target }) => {
    if (target.files?.[0]) await upload(target.files[0], role);
    target.value = "";
  };
  return h("label", { class: `button ${style}` }, label, h("input", { type: "file", onchange }));
}

/**
 * @param {string} label
 * @param {Choice[]} choices
 * @param {string} value
 * @param {(id: string) => unknown} choose
 * @param {Props} [props]
 */
export function menu(label, choices, value, choose, props = {}) {
  /** @param {{target: HTMLSelectElement}} event */
  const onchange = ({ target }) => choose(target.value);
  const options = choices.map((each) => h("option", { value: each.id }, each.label));
  return h("select", { "aria-label": label, ...props, value, onchange }, options);
}

/**
 * @param {string} label
 * @param {boolean} checked
 * @param {(checked: boolean) => unknown} change
 */
export function checkbox(label, checked, change) {
  /** @param {{target: HTMLInputElement}} event */
  const onchange = ({ target }) => change(target.checked);
  return h("label", { class: "check" }, h("input", { type: "checkbox", checked, onchange }), label);
}

/**
 * @param {Fact[]} facts
 * @param {string} style
 */
export function factList(facts, style) {
  const entries = facts.map((each) =>
    h("div", null, h("dt", null, each.label), h("dd", null, each.value)),
  );
  return h("dl", { class: style }, entries);
}

/**
 * @param {string} name
 * @param {Child[]} heading
 * @param {Child[]} body
 */
export function pane(name, heading, ...body) {
  return h(
    "fieldset",
    { key: name, "aria-label": name, disabled: isSearching() },
    h("div", { class: "pane-heading" }, heading),
    h("div", { class: "pane-body", tabindex: 0 }, body),
  );
}

/**
 * @param {string} title
 * @param {boolean} pinned
 * @param {() => unknown} toggle
 * @param {boolean} [disabled]
 */
export function pinButton(title, pinned, toggle, disabled = false) {
  const props = { class: "small", title, "aria-pressed": pinned, disabled };
  return button([icon("pin"), pinned ? "Pinned" : "Pin"], toggle, props);
}

/**
 * @param {"th" | "td"} tag
 * @param {string[]} texts
 * @param {Props | null} [props]
 */
export function textRow(tag, texts, props = null) {
  const cells = texts.map((text) => h(tag, null, text));
  return h("tr", props, cells);
}

/** @param {Difference | null} difference */
export function differenceText(difference) {
  return h("span", { class: classes("difference", difference?.tone) }, difference?.text);
}

/** @param {Fault[]} faults */
export function faultList(faults) {
  const entries = faults.map((each) =>
    h("li", null, each.place && h("b", null, h("bdi", null, each.place), ": "), each.message),
  );
  return h("ul", { class: "faults" }, entries);
}

/** @param {string[]} texts */
export function bullets(texts) {
  return h(
    "ul",
    { class: "bullets" },
    texts.map((text) => h("li", null, text)),
  );
}

/**
 * By their decimals. One is slow to make, and a chart has thousands of numbers.
 * @type {Intl.NumberFormat[]}
 */
const formats = [];

/**
 * @param {number} value
 * @param {number} [decimals]
 */
export function number(value, decimals = 2) {
  formats[decimals] ??= new Intl.NumberFormat("en-US", { maximumFractionDigits: decimals });
  return formats[decimals].format(value);
}

/**
 * @param {number} amount
 * @param {string} noun
 */
export function count(amount, noun) {
  return `${number(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}
