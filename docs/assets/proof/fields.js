// The NAME: value lines that bodies and slips are made of, read as pkg/txbody reads them.

import { fromBase64, isHash } from "./bytes.js";

/** @typedef {{to: string, amount: number, memo: string}} Payment */

/** A text is not a well-formed body or slip. */
export class BodyError extends Error {}

const maxLength = 65536;
export const maxItems = 500;
const names = /^(TX_VERSION|LEDGER_ID|FROM|TO|AMOUNT|INPUT_TXIDS|OUTPUT_(TO|CHANGE)_TXID|MEMO|PAY_\d+|SIGNATURE|MERKLE_(ROOT|PROOF)|USERNAME|PUBLIC_KEY|AFTER_COMMIT|PAID_COIN)$/;
// JavaScript's own trim differs from Go's, and what ends a memo is signed.
const space = /\p{White_Space}/u;
const blank = /[\p{White_Space}\ufeff\u200b\u2060]/u;

/** @param {unknown} holds @param {string} problem @returns {asserts holds} */
export function need(holds, problem) {
  if (!holds) throw new BodyError(problem);
}

/** @param {string} text @param {RegExp} unwanted */
function trim(text, unwanted) {
  let [start, end] = [0, text.length];
  while (start < end && unwanted.test(text[start])) start++;
  while (start < end && unwanted.test(text[end - 1])) end--;
  return text.slice(start, end);
}

/** @param {string} text @param {string} separator */
function cut(text, separator) {
  const at = text.indexOf(separator);
  return at < 0 ? [text, ""] : [text.slice(0, at), text.slice(at + separator.length)];
}

/** @param {string} value */
export const list = (value) => value.split(",").map((item) => trim(item, blank)).filter(Boolean);

/** @param {string} text */
export const trimBlank = (text) => trim(text, blank);

/** Returns each line that is not blank and each HTML comment, with its offset. @param {string} text With no carriage return. */
export function segments(text) {
  const found = [];
  let start = 0;
  while (start < text.length) {
    if (blank.test(text[start])) {
      start++;
      continue;
    }
    const rest = text.slice(start);
    // From the third character on, since "<!-->" is a whole comment.
    const segment = rest.startsWith("<!--") ? rest.slice(0, rest.length - cut(rest.slice(2), "-->")[1].length) : cut(rest, "\n")[0];
    found.push({ start, segment });
    start += segment.length;
  }
  return found;
}

/** Splits a segment at its first colon. A comment is no field. @param {string} segment */
export function cutField(segment) {
  if (!segment.includes(":") || segment.startsWith("<!--")) return undefined;
  const [before, value] = cut(segment, ":");
  const name = trimBlank(before);
  return [name, trim(value, name === "MEMO" || name.startsWith("PAY_") ? space : blank)];
}

/** Returns what stands before and after the first colon of each line. @param {string} text */
export function namedLines(text) {
  need(text.length <= 2 * maxLength && [...text].length <= maxLength, `it is longer than ${maxLength} characters`);
  return segments(text.replaceAll("\r", "\n")).map(({ segment }) => cutField(segment)).filter((field) => field !== undefined);
}

/** Tells whether a name is a field in any body or slip. @param {string} name */
export const isCommonField = (name) => names.test(name);

export class Fields {
  /** @type {Map<string, string>} */
  values = new Map();

  /** @param {string} text @param {string[]} [more] Names that are fields here, and prose in a body. */
  constructor(text, more = []) {
    for (const [name, value] of namedLines(text)) {
      if (!isCommonField(name) && !more.includes(name)) continue;
      need((this.values.get(name) ?? value) === value, `${name} is given twice, with different values`);
      this.values.set(name, value);
    }
  }

  /** @param {string} name */
  optional(name) {
    return this.values.get(name) ?? "";
  }

  /** @param {string} name */
  required(name) {
    need(this.optional(name), `${name} is missing`);
    return this.optional(name);
  }

  get paymentCount() {
    return [...this.values.keys()].filter((name) => name.startsWith("PAY_")).length;
  }

  /** Takes as many as there are, from 1, and so finds a gap. */
  payments() {
    need(this.paymentCount <= maxItems, `a transfer makes at most ${maxItems} payments`);
    const payments = Array.from({ length: Math.max(this.paymentCount, 1) }, (_, i) => {
      const words = /^(\P{White_Space}*)\p{White_Space}*(\P{White_Space}*)\p{White_Space}*(.*)$/su.exec(this.required(`PAY_${i + 1}`)) ?? [];
      return payment(words[1], words[2], words[3]);
    });
    need(Number.isSafeInteger(total(payments)), "the payments add up to more than any ledger holds");
    return payments;
  }

  inputs() {
    const inputs = list(this.required("INPUT_TXIDS")).map(hash).sort();
    need(inputs.length > 0 && inputs.length <= maxItems, `a transfer spends from 1 to ${maxItems} coins`);
    need(new Set(inputs).size === inputs.length, "an input is listed twice");
    return inputs;
  }

  ledgerId() {
    need(/^[\w-]{1,64}$/.test(this.required("LEDGER_ID")), "LEDGER_ID is not a ledger id");
    return this.required("LEDGER_ID");
  }

  /** @param {string} name @param {number} length */
  bytes(name, length) {
    const bytes = fromBase64(this.required(name));
    need(bytes?.length === length, `${name} is not ${length} bytes in base64url`);
    return bytes;
  }
}

/** The rule for GitHub's logins, and for funds. @param {string} text */
const isPlain = (text) => /^[A-Za-z0-9][\w-]{0,38}$/.test(text);

/** A login on any forge. @param {string} text */
export const isLogin = (text) => /^[A-Za-z0-9][\w.-]{0,39}$/.test(text) && !`${text}.`.includes("..");

/** Returns the rule for a ledger's names, as Policy.CheckName has it. @param {{forge?: string, moves?: number}} policy */
export function nameRule({ forge, moves }) {
  return forge === "gitea" || moves ? { takes: isLogin, words: "up to 40 letters, digits and hyphens, with single dots between them" }
    : { takes: isPlain, words: "up to 39 letters, digits and hyphens" };
}

/** A name, or a fund. @param {string} text */
export const isOwner = (text, isName = isLogin) => (text.startsWith("fund/") ? isPlain(text.slice("fund/".length)) : isName(text));

/** The whole name of a bounty's account. @param {string} text */
export const isBountyAccount = (text) => /^bounty\/[0-9a-f]{32}$/.test(text);

/** @param {string} a @param {string} b */
export const sameName = (a, b) => a.toLowerCase() === b.toLowerCase();

/** @param {string} text */
export function login(text) {
  need(isLogin(text), `“${text.slice(0, 50)}” is not a login`);
  return text;
}

/** @param {string} text */
export function fundName(text) {
  need(isPlain(text), `“${text.slice(0, 50)}” is not the name of a fund`);
  return text;
}

/** @param {string} text */
export function hash(text) {
  need(isHash(text), "a txid or root is not 64 lower-case hex digits");
  return text;
}

/** @param {string} to @param {string} digits @param {string} memo @returns {Payment} */
export function payment(to, digits, memo) {
  need(/^[1-9]\d*$/.test(digits) && Number.isSafeInteger(Number(digits)), `“${digits.slice(0, 30)}” is not an amount in plain digits`);
  need(!/[\0\p{Surrogate}]/u.test(memo), "a memo is one line of text");
  need(isOwner(to) || isBountyAccount(to), `“${to.slice(0, 50)}” is not a login`);
  return { to, amount: Number(digits), memo };
}

/** @param {{amount: number}[]} items */
export const total = (items) => items.reduce((sum, item) => sum + item.amount, 0);

/** Runs a parser, and returns its error in place of throwing it. @template T @param {() => T} parse */
export function attempt(parse) {
  try {
    return parse();
  } catch (error) {
    if (error instanceof BodyError) return error;
    throw error;
  }
}
