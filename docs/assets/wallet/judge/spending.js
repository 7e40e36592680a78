// The part of a preview that says what a slip does to a balance or to a bounty.

import { sameName, total } from "../../proof/fields.js";
import { payerOf } from "../../proof/slip.js";
import { date, isBounty, money } from "../../view/text.js";
import { includesName } from "../context.js";
import { day } from "../draft.js";
import { fundOf } from "./ballot.js";
import { bountyAt } from "./obstacle.js";
import { payeeWarning } from "./payee.js";

/** @import {Case, Known, Part} from "./preview.js" */
/** @import {Ledger} from "../../ledger.js" */
/** @import {Payment} from "../../proof/fields.js" */
/** @import {Draft} from "../../proof/slip.js" */
/** @import {Account} from "../../types.js" */

/** How long after a fund's payment one like it draws a warning. */
const lookBack = 21 * day;

/** Returns what a slip takes from its payer's balance. @param {Draft} draft */
export const leaving = (draft) => total((draft.payments ?? []).filter((p) => !sameName(p.to, payerOf(draft))));

/** Returns what the next block gives back to an account before it makes any payment. @param {Ledger} ledger @param {Account} account */
export function dueNow(ledger, { due_back: deposits = [], backs = [] }) {
  const pledges = backs.filter((bounty) => !ledger.isOpen(bounty)).map((bounty) => ({ amount: bounty.share }));
  return total([...pledges, ...deposits.filter((deposit) => deposit.due <= ledger.now)]);
}

/** Leaves out the memos and the order, which two people seldom write the same. @param {{to: string, amount: number}[]} payments */
function sumsOf(payments) {
  /** @type {Map<string, number>} */
  const sums = new Map();
  for (const { to, amount } of payments) sums.set(to.toLowerCase(), (sums.get(to.toLowerCase()) ?? 0) + amount);
  return [...sums].sort().join();
}

/** @param {Known} other */
const linkTo = (other) => ({ href: `#/wallet/${other.address}`, label: "See that one" });

/**
 * Returns the pending slips that come out of the balance before this one, or nothing if some are unknown.
 * @param {Case} c @param {Known[]} others @param {Part} part
 */
async function slipsBefore({ ledger, draft, viewer }, others, { warnings }) {
  if (!draft.inputs) return others;
  const { traceInputs } = await import("../coins/trace.js");
  const { earlier, conflicts, complete } = await traceInputs(ledger, draft, others);
  const whose = (/** @type {Known} */ other) => (sameName(other.slip.from, viewer) ? "your" : `${other.slip.from}’s`);
  const parent = earlier.at(-1);
  if (parent) {
    const text = `This lands only after ${whose(parent)} pending payment, so that one must be sent in too.`;
    warnings.push({ id: "waits", text, link: linkTo(parent) });
  }
  for (const other of conflicts) {
    const text = `It conflicts with ${whose(other)} pending payment of ${money(leaving(other.slip))}. Only one of the two can land.`;
    warnings.push({ id: "conflicts", text, link: linkTo(other) });
  }
  if (complete) return earlier;
  const text = "It lands only after an earlier payment that this browser has not seen, so the balance afterwards " +
    "is not known. Approve that one first, or wait until it has landed.";
  warnings.push({ id: "waits-unknown", text });
  return undefined;
}

/** @param {Case} c @param {Account} payer @param {Known[]} others @param {Part} part */
async function addBalance(c, payer, others, part) {
  const { figures, warnings } = part;
  const due = dueNow(c.ledger, payer);
  const amount = leaving(c.draft);
  const before = await slipsBefore(c, others, part);
  figures.balance = payer.balance;
  if (due) figures.due = due;
  if (!before) return;
  const pending = before.reduce((sum, other) => sum + leaving(other.slip), 0);
  if (pending) figures.pending = pending;
  const holds = payer.balance + due;
  if (amount > holds) {
    warnings.push({ id: "short", text: `${payer.name} has ${money(holds)}, which is ${money(amount - holds)} too little for this.` });
  } else if (amount + pending > holds) {
    const text = `With what is pending, ${payer.name} is ${money(amount + pending - holds)} short. Whichever comes last is refused.`;
    warnings.push({ id: "short-with-pending", text });
  } else {
    figures.after = holds - pending - amount;
  }
}

/** @param {Case} c @param {Account} payer @param {Known[]} others @param {Part} part */
function addRepeats({ ledger, draft }, payer, others, { warnings }) {
  const sums = sumsOf(draft.payments ?? []);
  const twin = others.find((other) => sumsOf(other.slip.payments ?? []) === sums);
  if (twin) {
    const text = `A pending slip by ${twin.slip.from} makes the same payment. If both land, it is paid twice.`;
    warnings.push({ id: "pending-alike", text, link: linkTo(twin) });
  }
  if (!draft.fund) return;
  const recent = payer.history.filter((m) => m.from === payer.name && m.time >= ledger.now - lookBack);
  const same = recent.findLast((m, i) => recent[i - 1]?.transfer !== m.transfer &&
    sumsOf(recent.filter((other) => other.transfer === m.transfer)) === sums);
  if (!same) return;
  const text = `${payer.name} made the same payment on ${date(same.time).slice(0, 10)}. This pays it once more.`;
  warnings.push({ id: "paid-before", text, link: { href: `#/tx/${same.transfer}`, label: "See that one" } });
}

/** @param {Case} c @param {string} backTo @param {Part} part */
async function addPayees({ ledger, draft, ballot }, backTo, { warnings }) {
  const payments = (draft.payments ?? []).filter((p) => !isBounty(p.to));
  const names = [...new Map(payments.map((p) => [p.to.toLowerCase(), p.to])).values()];
  const signers = (await fundOf(ledger, draft))?.signers ?? [];
  const cautions = await Promise.all(names.map((name) => payeeWarning(ledger, name, backTo)));
  warnings.push(...cautions.filter((warning) => warning !== undefined));
  for (const name of names) {
    const own = payments.filter((p) => sameName(p.to, name));
    if (own.length > 1) {
      warnings.push({ id: "listed-twice", text: `${name} is listed ${own.length} times, and gets ${money(total(own))} in all.` });
    }
    if (!includesName(signers, name)) continue;
    const vote = includesName(ballot.voters, name) ? "counts even so, since too few others are left" : "does not count";
    warnings.push({ id: "pays-signer", text: `It pays the signer ${name} ${money(total(own))}. Their vote ${vote}.` });
  }
}

/** @param {Case} c @param {Payment} pledge @param {Part} part */
async function addPledge({ ledger, draft }, pledge, { figures, warnings }) {
  const bounty = await bountyAt(ledger, pledge.to);
  const { arbiter, deadline = 0 } = bounty ?? draft;
  figures.pledged = (bounty?.pledged ?? 0) + pledge.amount;
  const text = `A pledge cannot be taken back. The arbiter, ${arbiter}, can award it to anyone, themselves included. ` +
    `What is not awarded by ${date(deadline)} returns to its backers.`;
  warnings.push({ id: "arbiter-decides", text });
  if (bounty && !bounty.can_close) {
    const stuck = `${arbiter} can no longer award this bounty, since a key was recovered. A pledge only waits for the deadline.`;
    warnings.push({ id: "cannot-close", text: stuck });
  }
}

/** Previews a slip that pays from a balance. @param {Case} c @param {Part} part */
export async function previewPayment(c, part) {
  const { ledger, draft, known } = c;
  const payer = await ledger.account(payerOf(draft));
  if (!payer) return;
  const isVersion = (/** @type {Known} */ other) => Boolean(draft.paymentId) && other.slip.paymentId === draft.paymentId;
  const version = known.findLast(isVersion);
  if (version) {
    const text = `It is another version of a pending payment of ${money(leaving(version.slip))}. Only one of the two can land.`;
    part.warnings.push({ id: "replaces", text, link: linkTo(version) });
  }
  const others = known.filter((other) => !isVersion(other));
  await addBalance(c, payer, others, part);
  addRepeats(c, payer, others, part);
  await addPayees(c, draft.paymentId ? payer.name : "", part);
  for (const pledge of (draft.payments ?? []).filter((p) => isBounty(p.to))) await addPledge(c, pledge, part);
}

/** Previews an award, or the cancellation of a bounty. @param {Case} c @param {Part} part */
export async function previewClosing(c, part) {
  const pledged = (await bountyAt(c.ledger, c.draft.bounty ?? ""))?.pledged ?? 0;
  const { payments = [] } = c.draft;
  const awarded = total(payments);
  part.figures.pledged = pledged;
  if (awarded <= pledged) part.figures.returned = pledged - awarded;
  else part.warnings.push({ id: "short", text: `It awards ${money(awarded)}, and only ${money(pledged)} is pledged.` });
  if (payments.some((p) => sameName(p.to, payerOf(c.draft)))) {
    part.warnings.push({ id: "pays-arbiter", text: `It pays the arbiter, ${payerOf(c.draft)}. Every backer will see that.` });
  }
  await addPayees(c, "the backers", part);
}
