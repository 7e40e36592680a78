// Finds what a snapshot shows to stand in a slip's way, so that nobody signs,
// approves or waits for a slip that the ledger would refuse. The ledger's own
// judge has the last word. A short balance is no obstacle, since it can be mended.

import { findBounties } from "../../bounties.js";
import { verifySignature } from "../../proof/bytes.js";
import { sameName, total } from "../../proof/fields.js";
import { moveIn } from "../../proof/moving.js";
import { payerOf, slipMessage } from "../../proof/slip.js";
import { date, isBounty, isFund, money, shortOwner } from "../../view/text.js";
import { includesName } from "../context.js";
import { asksForKey, day, pays } from "../draft.js";
import { fundOf, keyOf } from "./ballot.js";
import { councilOf, differences, readPolicy } from "./policy.js";

/** @import {Ledger} from "../../ledger.js" */
/** @import {Draft, Slip} from "../../proof/slip.js" */
/** @import {Bounty} from "../../types.js" */
/** @typedef {(ledger: Ledger, draft: Draft) => Promise<string>} Rule Returns a sentence, or "" if the slip passes. */

export const maxSubject = 300;
const maxBountyDays = 3660;
const maxSigners = 100;

/** @param {Ledger} ledger @param {string} account @returns {Promise<Bounty | undefined>} */
export const bountyAt = async (ledger, account) => (await findBounties(ledger, account))[0];

/** Says why a bounty takes no more slips, or returns "". @param {Ledger} ledger @param {Bounty} bounty */
export function whyClosed(ledger, bounty) {
  if (ledger.isOpen(bounty)) return "";
  if (bounty.closing === "awarded" || bounty.closing === "cancelled") return `This bounty is closed: it was ${bounty.closing}.`;
  return `This bounty is closed: its deadline, ${date(bounty.deadline)}, has passed.`;
}

/** @type {Rule} */
async function checkLedger(ledger, draft) {
  if (draft.ledgerId !== ledger.policy.ledger_id) return `It is for another ledger, ${draft.ledgerId}.`;
  if (!ledger.paysById && (draft.paymentId || draft.bounty)) return "It needs rules 2, which this ledger has not adopted.";
  return "";
}

/** @type {Rule} */
async function checkAuthor(ledger, draft) {
  if (!draft.fund || draft.kind === "fund-create") return "";
  const fund = await fundOf(ledger, draft);
  if (!fund) return `There is no ${payerOf(draft)} on this ledger.`;
  if (!includesName(fund.signers, draft.from)) return `${draft.from} is no signer of ${payerOf(draft)}.`;
  if (includesName(fund.unconfirmed ?? [], draft.from)) {
    return `The key of ${draft.from} was recovered, and the other signers of ${payerOf(draft)} have not confirmed it.`;
  }
  return "";
}

/** Says why a person or a fund cannot be paid, or returns "". @param {Ledger} ledger @param {string} name */
export async function whyUnpayable(ledger, name) {
  const account = await ledger.account(name);
  if (isFund(name)) return account ? "" : `There is no ${name} on this ledger.`;
  if (account?.has_key || !ledger.policy.registered_recipients_only) return "";
  return `${name} has no key yet, and this ledger pays only those who have joined.`;
}

/** @param {Ledger} ledger @param {Draft} draft @param {{to: string, amount: number}} pledge */
async function checkPledge(ledger, { kind }, { to, amount }) {
  if (kind === "bounty-open") return "";
  if (kind !== "pay") return "It pays a bounty, which only a pledge can do.";
  const bounty = await bountyAt(ledger, to);
  if (!bounty) return `There is no ${shortOwner(to)} on this ledger.`;
  const tooSmall = `This bounty has so many pledges that it takes only those of ${money(bounty.least)} or more.`;
  return whyClosed(ledger, bounty) || (amount < bounty.least ? tooSmall : "");
}

/** @type {Rule} */
async function checkPayments(ledger, draft) {
  const { payments = [] } = draft;
  const most = ledger.policy.max_amount;
  const leaving = total(payments.filter((p) => !sameName(p.to, payerOf(draft))));
  if (most && pays(draft) && leaving > most) return `This ledger allows at most ${money(most)} in one payment.`;
  const reasons = payments.map((p) => (isBounty(p.to) ? checkPledge(ledger, draft, p) : whyUnpayable(ledger, p.to)));
  return (await Promise.all(reasons)).find(Boolean) ?? "";
}

/** @type {Rule} */
async function checkInputs(ledger, { inputs = [] }) {
  const named = await Promise.all(inputs.map((id) => ledger.coin(id)));
  const spender = named.find((input) => input?.spent_by)?.spent_by;
  return spender ? `It conflicts with the transaction ${spender.slice(0, 10)}, which has landed.` : "";
}

/** @type {Rule} */
async function checkTerms(ledger, { subject = "", arbiter = "", deadline = 0 }) {
  if ([...subject].length > maxSubject || /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/u.test(subject)) {
    return `A subject is one line of at most ${maxSubject} characters, none of them hidden.`;
  }
  const account = await ledger.account(arbiter);
  if (!account?.has_key && !account?.terms) return `The arbiter ${arbiter} is neither a fund nor a person with a key.`;
  if (deadline <= ledger.now) return `Its deadline, ${date(deadline)}, has passed.`;
  return deadline > ledger.now + maxBountyDays * day ? "Its deadline is more than ten years away." : "";
}

/** @type {Rule} */
async function checkClosing(ledger, draft) {
  const bounty = await bountyAt(ledger, draft.bounty ?? "");
  if (!bounty) return `There is no ${shortOwner(draft.bounty ?? "")} on this ledger.`;
  if (!ledger.isOpen(bounty)) return whyClosed(ledger, bounty);
  if (!sameName(bounty.arbiter, payerOf(draft))) return `Only its arbiter, ${bounty.arbiter}, can award or cancel this bounty.`;
  if (bounty.can_close) return "";
  return `The key of ${bounty.arbiter} was recovered after this bounty opened. Its pledges return at its deadline.`;
}

/** Returns the place of the block that a slip was signed after. A snapshot that is older than the slip has none. @param {Ledger} ledger @param {Draft} draft */
const placeOfAfter = async (ledger, { after = "" }) => (await ledger.places("block", after)).at(0);

/** Tells whether the last of some events came after a slip was signed. @param {Ledger} ledger @param {Draft} draft @param {{block: string}[]} events */
async function changedSince(ledger, draft, events) {
  const signed = await placeOfAfter(ledger, draft);
  const [changed = 0] = await ledger.places("block", events.at(-1)?.block ?? "");
  return signed !== undefined && changed > signed;
}

/** @param {Ledger} ledger @param {string[]} names @param {string} role */
async function checkNames(ledger, names, role) {
  const twice = names.find((name, i) => includesName(names.slice(0, i), name));
  if (twice) return `${twice} is listed twice.`;
  const keys = await Promise.all(names.map((name) => keyOf(ledger, name)));
  const keyless = names.find((_, i) => !keys[i]);
  return keyless ? `${keyless} has not joined this ledger, and ${role} needs a key.` : "";
}

/** @type {Rule} */
async function checkFund(ledger, draft) {
  const { signers = [], threshold = 0 } = draft;
  const terms = (await ledger.account(payerOf(draft)))?.terms ?? [];
  const now = terms.at(-1);
  if (now && draft.kind === "fund-create") return `${payerOf(draft)} exists already.`;
  if (await changedSince(ledger, draft, terms)) return `${payerOf(draft)} has changed since this was signed.`;
  if (signers.length > maxSigners) return `A fund has at most ${maxSigners} signers.`;
  if (threshold < 1 || threshold > signers.length) {
    return `The number of signatures must be from 1 to the number of signers, which is ${signers.length}.`;
  }
  if (now && !now.unconfirmed?.length && now.threshold === threshold && sameName(now.signers.join(), signers.join())) {
    return `${payerOf(draft)} has those signers and that threshold already.`;
  }
  return checkNames(ledger, signers, "a signer");
}

/** @type {Rule} */
async function checkPolicy(ledger, draft) {
  const next = readPolicy(draft.policy ?? "");
  if (!next) return "Its POLICY line is no policy.";
  const signed = await placeOfAfter(ledger, draft);
  const later = signed === undefined ? [] : await ledger.list("blocks").slice(signed + 1, Infinity);
  if (later.some((block) => block.kinds.policy)) return "The policy has changed since this was signed.";
  if (next.ledger_id !== ledger.policy.ledger_id) return "It changes the ledger’s id, which no vote can do.";
  if (!(await differences(ledger, next)).length) return "It changes nothing.";
  if (next.paid_registration && !councilOf(next).length) {
    return "This ledger needs a council, since whoever is paid can join it with no vote.";
  }
  return checkNames(ledger, councilOf(next), "a council member");
}

/** @type {Rule} */
async function checkKey(ledger, draft) {
  const account = await ledger.account(draft.from);
  if (draft.kind === "register") return account?.has_key ? `${account.name} has joined already.` : "";
  if (!account?.has_key) return `${draft.from} has no key on this ledger.`;
  if (draft.kind === "recover" && !ledger.policy.key_recovery) return "This ledger’s policy forbids recovering a lost key.";
  return (await changedSince(ledger, draft, account.keys)) ? `The key of ${account.name} has changed since this was signed.` : "";
}

/** The rules of each kind, beside those that every slip must meet. @type {Record<string, Rule[]>} */
const rules = {
  transfer: [checkPayments, checkInputs],
  pay: [checkPayments],
  "bounty-open": [checkTerms, checkPayments],
  "bounty-award": [checkClosing, checkPayments],
  "bounty-cancel": [checkClosing],
  "fund-create": [checkFund],
  "fund-edit": [checkFund],
  policy: [checkPolicy],
  register: [checkKey],
  rotate: [checkKey],
  recover: [checkKey],
};

/** Says why the ledger would refuse a slip that has not landed, or returns "". @type {Rule} */
export async function obstacleTo(ledger, draft) {
  for (const rule of [checkLedger, checkAuthor, ...(rules[draft.kind] ?? [])]) {
    const reason = await rule(ledger, draft);
    if (reason) return reason;
  }
  return "";
}

/** Tells whether a slip bears the signature that the ledger asks of it now. @param {Ledger} ledger @param {Slip} slip */
export async function isSigned(ledger, slip) {
  const key = asksForKey(slip) ? slip.key : await keyOf(ledger, slip.from);
  return verifySignature(key ?? "", slipMessage(slip), slip.signature);
}

/** Tells whether a slip's votes can be lines in a file. A move can come so on any ledger. @param {Ledger} ledger @param {Slip} slip */
export const canBeFiled = (ledger, slip) => !ledger.hasForge || Boolean(moveIn(ledger, slip));
