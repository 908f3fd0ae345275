// A small virtual DOM: `h` describes elements, and `patch` makes the page match. Elements that
// stay are kept, and so are their focus and scroll position. Text is only set as text.

/**
 * @typedef {Record<string, any>} Props
 * @typedef {{tag: string, props: Props, children: VNode[], node?: Element}} VElement
 * @typedef {{tag?: undefined, text: string, node?: Text}} VText
 * @typedef {VElement | VText} VNode
 * @typedef {VElement | string | number | false | null | undefined} Child
 */

const SVG_TAGS = new Set(["svg", "path"]);
// Control characters, and the marks that would turn the rest of a sentence around.
const UNPRINTABLE = /(?![\t\n\r])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/**
 * `style` is an object, `on…` are handlers, and `onsize` gets the element's size as it changes.
 * A child that is left out keeps its place, so that its siblings are not made anew.
 * @param {string} tag
 * @param {Props | null} [props]
 * @param {(Child | Child[])[]} children
 * @returns {VElement}
 */
export function h(tag, props, ...children) {
  const vNodes = children.flat().map((child) => {
    if (typeof child === "object" && child) return child;
    return { text: child || child === 0 ? String(child) : "" };
  });
  return { tag, props: props ?? {}, children: vNodes };
}

/** @param {(string | false | null | undefined)[]} names */
export function classes(...names) {
  return names.filter(Boolean).join(" ");
}

/** @type {WeakMap<Element, VNode[]>} */
const rendered = new WeakMap();
/** @type {WeakMap<Element, (size: DOMRectReadOnly) => void>} */
const sizeHandlers = new WeakMap();
const sizes = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    if (target.isConnected) sizeHandlers.get(target)?.(contentRect);
    else sizes.unobserve(target);
  }
});

/**
 * @param {Element} parent
 * @param {VNode[]} vNodes
 */
export function patch(parent, vNodes) {
  const before = rendered.get(parent) ?? [];
  rendered.set(parent, vNodes);
  vNodes.forEach((vNode, place) => {
    const old = before[place];
    const node = vNode.tag === undefined ? patchText(vNode, old) : patchElement(vNode, old);
    if (!old?.node) parent.append(node);
    else if (old.node !== node) old.node.replaceWith(node);
  });
  for (const old of before.slice(vNodes.length)) old.node?.remove();
}

/**
 * @param {VText} vText
 * @param {VNode | undefined} old
 */
function patchText(vText, old) {
  const kept = old?.tag === undefined ? old?.node : undefined;
  vText.node = kept ?? document.createTextNode("");
  const text = vText.text.replace(UNPRINTABLE, "\ufffd");
  if (vText.node.data !== text) vText.node.data = text;
  return vText.node;
}

/**
 * @param {VElement} tag
 * @param {VNode | undefined} old
 */
function patchElement(tag, old) {
  const kept = old?.tag === tag.tag && old.props.key === tag.props.key ? old : undefined;
  const element = kept?.node ?? create(tag.tag);
  tag.node = element;
  // A select takes its value only once it has its options.
  patch(element, tag.children);
  const before = kept?.props ?? {};
  for (const name of Object.keys({ ...before, ...tag.props })) {
    setProp(/** @type {HTMLElement} */ (element), name, tag.props[name], before[name]);
  }
  return element;
}

/** @param {string} tag */
function create(tag) {
  return SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
}

/**
 * @param {HTMLElement} element
 * @param {string} name
 * @param {any} value
 * @param {any} before
 */
function setProp(element, name, value, before) {
  // A menu or a box shows the state again after a refused change. What was typed stays.
  const isChosen = name === "checked" || (name === "value" && element.tagName === "SELECT");
  if (name === "key" || (value === before && !isChosen)) return;
  if (name === "style") {
    for (const key of Object.keys({ ...before, ...value })) {
      if (value?.[key] !== before?.[key]) element.style.setProperty(key, value?.[key] ?? null);
    }
  } else if (name === "onsize") {
    sizeHandlers.set(element, value);
    if (!before) sizes.observe(element);
  } else if (name === "value") {
    if (!isBeingTyped(element, value)) Reflect.set(element, name, value ?? "");
  } else if (name.startsWith("on") || name === "checked") {
    Reflect.set(element, name, value ?? null);
  } else if (name.startsWith("aria-") && value === false) {
    element.setAttribute(name, "false");
  } else if (value === false || value === undefined || value === null) {
    element.removeAttribute(name);
  } else {
    element.setAttribute(name, String(value));
  }
}

/**
 * Setting a number again would turn "1.0", on its way to 1.05, into "1".
 * @param {HTMLElement} element
 * @param {unknown} value
 */
function isBeingTyped(element, value) {
  if (!(element instanceof HTMLInputElement) || element !== document.activeElement) return false;
  return Object.is(element.valueAsNumber, value ?? Number.NaN);
}
