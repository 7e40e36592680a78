// Shows a badge with the Markdown that puts it in a README or an issue.

import { h } from "./dom.js";
import { command } from "./parts.js";

/** @param {string} path @param {string} label It goes into Markdown. @param {string} alt @param {string} page */
export function badge(path, label, alt, page) {
  const absolute = (/** @type {string} */ to) => new URL(to, location.origin + location.pathname).href;
  return h("div.padded",
    h("img", { src: path, height: 20, alt }),
    command(`[![${label}](${absolute(path)})](${absolute(page)})`));
}
