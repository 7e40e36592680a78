// Plans a payment under rules 1, where the wallet picks the coins.

import { total } from "../../proof/fields.js";
import { slipId } from "../../proof/slip.js";
import { actingFor, draftOf } from "../draft.js";
import { repeatsOf, replacedBy, rivalsOf, sameOrder } from "../pay/plan.js";
import { requireNoObstacle } from "../plan.js";
import { Problem } from "../problem.js";
import { pendingOf, track } from "../track.js";
import { chooseCoins, requireFresh, survey } from "./purse.js";
import { asTracked } from "./track.js";

/** @import {Wallet} from "../context.js" */
/** @import {Order, Planned} from "../pay/plan.js" */
/** @import {Entry} from "../store.js" */

/** Returns the entries with one payment cancelled, so that the next slip conflicts with it. @param {Entry[]} entries @param {string} [payment] */
export const withCancelled = (entries, payment) => entries.map((e) => (e.payment === payment ? { ...e, cancelled: true } : e));

/** Says what would be signed, or throws a Problem. @param {Wallet} wallet @param {Order} order @returns {Promise<Planned>} */
export async function planPayment(wallet, order) {
  const { ledger, stored, account } = wallet;
  const { payments } = order;
  const payer = await ledger.account(order.payer);
  if (!payer) throw new Problem(`There is no ${order.payer} on this ledger.`);
  const content = { kind: "transfer", ...actingFor(account.name, payer.name), payments };
  await requireNoObstacle(wallet, draftOf(ledger, content));

  const before = await survey(ledger, payer, stored.slips);
  requireFresh(before.attempts);
  const own = before.payments.map((a) => asTracked(ledger, a));
  const rivals = rivalsOf(order, own.filter((t) => t.attempt.state === "pending"));
  if (rivals.length) return { rivals };
  const replaces = replacedBy(order, own);
  const entries = withCancelled(stored.slips, replaces?.address);
  const purse = replaces ? await survey(ledger, payer, entries) : before;
  const lapsed = purse.payments.filter((a) => a.state !== "landed" && a.state !== "pending");
  const retried = replaces?.address ?? lapsed.findLast((a) => sameOrder(a.order, payments))?.entry.payment;

  const inputs = chooseCoins(purse, total(payments));
  const draft = draftOf(ledger, { ...content, inputs: inputs.map((c) => c.id).sort() });
  // Or a slip that is signed again at once would be the very one that was cancelled.
  while (purse.attempts.some((a) => a.slip.expires === draft.expires)) draft.expires++;
  const address = retried ?? (await slipId(draft));
  const entry = { funds: total(inputs), signed: ledger.now, moves: ledger.moves, payment: address };
  const approved = draft.fund ? pendingOf(await track(wallet)).filter((t) => t.entry.vote) : [];
  return {
    wallet,
    draft,
    address,
    replaces,
    pending: [...purse.payments.filter((a) => a.state === "pending").map((a) => asTracked(ledger, a)), ...approved],
    repeats: repeatsOf(ledger, payer, payments, {
      unwanted: purse.payments.filter((a) => a.entry.cancelled).map((a) => a.id),
      begun: entries.find((e) => e.payment === retried)?.signed,
    }),
    record: (text) => ({ slips: [...entries, { ...entry, text }] }),
  };
}
