// Reads and writes slips, as pkg/txbody does.

import { frame, sha256, toBase64 } from "./bytes.js";
import { BodyError, Fields, fundName, hash, list, login, namedLines, need } from "./fields.js";

/** @import {Bytes} from "./bytes.js" */
/** @import {Payment} from "./fields.js" */

/**
 * @typedef {object} Draft All that a slip signs. Each kind has its own of the optional parts.
 * @property {string} kind
 * @property {string} ledgerId
 * @property {string} from
 * @property {string} [fund] Without "fund/". A transfer that has one spends its coins.
 * @property {string[]} [signers]
 * @property {number} [threshold]
 * @property {string[]} [inputs] Sorted.
 * @property {Payment[]} [payments]
 * @property {string} [key]
 * @property {string} [coin]
 * @property {string} [policy]
 * @property {string} [account] The login that posts a binding.
 * @property {string} [after]
 * @property {number} expires
 *
 * @typedef {Draft & {signature: Bytes}} Slip
 */

const mark = "GITCOIN_SLIP";

/** Tells whether a text claims to be a slip, well formed or not. @param {string} text */
export const isSlip = (text) => namedLines(text).some(([name]) => name === mark);

/** @param {number} time */
const formatTime = (time) => new Date(time * 1000).toISOString().replace(".000", "");

/** @param {string} text */
function parseTime(text) {
  const time = Date.parse(text) / 1000;
  // Date.parse takes the 30th of February.
  need(text.length === 20 && Number.isInteger(time) && formatTime(time) === text, "EXPIRES is not a time such as 2026-01-07T12:00:00Z");
  return time;
}

/** @param {Fields} fields */
function terms(fields) {
  const [signers, digits] = [list(fields.required("SIGNERS")).map(login), fields.required("THRESHOLD")];
  need(signers.length > 0, "SIGNERS names nobody");
  need(/^\d+$/.test(digits) && Number(digits) < 2 ** 16, "THRESHOLD is not a number of signers");
  return { fund: fundName(fields.required("FUND")), signers, threshold: Number(digits) };
}

/** @param {Fields} fields @param {string} kind @returns {Partial<Draft>} */
function content(fields, kind) {
  const key = () => toBase64(fields.bytes("PUBLIC_KEY", 32));
  const after = () => {
    need(/^[0-9a-f]{40}$/.test(fields.required("AFTER_COMMIT")), "AFTER_COMMIT is not a commit id");
    return fields.required("AFTER_COMMIT");
  };
  const coin = fields.optional("PAID_COIN");
  switch (kind) {
    case "transfer":
      return { inputs: fields.inputs(), payments: fields.payments(), fund: fields.optional("FUND") && fundName(fields.required("FUND")) };
    case "fund-create":
      return terms(fields);
    case "fund-edit":
      return { ...terms(fields), after: after() };
    case "register":
      return { key: key(), coin: /^0*$/.test(coin) ? undefined : hash(coin) };
    case "rotate":
    case "recover":
      return { key: key(), after: after() };
    case "policy":
      need(!/[\0\p{Surrogate}]/u.test(fields.required("POLICY")), "POLICY is not text");
      return { policy: fields.required("POLICY"), after: after() };
    case "bind":
      return { account: login(fields.required("ACCOUNT")), after: after() };
    default:
      throw new BodyError(`this page knows no slip of the kind “${kind.slice(0, 20)}”`);
  }
}

/** Checks the form alone, and throws a BodyError. @param {string} text @returns {Slip} */
export function parseSlip(text) {
  const kind = new Fields(text, [mark]).required(mark);
  // Beside a slip of another kind, an ACCOUNT line is prose.
  const fields = new Fields(text, [mark, "POLICY", "EXPIRES", "FUND", "SIGNERS", "THRESHOLD", ...(kind === "bind" ? ["ACCOUNT"] : [])]);
  const slip = {
    ...content(fields, kind), kind, ledgerId: fields.ledgerId(), from: login(fields.required("FROM")),
    expires: parseTime(fields.required("EXPIRES")), signature: fields.bytes("SIGNATURE", 64),
  };
  const own = new Set(namedLines(formatSlip(slip)).map(([name]) => name)); // its plain form must fit too
  for (const [name, value] of fields.values) need(!value || own.has(name), `${name} has no place in a slip of the kind ${kind}`);
  return slip;
}

/** @param {Draft} draft */
function signedLines({ kind, ledgerId, from, fund, inputs, payments = [], key, coin, signers, threshold, policy, account, after, expires }) {
  return [
    [mark, kind], ["LEDGER_ID", ledgerId], ["FROM", from], ["FUND", fund], ["INPUT_TXIDS", inputs?.join()],
    ...payments.map((p, i) => [`PAY_${i + 1}`, `${p.to} ${p.amount}${p.memo && ` ${p.memo}`}`]),
    ["PUBLIC_KEY", key], ["PAID_COIN", coin], ["SIGNERS", signers?.join()], ["THRESHOLD", threshold?.toString()],
    ["POLICY", policy], ["ACCOUNT", account], ["AFTER_COMMIT", after], ["EXPIRES", formatTime(expires)],
  ].flatMap(([name = "", value]) => (value ? [[name, value]] : []));
}

/** Returns the plain form. @param {Slip} slip */
export const formatSlip = (slip) => [...signedLines(slip), ["SIGNATURE", toBase64(slip.signature)]].map((line) => line.join(": ")).join("\n");

/** @param {Draft} draft */
export const slipMessage = (draft) => frame("gitcoin/slip/1", ...signedLines(draft).flat());

/** @param {string} kind @param {string} message */
export const proposalId = (kind, message) => sha256(frame("gitcoin/proposal/1", kind, message));

/** It leaves out the signature, since one message can have many. @param {Draft} draft */
export const slipId = (draft) => proposalId(draft.kind, slipMessage(draft));
