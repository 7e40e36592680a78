// Reads and writes slips, as pkg/txbody does.

import { fundAccount } from "../view/text.js";
import { frame, sha256, toBase64 } from "./bytes.js";
import { attempt, BodyError, Fields, fundName, hash, isBountyAccount, isCommonField, isOwner, list, login, namedLines, need } from "./fields.js";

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
 * @property {string} [paymentId] What a pay, a void or a bounty-open slip uses up.
 * @property {string} [subject]
 * @property {string} [arbiter] A login, or "fund/" and a name.
 * @property {number} [deadline]
 * @property {string} [bounty] With "bounty/".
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

/** @param {Fields} fields @param {string} name */
function readTime(fields, name) {
  const text = fields.required(name);
  const time = Date.parse(text) / 1000;
  // Date.parse takes the 30th of February.
  need(text.length === 20 && Number.isInteger(time) && formatTime(time) === text, `${name} is not a time such as 2026-01-07T12:00:00Z`);
  return time;
}

/**
 * @typedef {object} Field A part of a slip that only some kinds have.
 * @property {(fields: Fields) => Partial<Draft>} read Throws a BodyError if the part is missing or malformed.
 * @property {(draft: Draft) => string | string[] | undefined} write Gives a list for lines that are numbered from 1.
 */

/**
 * The fields, in the order in which they are written and signed. The Go tools have
 * the same order, and testdata/vectors.json holds both to it.
 * @satisfies {Record<string, Field>}
 */
const slipFields = {
  FUND: { read: (fields) => ({ fund: fundName(fields.required("FUND")) }), write: (draft) => draft.fund },
  SIGNERS: { read: readSigners, write: (draft) => draft.signers?.join() },
  THRESHOLD: { read: readThreshold, write: (draft) => draft.threshold?.toString() },
  PAYMENT_ID: { read: readPaymentId, write: (draft) => draft.paymentId },
  SUBJECT: { read: (fields) => ({ subject: readText(fields, "SUBJECT") }), write: (draft) => draft.subject },
  ARBITER: { read: readArbiter, write: (draft) => draft.arbiter },
  DEADLINE: {
    read: (fields) => ({ deadline: readTime(fields, "DEADLINE") }),
    write: (draft) => (draft.deadline === undefined ? undefined : formatTime(draft.deadline)),
  },
  BOUNTY: { read: readBounty, write: (draft) => draft.bounty },
  INPUT_TXIDS: { read: (fields) => ({ inputs: fields.inputs() }), write: (draft) => draft.inputs?.join() },
  PAY_: { read: (fields) => ({ payments: fields.payments() }), write: (draft) => draft.payments?.map(formatPayment) },
  PUBLIC_KEY: { read: (fields) => ({ key: toBase64(fields.bytes("PUBLIC_KEY", 32)) }), write: (draft) => draft.key },
  PAID_COIN: { read: readPaidCoin, write: (draft) => draft.coin },
  POLICY: { read: (fields) => ({ policy: readText(fields, "POLICY") }), write: (draft) => draft.policy },
  ACCOUNT: { read: (fields) => ({ account: login(fields.required("ACCOUNT")) }), write: (draft) => draft.account },
  AFTER_COMMIT: { read: readAfter, write: (draft) => draft.after },
};

/** @typedef {keyof typeof slipFields} FieldName */

/**
 * The fields that each kind has. A kind that is not here cannot be read.
 * @type {Map<string, {required: FieldName[], optional?: FieldName[]}>}
 */
const forms = new Map([
  ["transfer", { required: ["INPUT_TXIDS", "PAY_"], optional: ["FUND"] }],
  ["pay", { required: ["PAYMENT_ID", "PAY_"], optional: ["FUND"] }],
  ["void", { required: ["PAYMENT_ID"], optional: ["FUND"] }],
  ["bounty-open", { required: ["PAYMENT_ID", "SUBJECT", "ARBITER", "DEADLINE", "PAY_"], optional: ["FUND"] }],
  ["bounty-award", { required: ["BOUNTY", "PAY_"], optional: ["FUND"] }],
  ["bounty-cancel", { required: ["BOUNTY"], optional: ["FUND"] }],
  ["register", { required: ["PUBLIC_KEY"], optional: ["PAID_COIN"] }],
  ["rotate", { required: ["PUBLIC_KEY", "AFTER_COMMIT"] }],
  ["recover", { required: ["PUBLIC_KEY", "AFTER_COMMIT"] }],
  ["policy", { required: ["POLICY", "AFTER_COMMIT"] }],
  ["bind", { required: ["ACCOUNT", "AFTER_COMMIT"] }],
  ["fund-create", { required: ["FUND", "SIGNERS", "THRESHOLD"] }],
  ["fund-edit", { required: ["FUND", "SIGNERS", "THRESHOLD", "AFTER_COMMIT"] }],
]);

/** Tells whether a slip of a kind pays by id, so that its block picks its coins. @param {string} kind */
export const picksCoins = (kind) => kind === "pay" || kind === "bounty-open";

/** These are fields in a slip of any kind. A name that came later, such as ACCOUNT, is prose beside the kinds that lack it. */
const reserved = [mark, "POLICY", "EXPIRES", "FUND", "SIGNERS", "THRESHOLD"];

/** Returns the fields that a kind has beyond those of a body. @param {string} kind */
function namesOf(kind) {
  const { required = [], optional = [] } = forms.get(kind) ?? {};
  return [...reserved, ...required, ...optional].filter((name) => name !== "PAY_");
}

/** Returns what tells a field from prose in the slip of a text, or nothing if the text has no slip. @param {string} text */
export function fieldTest(text) {
  const kind = namedLines(text).find(([name]) => name === mark)?.[1];
  if (kind === undefined) return undefined;
  const names = namesOf(kind);
  return (/** @type {string} */ name) => isCommonField(name) || names.includes(name);
}

/** @param {Payment} payment */
function formatPayment({ to, amount, memo }) {
  return memo ? `${to} ${amount} ${memo}` : `${to} ${amount}`;
}

/** @param {Fields} fields */
function readSigners(fields) {
  const signers = list(fields.required("SIGNERS")).map(login);
  need(signers.length > 0, "SIGNERS names nobody");
  return { signers };
}

/** @param {Fields} fields */
function readThreshold(fields) {
  const digits = fields.required("THRESHOLD");
  need(/^\d+$/.test(digits) && Number(digits) < 2 ** 16, "THRESHOLD is not a number of signers");
  return { threshold: Number(digits) };
}

/** @param {Fields} fields */
function readPaymentId(fields) {
  const paymentId = fields.required("PAYMENT_ID");
  need(/^[0-9a-f]{32}$/.test(paymentId) && /[^0]/.test(paymentId), "PAYMENT_ID is not 32 lower-case hex digits, not all zero");
  return { paymentId };
}

/** A coin of zeros is no coin, and so its line has no place. @param {Fields} fields */
function readPaidCoin(fields) {
  const coin = fields.required("PAID_COIN");
  return /^0*$/.test(coin) ? {} : { coin: hash(coin) };
}

/** @param {Fields} fields @param {string} name */
function readText(fields, name) {
  const text = fields.required(name);
  need(!/[\0\p{Surrogate}]/u.test(text), `${name} is not text`);
  return text;
}

/** @param {Fields} fields */
function readArbiter(fields) {
  const arbiter = fields.required("ARBITER");
  need(isOwner(arbiter), "ARBITER is neither a login nor a fund");
  return { arbiter };
}

/** @param {Fields} fields */
function readBounty(fields) {
  const bounty = fields.required("BOUNTY");
  need(isBountyAccount(bounty), "BOUNTY is not bounty/ and 32 lower-case hex digits");
  return { bounty };
}

/** @param {Fields} fields */
function readAfter(fields) {
  const after = fields.required("AFTER_COMMIT");
  need(/^[0-9a-f]{40}$/.test(after), "AFTER_COMMIT is not a commit id");
  return { after };
}

/**
 * Checks the form alone, and throws a BodyError. It leaves out the one rule of form
 * that needs a hash, so read a stranger's text with readSlip.
 * @param {string} text @returns {Slip}
 */
export function parseSlip(text) {
  const kind = new Fields(text, [mark]).required(mark);
  const form = forms.get(kind);
  if (!form) throw new BodyError(`this page knows no slip of the kind “${kind.slice(0, 20)}”`);
  const { required, optional = [] } = form;
  const fields = new Fields(text, namesOf(kind));
  const given = [...required, ...optional.filter((name) => fields.optional(name))];
  /** @type {Partial<Draft>} */
  const content = Object.assign({}, ...given.map((name) => slipFields[name].read(fields)));
  const slip = {
    ...content,
    kind,
    ledgerId: fields.ledgerId(),
    from: login(fields.required("FROM")),
    expires: readTime(fields, "EXPIRES"),
    signature: fields.bytes("SIGNATURE", 64),
  };
  const own = new Set(namedLines(formatSlip(slip)).map(([name]) => name)); // its plain form must fit too
  for (const [name, value] of fields.values) need(!value || own.has(name), `${name} has no place in a slip of the kind ${kind}`);
  return slip;
}

/**
 * Is parseSlip, and also requires that a new bounty's one payment goes to the bounty that its terms name.
 * It returns the error in place of throwing it.
 * @param {string} text @returns {Promise<Slip | BodyError>}
 */
export async function readSlip(text) {
  const slip = attempt(() => parseSlip(text));
  if (slip instanceof BodyError || slip.kind !== "bounty-open") return slip;
  const account = await openedBounty(slip);
  if (slip.payments?.length === 1 && slip.payments[0].to === account) return slip;
  return new BodyError(`it must make one payment, to the bounty that its terms name: ${account}`);
}

/** Returns the account that a slip acts for: its fund if it names one, and else its author. @param {Draft} draft */
export const payerOf = (draft) => (draft.fund ? fundAccount(draft.fund) : draft.from);

/** Returns the account of the bounty that a bounty-open slip opens. Its payments play no part. @param {Draft} draft */
export async function openedBounty(draft) {
  const { ledgerId, paymentId = "", subject = "", arbiter = "", deadline = 0 } = draft;
  const terms = frame("gitcoin/bounty/1", ledgerId, payerOf(draft), paymentId, subject, arbiter, formatTime(deadline));
  return `bounty/${(await sha256(terms)).slice(0, 32)}`;
}

/** Returns the name and the value of each line above SIGNATURE. @param {Draft} draft */
function signedLines(draft) {
  const lines = [[mark, draft.kind], ["LEDGER_ID", draft.ledgerId], ["FROM", draft.from]];
  for (const [name, field] of Object.entries(slipFields)) {
    const value = field.write(draft);
    if (Array.isArray(value)) lines.push(...value.map((item, i) => [name + (i + 1), item]));
    else if (value) lines.push([name, value]);
  }
  return [...lines, ["EXPIRES", formatTime(draft.expires)]];
}

/** Returns the plain form. @param {Slip} slip */
export const formatSlip = (slip) => [...signedLines(slip), ["SIGNATURE", toBase64(slip.signature)]].map((line) => line.join(": ")).join("\n");

/** @param {Draft} draft */
export const slipMessage = (draft) => frame("gitcoin/slip/1", ...signedLines(draft).flat());

/** @param {string} kind @param {string} message */
export const proposalId = (kind, message) => sha256(frame("gitcoin/proposal/1", kind, message));

/** It leaves out the signature, since one message can have many. @param {Draft} draft */
export const slipId = (draft) => proposalId(draft.kind, slipMessage(draft));
