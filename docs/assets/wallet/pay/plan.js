// What planning a payment is under either rule set. byid/plan.js and coins/order.js each do the rest.

import { plainSubject } from "../../bounties.js";
import { sameName } from "../../proof/fields.js";
import { payerOf } from "../../proof/slip.js";
import { isFund, money } from "../../view/text.js";
import { day, pays } from "../draft.js";
import { Problem } from "../problem.js";

/** @import {Plan, Repeat} from "../plan.js" */
/** @import {Tracked} from "../track.js" */
/** @import {Ledger} from "../../ledger.js" */
/** @import {Payment} from "../../proof/fields.js" */
/** @import {Account, Movement} from "../../types.js" */

/**
 * @typedef {object} Order What a holder asks to pay.
 * @property {string} payer The holder, or one of their funds.
 * @property {Payment[]} payments
 * @property {{subject: string, arbiter: string, deadline: number}} [opens] The one payment then opens a bounty, and names nobody.
 * @property {string} [link] The `id` of the link that asked for it.
 * @property {string} [replacing] The address of the payment whose place it takes.
 * @property {boolean} [both] It is meant beside whatever is pending.
 *
 * @typedef {Plan | {rivals: Tracked[]}} Planned With rivals, the holder must first say whether the order replaces one.
 */

/** @param {Payment} a @param {{to: string, amount: number}} b */
export const alike = (a, b) => sameName(a.to, b.to) && a.amount === b.amount;

/** @param {Payment[]} a @param {Payment[]} b */
export const sameOrder = (a, b) => a.length === b.length && a.every((p, i) => alike(p, b[i]) && p.memo === b[i].memo);

/** @param {string} payer @param {number} has @param {number} amount */
export function tooLittle(payer, has, amount) {
  const subject = isFund(payer) ? `${payer} has` : "You have";
  return new Problem(`${subject} ${money(has)} to spend, which is ${money(amount - has)} too little.`);
}

/** Returns those of some slips that pay a recipient of an order from the same account. @param {Order} order @param {Tracked[]} slips */
export function rivalsOf({ payer, payments, opens, replacing, both }, slips) {
  if (replacing || both) return [];
  /** @param {Tracked} t */
  const overlaps = ({ slip }) => {
    if (opens) return slip.subject !== undefined && plainSubject(slip.subject) === plainSubject(opens.subject);
    return slip.payments?.some((earlier) => payments.some((p) => sameName(p.to, earlier.to)));
  };
  return slips.filter((t) => pays(t.slip) && sameName(payerOf(t.slip), payer) && overlaps(t));
}

/** Returns the payment that an order replaces, which must not be settled. @param {Order} order @param {Tracked[]} tracked */
export function replacedBy({ replacing, payer }, tracked) {
  if (!replacing) return undefined;
  const replaced = tracked.find((t) => t.address === replacing);
  if (!replaced || !sameName(payerOf(replaced.slip), payer)) {
    throw new Problem(`This browser remembers no such payment of ${payer}. Go to your wallet, and open it from there.`);
  }
  if (replaced.state === "landed") {
    throw new Problem("The earlier payment has landed meanwhile, so it cannot be replaced. Nothing was signed.");
  }
  return replaced;
}

/** Whoever has not paid since a move may never have seen the old home's last blocks. @param {Ledger} ledger @param {Account} account */
function lastSeen({ summary, tip }, { name, history }) {
  const moved = summary.departures?.at(-1)?.time;
  return moved && !history.some((m) => m.from === name && m.time > moved) ? moved : tip.time;
}

/**
 * Returns the landed payments that an order may repeat, newest first: those of the ledger's last two days.
 * A memo may name what is paid for, so the same one counts however old it is.
 * A payment that was cancelled too late counts at any amount, since this may be its correction.
 * @param {Ledger} ledger @param {Account} payer @param {Payment[]} payments
 * @param {{unwanted: string[], begun?: number}} known The ids of slips that were cancelled, and when the payment was first signed.
 * @returns {Repeat[]}
 */
export function repeatsOf(ledger, payer, payments, { unwanted, begun = Infinity }) {
  // By the ledger's clock, since this machine's may be days ahead.
  const since = Math.min(begun, lastSeen(ledger, payer)) - 2 * day;
  const regretted = new Set(unwanted.map((id) => id.slice(0, 32)));
  /** @param {Payment} p @param {Movement} m */
  const repeats = (p, m) => {
    if (alike(p, m)) return m.time >= since || p.memo === m.memo;
    return sameName(p.to, m.to) && m.time >= since && regretted.has(m.transfer ?? "");
  };
  return payer.history.filter((m) => m.from === payer.name && payments.some((p) => repeats(p, m))).reverse();
}
