// Text for a spreadsheet.

import { visible } from "./text.js";

/** Keeps a field from being run as a formula, exactly as text.Spreadsheet does in Go. @param {string} text */
export function inert(text) {
  let field = visible(text).replaceAll("##[", "##\\[");
  if (/^\p{White_Space}*::/u.test(field)) field = `\\${field}`;
  return /^\p{White_Space}*[=+\-@＝＋－＠]/u.test(field) ? `'${field}` : field;
}

/** Writes a stranger's text as a field, exactly as text.CSVField and encoding/csv do in Go. @param {string} text */
export function csvField(text) {
  const field = text.split(";").map(inert).join(";");
  return /[",]|^\p{White_Space}|^\\\.$/u.test(field) ? `"${field.replaceAll('"', '""')}"` : field;
}
