// Draws the coins that a transfer spends flowing into those that it makes.

import { total } from "../proof/fields.js";
import { h, svg } from "./dom.js";
import { amount, hashLink, tag, who } from "./parts.js";
import { count } from "./text.js";

/** @import {Holding} from "../types.js" */
/** @typedef {{amount: number, change: boolean, node: HTMLElement}} Box */

export const mostBoxes = 6;
const rowHeight = 76; // as .flow has it
const trunk = 46;

/** @param {Holding} coin @param {boolean} change @returns {Box} */
function box(coin, change) {
  const node = h(change ? "li.change" : "li", who(coin.owner), amount(coin.amount), hashLink("coin", coin.id), change && tag("change"));
  return { amount: coin.amount, change, node };
}

/** @param {Holding[]} coins @returns {Box[]} */
function boxes(coins) {
  if (coins.length <= mostBoxes) return coins.map((c) => box(c, false));
  const rest = coins.slice(mostBoxes - 1);
  const node = h("li", h("span.muted", `and ${count(rest.length, "more coin")}`), amount(total(rest)));
  return [...boxes(coins.slice(0, mostBoxes - 1)), { amount: total(rest), change: false, node }];
}

/** @param {Box[]} side @param {number} height @param {0 | 100} edge */
function ribbons(side, height, edge) {
  const sum = total(side);
  const least = 3; // so that one coin among billions can still be seen
  const bend = (edge + 50) / 2;
  let inner = (height - trunk) / 2;
  return side.map((b, i) => {
    const width = least + ((trunk - least * side.length) * b.amount) / sum;
    const outer = height / 2 + (i + 0.5 - side.length / 2) * rowHeight - width / 2;
    const d = `M${edge} ${outer}C${bend} ${outer} ${bend} ${inner} 50 ${inner}v${width}` +
      `C${bend} ${inner + width} ${bend} ${outer + width} ${edge} ${outer + width}z`;
    inner += width;
    return svg("path", { d, class: edge === 0 ? "spent" : b.change ? "change" : "paid" });
  });
}

/** @param {Holding[]} inputs @param {Holding[]} paid @param {Holding[]} change */
export function flow(inputs, paid, change) {
  const left = boxes(inputs);
  const right = [...boxes(paid), ...change.map((c) => box(c, true))];
  const height = rowHeight * Math.max(left.length, right.length);
  return h("div.flow",
    h("h3", count(inputs.length, "input")),
    h("ul.inputs", left.map((b) => b.node)),
    svg("svg", { viewBox: `0 0 100 ${height}`, height, preserveAspectRatio: "none", "aria-hidden": "true" },
      ribbons(left, height, 0), ribbons(right, height, 100)),
    h("h3", count(paid.length + change.length, "output")),
    h("ul.outputs", right.map((b) => b.node)));
}
