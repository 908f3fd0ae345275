// Preact's `h`, with the page's rules for text, inputs and sizes. Text is only set as text.

import { h as createElement } from "../vendor/preact.js";

/**
 * @typedef {Record<string, any>} Props
 * @typedef {import("../vendor/preact.js").VNode<any>} VNode
 * @typedef {VNode | string | number | false | null | undefined} Child
 */

// Control characters, and the marks that would turn the rest of a sentence around. The pair that
// isolates a right-to-left name is let through.
const UNPRINTABLE = /(?![\t\n\r])[\p{Cc}\u202a-\u202e\u2066\u2067]/gu;

/**
 * `onsize` gets the element's size as it changes.
 * @param {string} tag
 * @param {Props | null} [props]
 * @param {(Child | Child[])[]} children
 * @returns {VNode}
 */
export function h(tag, props, ...children) {
  const { onsize, ...own } = props ?? {};
  if (onsize) own.ref = watchSize(onsize);
  if (tag === "input" && "value" in own) {
    own.ref = showUnlessFocused(own.value);
    delete own.value;
  }
  return createElement(tag, own, ...children.map(printable));
}

/** @param {(string | false | null | undefined)[]} names */
export function classes(...names) {
  return names.filter(Boolean).join(" ");
}

/**
 * @param {Child | Child[]} child
 * @returns {any}
 */
function printable(child) {
  if (Array.isArray(child)) return child.map(printable);
  return typeof child === "string" ? child.replace(UNPRINTABLE, "\ufffd") || null : child;
}

/**
 * The page is drawn again at any time, and what is being typed must outlast that.
 * @param {string | number | null | undefined} value
 */
function showUnlessFocused(value) {
  return (/** @type {HTMLInputElement | null} */ input) => {
    if (input && input !== document.activeElement) input.value = String(value ?? "");
  };
}

/** @type {WeakMap<Element, (size: DOMRectReadOnly) => void>} */
const sizeHandlers = new WeakMap();
const sizes = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    if (target.isConnected) sizeHandlers.get(target)?.(contentRect);
    else sizes.unobserve(target);
  }
});

/** @param {(size: DOMRectReadOnly) => void} handler */
function watchSize(handler) {
  return (/** @type {Element | null} */ element) => {
    if (!element) return;
    if (!sizeHandlers.has(element)) sizes.observe(element);
    sizeHandlers.set(element, handler);
  };
}
