// Exports rows for a spreadsheet.

import { h } from "./dom.js";
import { visible } from "./text.js";

/** Keeps a field from being run as a formula, exactly as text.Spreadsheet does in Go. @param {string} text */
export function inert(text) {
  let field = visible(text).replaceAll("##[", "##\\[");
  if (/^\p{White_Space}*::/u.test(field)) field = `\\${field}`;
  return /^\p{White_Space}*[=+\-@＝＋－＠]/u.test(field) ? `'${field}` : field;
}

/** Text is always quoted, since some spreadsheets also split at a semicolon. @param {string | number} value */
const field = (value) => (typeof value === "number" ? value : `"${inert(value).replaceAll('"', '""')}"`);

/** @param {string} name @param {(string | number)[][]} rows */
export function download(name, rows) {
  const lines = rows.map((row) => `${row.map(field).join(",")}\r\n`);
  // Without the byte-order mark, Excel reads UTF-8 as its own code page.
  const href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
