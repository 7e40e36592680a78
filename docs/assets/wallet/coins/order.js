// Turns what a holder has asked for into one signed and stored slip.

import { sameName, total } from "../../proof/fields.js";
import { slipId } from "../../proof/slip.js";
import { money } from "../../view/text.js";
import { sign } from "../key.js";
import { Problem } from "../problem.js";
import { chooseCoins, now, survey } from "./purse.js";
import { load, save } from "../store.js";

/** @import {Purse} from "./purse.js" */
/** @import {Ledger} from "../../ledger.js" */
/** @import {Bytes} from "../../proof/bytes.js" */
/** @import {Payment} from "../../proof/fields.js" */
/** @import {Account, Movement} from "../../types.js" */
/** @typedef {{to: string, amount: number, time: number, landed: boolean, address: string}} Repeat An earlier payment that looks like this one. */
/** @typedef {Awaited<ReturnType<typeof prepare>>} Plan */

const day = 86400;

/** @param {Payment} a @param {{to: string, amount: number}} b */
const alike = (a, b) => sameName(a.to, b.to) && a.amount === b.amount;

/** @param {Payment[]} a @param {Payment[]} b */
const sameOrder = (a, b) => a.length === b.length && a.every((p, i) => alike(p, b[i]) && p.memo === b[i].memo);

/** Returns the link that asks for some payments. @param {Payment[]} order */
export const addressOf = (order) => `#/send?${new URLSearchParams(order.flatMap((p) => [["to", p.to], ["amount", String(p.amount)], ["memo", p.memo]]))}`;

/**
 * A memo may name what is paid for, so the same one counts however old it is. A
 * payment that was cancelled too late counts at any amount: this may be its correction.
 * @param {Purse} purse @param {Payment[]} order @param {number} since @returns {Repeat[]}
 */
function repeatsOf({ account, payments }, order, since) {
  const pending = payments.filter((a) => a.state === "pending").flatMap((a) => a.order
    .filter((earlier) => order.some((p) => alike(p, earlier)))
    .map(({ to, amount }) => ({ to, amount, time: a.entry.signed, landed: false, address: `#/wallet/${a.entry.payment}` })));
  const unwanted = new Set(payments.filter((a) => a.entry.cancelled).map((a) => a.id.slice(0, 32)));
  /** @param {Payment} p @param {Movement} m */
  const repeats = (p, m) => (alike(p, m) ? m.time >= since || p.memo === m.memo : sameName(p.to, m.to) && m.time >= since && unwanted.has(m.transfer ?? ""));
  const landed = account.history
    .filter((m) => m.from === account.name && order.some((p) => repeats(p, m)))
    .map(({ to, amount, time, transfer }) => ({ to, amount, time, landed: true, address: `#/tx/${transfer}` }));
  return [...landed, ...pending].reverse();
}

/** Whoever has not paid since a move may never have seen the old home's last blocks. @param {Ledger} ledger @param {Account} account */
function lastSeen({ summary, tip }, { name, history }) {
  const moved = summary.departures?.at(-1)?.time;
  return moved && !history.some((m) => m.from === name && m.time > moved) ? moved : tip.time;
}

/** Says what would be signed, or throws a Problem. @param {Ledger} ledger @param {Payment[]} order */
export async function prepare(ledger, order) {
  const { ledger_id: ledgerId, max_amount: most } = ledger.policy;
  const stored = await load(ledgerId);
  const { holder } = stored;
  const account = holder && (await ledger.account(holder.name));
  if (!holder || !account || account.keys.at(-1)?.key !== holder.key || account.unbound ||
    ledger.summary.failure || ledger.summary.elsewhere || !ledger.policy.slips) {
    throw new Problem("The ledger or this wallet has changed since the page was opened. Reload it.");
  }
  if (most && total(order) > most) throw new Problem(`This ledger allows at most ${money(most)} in one payment.`);
  const purse = await survey(ledger, account, stored.slips);
  const retried = purse.payments.findLast((a) => a.state !== "landed" && a.state !== "pending" && sameOrder(a.order, order))?.entry.payment;
  // By the ledger's clock, since this machine's may be days ahead.
  const begun = Math.min(stored.slips.find((e) => e.payment === retried)?.signed ?? Infinity, lastSeen(ledger, account));
  const inputs = chooseCoins(purse, total(order));
  const draft = {
    kind: "transfer", ledgerId, from: account.name, inputs: inputs.map((c) => c.id).sort(), payments: order,
    expires: now(ledger) + ledger.policy.expiry_hours * 3600,
  };
  // Or a slip that is signed again at once would be the very one that was cancelled.
  while (purse.attempts.some((a) => a.expires === draft.expires)) draft.expires++;
  return { ledger, stored, holder, purse, inputs, draft, retried, repeats: repeatsOf(purse, order, begun - 2 * day) };
}

/** Signs a plan, unless another tab has got in between. Nobody sees a slip that is not stored. @param {Plan} plan @param {Bytes} seed */
export async function commit({ ledger, stored, inputs, draft, retried }, seed) {
  const entry = { text: await sign(seed, draft), funds: total(inputs), signed: now(ledger), moves: ledger.moves, payment: retried ?? (await slipId(draft)) };
  await save(draft.ledgerId, stored, { slips: [...stored.slips, entry] });
  return entry;
}
