// Exports rows for a spreadsheet.

import { download } from "./dom.js";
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
export function exportRows(name, rows) {
  const lines = rows.map((row) => `${row.map(field).join(",")}\r\n`);
  // Without the byte-order mark, Excel reads UTF-8 as its own code page.
  download(name, "text/csv", `\ufeff${lines.join("")}`);
}
