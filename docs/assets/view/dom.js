// Builds elements. A string only ever becomes a text node, and the page's
// policy forbids every way of parsing one as markup.

/** @typedef {Node | string | number | false | null | undefined} Leaf */
/** @typedef {Leaf | {readonly [index: number]: Child, length: number, join(): string}} Child A leaf, or an array of any depth. */
/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */

/** @param {Element} element @param {(Child | Attributes)[]} parts */
function fill(element, parts) {
  for (const part of parts) {
    if (Array.isArray(part)) fill(element, part);
    else if (part instanceof Node || typeof part === "string") element.append(part);
    else if (typeof part === "number") element.append(String(part));
    else if (part) for (const [name, value] of Object.entries(part)) set(element, name, value);
  }
}

/** @param {Element} element @param {string} name @param {unknown} value */
function set(element, name, value) {
  if (value === undefined || value === false) return;
  // The policy refuses a style attribute, and allows this.
  if (name.startsWith("--")) /** @type {HTMLElement} */ (element).style.setProperty(name, String(value));
  else element.setAttribute(name, value === true ? "" : String(value));
}

/**
 * Makes an element from "tag.class.class", attributes and children.
 * @param {string} selector @param {...(Child | Attributes)} parts
 */
export function h(selector, ...parts) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  fill(element, parts);
  return element;
}

/** @param {string} tag @param {...(Child | Attributes)} parts */
export function svg(tag, ...parts) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  fill(element, parts);
  return element;
}

/** Offers a text as a file to save. @param {string} name @param {string} type @param {string} text */
export function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Returns a part of index.html. @param {string} selector */
export function find(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}
