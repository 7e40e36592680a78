// Reads the body of a transfer, as pkg/txbody does.

import { fromBase64, isHash, toHex } from "./bytes.js";
import { attempt, BodyError, Fields, hash, list, login, need, payment } from "./fields.js";
import { isSlip, parseSlip, payerOf, picksCoins } from "./slip.js";

/** @import {Bytes} from "./bytes.js" */
/** @import {Payment} from "./fields.js" */
/** @import {Slip} from "./slip.js" */
/** @import {Step} from "../types.js" */

/**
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
 * @property {Slip} [slip] If it came as one.
 */

const maxSteps = 256;

/** @param {Fields} fields */
function version1(fields) {
  need(!fields.optional("LEDGER_ID") && !fields.paymentCount, "LEDGER_ID and PAY_ lines have no place in version 1");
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
  return { version: /** @type {const} */ (2), ledgerId: fields.ledgerId(), payments: fields.payments(), outputIds: [] };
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
function parseBody(text) {
  const fields = new Fields(text);
  const version = fields.required("TX_VERSION");
  need(version === "1" || version === "2", "TX_VERSION is neither 1 nor 2");
  const from = login(fields.required("FROM"));
  const inputs = fields.inputs();
  const own = version === "1" ? version1(fields) : version2(fields);
  const body = { ...own, from, inputs, signature: fields.bytes("SIGNATURE", 64) };
  if (!fields.optional("MERKLE_ROOT") && !fields.optional("MERKLE_PROOF")) return { ...body, root: "", proofs: [] };
  const written = fields.required("MERKLE_PROOF");
  const proofs = version === "1" ? proofs1(written, inputs) : proofs2(written);
  need(proofs.length === inputs.length && proofs.every((p) => p.length <= maxSteps), `each input needs one proof, of at most ${maxSteps} steps`);
  return { ...body, root: hash(fields.required("MERKLE_ROOT")), proofs };
}

/** The transfer that a slip makes from its payer's balance. One that pays by id has no inputs. @param {Slip} slip @returns {Body} */
export function transferOf(slip) {
  need(slip.kind === "transfer" || picksCoins(slip.kind), "it is a slip that pays nobody");
  const { ledgerId, inputs = [], payments = [], signature } = slip;
  const from = payerOf(slip);
  return { version: 2, ledgerId, from, inputs, payments, outputIds: [], signature, root: "", proofs: [], slip };
}

/** Returns whose key signs a transfer: its sender, or a signer of the fund that pays. @param {Body} body */
export const authorOf = (body) => body.slip?.from ?? body.from;

/** Reads a transfer that came either way, or returns the error. @param {string} text */
export const tryBody = (text) => attempt(() => (isSlip(text) ? transferOf(parseSlip(text)) : parseBody(text)));
