// Reads the body of a transfer, as pkg/txbody does.

import { fromBase64, isHash, toHex } from "./bytes.js";
import { total } from "./transfer.js";

/** @import {Bytes} from "./bytes.js" */
/** @import {Step} from "../types.js" */

/**
 * @typedef {{to: string, amount: number, memo: string}} Payment
 * @typedef {object} Body
 * @property {1 | 2} version
 * @property {string} ledgerId Empty in version 1.
 * @property {string} from
 * @property {string[]} inputs Sorted.
 * @property {Payment[]} payments
 * @property {string[]} outputIds What version 1 claims.
 * @property {Bytes} signature
 * @property {string} root Empty if it has no proofs.
 * @property {Step[][]} proofs One for each input.
 */

/** A text is not a transfer's body. */
export class BodyError extends Error {}

const maxLength = 65536;
const maxItems = 500;
const maxSteps = 256;
const names = /^(TX_VERSION|LEDGER_ID|FROM|TO|AMOUNT|INPUT_TXIDS|OUTPUT_(TO|CHANGE)_TXID|MEMO|PAY_\d+|SIGNATURE|MERKLE_(ROOT|PROOF)|USERNAME|PUBLIC_KEY|AFTER_COMMIT)$/;
// JavaScript's own trim differs from Go's, and what ends a memo is signed.
const space = /\p{White_Space}/u;
const blank = /[\p{White_Space}\ufeff\u200b\u2060]/u;

/** @param {unknown} holds @param {string} problem @returns {asserts holds} */
function need(holds, problem) {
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
const list = (value) => value.split(",").map((item) => trim(item, blank)).filter(Boolean);

/** The NAME: value lines of a text. */
class Fields {
  /** @type {Map<string, string>} */
  values = new Map();

  /** @param {string} text */
  constructor(text) {
    need(text.length <= 2 * maxLength && [...text].length <= maxLength, `it is longer than ${maxLength} characters`);
    let rest = text.replaceAll("\r", "\n");
    while (rest) {
      if (blank.test(rest[0])) {
        rest = rest.slice(1);
      } else if (rest.startsWith("<!--")) {
        [, rest] = cut(rest.slice(2), "-->");
      } else {
        const [line, after] = cut(rest, "\n");
        if (line.includes(":")) this.#add(line);
        rest = after;
      }
    }
  }

  /** @param {string} line */
  #add(line) {
    const [before, after] = cut(line, ":");
    const name = trim(before, blank);
    if (!names.test(name)) return;
    const value = trim(after, name === "MEMO" || name.startsWith("PAY_") ? space : blank);
    need((this.values.get(name) ?? value) === value, `${name} is given twice, with different values`);
    this.values.set(name, value);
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

  get payments() {
    return [...this.values.keys()].filter((name) => name.startsWith("PAY_")).length;
  }
}

/** @param {string} text */
function login(text) {
  need(/^[A-Za-z0-9][\w-]{0,38}$/.test(text), `“${text.slice(0, 50)}” is not a login`);
  return text;
}

/** @param {string} text */
function hash(text) {
  need(isHash(text), "a txid or root is not 64 lower-case hex digits");
  return text;
}

/** @param {string} to @param {string} digits @param {string} memo @returns {Payment} */
function payment(to, digits, memo) {
  need(/^[1-9]\d*$/.test(digits) && Number.isSafeInteger(Number(digits)), `“${digits.slice(0, 30)}” is not an amount in plain digits`);
  need(!/[\0\p{Surrogate}]/u.test(memo), "a memo is one line of text");
  return { to: login(to), amount: Number(digits), memo };
}

/** @param {Fields} fields */
function version1(fields) {
  need(!fields.optional("LEDGER_ID") && !fields.payments, "LEDGER_ID and PAY_ lines have no place in version 1");
  return {
    version: /** @type {const} */ (1),
    ledgerId: "",
    payments: [payment(fields.required("TO"), fields.required("AMOUNT"), fields.optional("MEMO"))],
    outputIds: [fields.required("OUTPUT_TO_TXID"), fields.optional("OUTPUT_CHANGE_TXID")].filter(Boolean).map(hash),
  };
}

/** @param {Fields} fields */
function version2(fields) {
  for (const name of ["TO", "AMOUNT", "MEMO", "OUTPUT_TO_TXID", "OUTPUT_CHANGE_TXID"]) {
    need(!fields.optional(name), `${name} has no place in version 2`);
  }
  const ledgerId = fields.required("LEDGER_ID");
  need(/^[\w-]{1,64}$/.test(ledgerId), "LEDGER_ID is not a ledger id");
  const payments = Array.from({ length: Math.max(fields.payments, 1) }, (_, i) => {
    const words = /^(\P{White_Space}*)\p{White_Space}*(\P{White_Space}*)\p{White_Space}*(.*)$/su.exec(fields.required(`PAY_${i + 1}`)) ?? [];
    return payment(words[1], words[2], words[3]);
  });
  return { version: /** @type {const} */ (2), ledgerId, payments, outputIds: [] };
}

/** @param {string} text @param {string[]} inputs @returns {Step[][]} */
function proofs1(text, inputs) {
  /** @type {Record<string, {sibling?: unknown, direction?: unknown}[]>} */
  let byInput;
  try {
    byInput = JSON.parse(text) ?? {};
  } catch {
    throw new BodyError("MERKLE_PROOF is not JSON");
  }
  const proofs = inputs.map((id) => {
    need(Array.isArray(byInput[id]), `there is no proof for the input ${id}`);
    return byInput[id].map((step) => {
      need(isHash(step?.sibling) && (step.direction === "left" || step.direction === "right"), "a step of a proof needs a sibling and a direction");
      return { sibling: step.sibling, left: step.direction === "left" };
    });
  });
  // Each name has one colon, so this finds the repeated and unknown names that JSON.parse lets by.
  need(text.split(":").length - 1 === inputs.length + 2 * proofs.flat().length, "MERKLE_PROOF holds more than one proof for each input");
  return proofs;
}

/** @param {string} text @returns {Step[][]} */
function proofs2(text) {
  const size = 33;
  return list(text).map((item) => {
    if (item === "-") return [];
    const bytes = fromBase64(item);
    need(bytes?.length && bytes.length % size === 0, "a proof is not whole steps in base64url");
    return Array.from({ length: bytes.length / size }, (_, i) => {
      need(bytes[i * size] <= 1, "a step of a proof has no side");
      return { sibling: toHex(bytes.slice(i * size + 1, (i + 1) * size)), left: bytes[i * size] === 1 };
    });
  });
}

/** Checks the form alone, and throws a BodyError. @param {string} text @returns {Body} */
export function parseBody(text) {
  const fields = new Fields(text);
  const version = fields.required("TX_VERSION");
  need(version === "1" || version === "2", "TX_VERSION is neither 1 nor 2");
  const from = login(fields.required("FROM"));
  const inputs = list(fields.required("INPUT_TXIDS")).map(hash).sort();
  need(inputs.length > 0 && inputs.length <= maxItems && fields.payments <= maxItems, `a transfer has from 1 to ${maxItems} inputs and payments`);
  need(new Set(inputs).size === inputs.length, "an input is listed twice");
  const own = version === "1" ? version1(fields) : version2(fields);
  need(Number.isSafeInteger(total(own.payments)), "the payments add up to more than any ledger holds");
  const signature = fromBase64(fields.required("SIGNATURE"));
  need(signature?.length === 64, "SIGNATURE is not 64 bytes in base64url");

  const body = { ...own, from, inputs, signature };
  if (!fields.optional("MERKLE_ROOT") && !fields.optional("MERKLE_PROOF")) return { ...body, root: "", proofs: [] };
  const written = fields.required("MERKLE_PROOF");
  const proofs = version === "1" ? proofs1(written, inputs) : proofs2(written);
  need(proofs.length === inputs.length && proofs.every((p) => p.length <= maxSteps), `each input needs one proof, of at most ${maxSteps} steps`);
  return { ...body, root: hash(fields.required("MERKLE_ROOT")), proofs };
}

/** Like parseBody, but returns the error. @param {string} text */
export function tryBody(text) {
  try {
    return parseBody(text);
  } catch (error) {
    if (error instanceof BodyError) return error;
    throw error;
  }
}
