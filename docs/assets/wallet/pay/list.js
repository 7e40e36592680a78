// Reads a list of payments that was pasted from a spreadsheet. It takes only a
// plain one, and never guesses: internal/wallet/payout reads all the other forms.

import { isOwner, maxItems } from "../../proof/fields.js";
import { number } from "../../view/text.js";
import { Problem } from "../problem.js";

/** @import {Payment} from "../../proof/fields.js" */
/** @typedef {Payment & {line: number}} Row */

export const maxMemo = 1000;
const maxLength = 1 << 20;

const header = [/^(recipient|name|login|username|to)$/i, /^amount$/i, /^(memo|note|reason|for|)$/i];

/** A row with one of these for a name is more likely a total, or a numbered row, than a person. */
const suspect = /^((grand|sub)?-?totals?|sum|[\d.]+)$/i;

/** A number as a spreadsheet may show one: with separators, a currency's sign or its code. */
const numeric = /^\p{Sc}?\s*[\d.,][\d.,'’\s]*(\p{Sc}|[A-Z]{2,5})?$/u;

/** @param {string} memo */
export const plainMemo = (memo) => memo.replace(/\p{White_Space}/gu, " ").trim();

/** Says what is wrong with a row, or returns "". @param {string[]} cells @param {string} separator @param {(name: string) => boolean} isName */
function faultIn(cells, separator, isName) {
  const [to, amount, memo = ""] = cells;
  if (cells.length < 2) return "it needs a name and an amount, with a tab or a comma between them";
  if (cells.length > 3) return "it has more than three columns. Copy only the name, the amount and the memo";
  if (cells.some((cell) => cell.startsWith('"'))) return "it has a cell in quotes. Take the quotes out, and any comma or line break in them";
  if (suspect.test(to)) return `“${to}” may be no person. Take the line out, or write @${to} to pay that name`;
  if (!isOwner(to.replace(/^@/, ""), isName)) return `“${to.slice(0, 50)}” is not a name on this ledger`;
  if (!/^[1-9]\d*$/.test(amount) || !Number.isSafeInteger(Number(amount))) {
    return `“${amount.slice(0, 30)}” is not a whole amount in plain digits, such as 1200`;
  }
  if (separator === "," && /^\d/.test(memo)) return `“${amount},${memo.slice(0, 20)}” could be one number. Write the amount with no comma`;
  if (numeric.test(memo)) return "it has two numbers, and either could be the amount";
  return memo.length > maxMemo ? `its memo is longer than ${number(maxMemo)} characters` : "";
}

/**
 * Returns every payment of a list, or throws a Problem that names the first line which is not plain.
 * @param {string} text @param {(name: string) => boolean} isName @returns {Row[]}
 */
export function readList(text, isName) {
  if (text.length > maxLength) throw new Problem(`This list is too long. One slip makes at most ${maxItems} payments.`);
  const separator = text.includes("\t") ? "\t" : ",";
  /** @type {Row[]} */
  const rows = [];
  let isFirst = true;
  for (const [i, line] of text.split(/\r\n|\r|\n/).entries()) {
    const cells = line.split(separator).map((cell) => cell.trim());
    while (cells.at(-1) === "") cells.pop();
    if (!cells.length) continue;
    const isHeader = isFirst && cells.length <= 3 && header.every((word, column) => word.test(cells[column] ?? ""));
    isFirst = false;
    if (isHeader) continue;
    const fault = rows.length < maxItems ? faultIn(cells, separator, isName) : `one slip makes at most ${maxItems} payments. Split the list here`;
    if (fault) throw new Problem(`Line ${i + 1} of the list cannot be used: ${fault}.`);
    rows.push({ line: i + 1, to: cells[0].replace(/^@/, ""), amount: Number(cells[1]), memo: plainMemo(cells[2] ?? "") });
  }
  return rows;
}
