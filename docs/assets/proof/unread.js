// Finds the lines inside a slip that are no part of it, as txbody.UnreadLines does in Go.

import { fromBase64 } from "./bytes.js";
import { fail } from "./checks.js";
import { attempt, BodyError, cutField, isLogin, segments, trimBlank } from "./fields.js";
import { fieldTest } from "./slip.js";

/** @import {Check} from "./checks.js" */
/** @typedef {{line: number, text: string, name: string, value: string}} Line Only a line with a colon has a name and a value. */

/** @param {string} text @returns {Line[]} */
function numberLines(text) {
  const plain = text.replace(/\r\n?/g, "\n");
  let line = 1;
  let counted = 0;
  return segments(plain).map(({ start, segment }) => {
    line += plain.slice(counted, start).split("\n").length - 1;
    counted = start;
    const [name, value] = cutField(segment) ?? ["", ""];
    return { line, text: trimBlank(segment), name, value: trimBlank(value) };
  });
}

/** @param {Line} line */
function isVote({ name, value }) {
  const [voter, signature = "", more] = value.split(/\p{White_Space}+/u);
  return name === "VOTE" && isLogin(voter) && fromBase64(signature)?.length === 64 && more === undefined;
}

/** Tells whether a line looks like a field, and touches the edge of a slip. @param {Line | undefined} line @param {Line} edge */
const extendsSlip = (line, edge) => line !== undefined && line.value !== "" && Math.abs(line.line - edge.line) === 1;

/**
 * A slip reaches from its first field to its last, and on over any lines of the form
 * "name: value" that touch those. A text with no slip, or one that is too long, has no unread line.
 * @param {string} text @returns {{line: number, text: string}[]}
 */
export function unreadLines(text) {
  const isField = attempt(() => fieldTest(text));
  if (!isField || isField instanceof BodyError) return [];
  const lines = numberLines(text);
  let first = lines.findIndex(({ name }) => isField(name));
  let last = lines.findLastIndex(({ name }) => isField(name));
  while (extendsSlip(lines[first - 1], lines[first])) first--;
  while (extendsSlip(lines[last + 1], lines[last])) last++;
  return lines.slice(first, last + 1).filter((l) => !isField(l.name) && !isVote(l)).map((l) => ({ line: l.line, text: l.text }));
}

/** Returns a failure for each unread line. @param {string} text @returns {Check[]} */
export function checkUnread(text) {
  return unreadLines(text).map((unread) => fail(`Line ${unread.line} is no part of the slip`,
    `Nobody signed it, and the ledger does nothing that it says: “${unread.text}”`));
}
