// Tables. Their order and page live in the address, so links and the back button keep them.

import { h } from "./dom.js";
import { empty } from "./parts.js";
import { number } from "./text.js";

/** @import {Child} from "./dom.js" */
/** @import {Rows} from "../ledger.js" */
/** @import {Route} from "../types.js" */

/**
 * @template T
 * @typedef {object} Column
 * @property {string} label
 * @property {(row: T) => Child} cell
 * @property {string} [look] Classes: "end" aligns right, "fill" takes the spare width, and "at-a" to "at-e"
 *   place the cell on a phone: two lines of two, and a line of its own. A cell with no place is left out there.
 * @property {((row: T) => string | number) | "listed"} [order] "listed" is the order that the rows come in.
 * @property {boolean} [rising] The first click sorts it from low to high.
 * @property {boolean} [first] The table starts out sorted by it, as it otherwise does by the listed order.
 */

const pageSize = 25;

/**
 * @template T
 * @param {Column<T>[]} columns @param {T[]} rows
 * @param {(column: Column<T>) => HTMLElement} [header]
 */
export function table(columns, rows, header = (c) => h("th", { scope: "col", class: c.look }, c.label)) {
  return h("table",
    h("thead", h("tr", columns.map(header))),
    h("tbody", rows.map((row) => h("tr", columns.map((c) => h("td", { class: c.look }, c.cell(row)))))));
}

/**
 * Reads one page. Only an order other than the listed one needs every row.
 * @template T
 * @param {Rows<T>} rows @param {Column<T>["order"]} order @param {boolean} rising @param {number} from
 */
async function readPage(rows, order, rising, from) {
  let source = rows;
  if (typeof order === "function") {
    const keyed = (await rows.slice(0, rows.length)).map((row) => ({ row, key: order(row) }));
    source = keyed.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key)).map(({ row }) => row);
  }
  if (rising) return source.slice(from, from + pageSize);
  return (await source.slice(Math.max(0, rows.length - from - pageSize), rows.length - from)).reverse();
}

/**
 * @template T
 * @param {Route} route @param {Column<T>[]} columns @param {Rows<T>} rows
 * @param {{none: Child, name?: string}} options A name tells the tables of one page apart.
 */
export async function pagedTable(route, columns, rows, { none, name = "" }) {
  if (!rows.length) return empty(none);
  const prefix = name && `${name}-`;
  const slug = (/** @type {Column<T>} */ c) => c.label.toLowerCase().replaceAll(" ", "-");
  const get = (/** @type {string} */ key) => route.query.get(prefix + key);
  /** @param {Record<string, string | number>} changes */
  const address = (changes) => {
    const query = new URLSearchParams(route.query);
    for (const [key, value] of Object.entries(changes)) query.set(prefix + key, String(value));
    return `#/${route.page}${route.subject && `/${route.subject}`}?${query}`;
  };

  const sorted = columns.find((c) => c.order && slug(c) === get("sort")) ?? columns.find((c) => c.first || c.order === "listed") ?? columns[0];
  const rising = get("order") ? get("order") === "up" : Boolean(sorted.rising);
  const last = Math.ceil(rows.length / pageSize);
  const page = Math.min(Math.max(Math.trunc(Number(get("page"))) || 1, 1), last);
  const from = (page - 1) * pageSize;
  const shown = await readPage(rows, sorted.order, rising, from);

  /** @param {Column<T>} c */
  const header = (c) => {
    const href = address({ sort: slug(c), order: (c === sorted ? !rising : c.rising) ? "up" : "down", page: 1 });
    return h("th", { scope: "col", class: c.look, "aria-sort": c === sorted && (rising ? "ascending" : "descending") },
      c.order ? h("a", { href, id: `${prefix}sort-${slug(c)}` }, c.label) : c.label);
  };
  /** @param {string} label @param {number} to */
  const turn = (label, to) => to === page || to < 1 || to > last
    ? h("a.button", { role: "link", "aria-disabled": "true" }, label)
    : h("a.button", { href: address({ page: to }), id: `${prefix}turn-${label.toLowerCase()}` }, label);

  return h("div.paged", table(columns, shown, header), last > 1 && h("nav.pager", { "aria-label": `Pages of ${name || "the table"}` },
    h("span", `${number(from + 1)}–${number(from + shown.length)} of ${number(rows.length)}`),
    h("div", turn("First", 1), turn("Previous", page - 1), turn("Next", page + 1), turn("Last", last))));
}
