// Plans a payment under rules 2. All that the wallet chooses is its id.

import { toHex } from "../../proof/bytes.js";
import { sameName, total } from "../../proof/fields.js";
import { currentId, fromLink } from "../../proof/paymentid.js";
import { openedBounty, payerOf } from "../../proof/slip.js";
import { actingFor, draftOf } from "../draft.js";
import { dueNow } from "../judge/spending.js";
import { repeatsOf, replacedBy, rivalsOf, tooLittle } from "../pay/plan.js";
import { planSlip } from "../plan.js";
import { Problem } from "../problem.js";
import { track } from "../track.js";

/** @import {Wallet} from "../context.js" */
/** @import {Content} from "../draft.js" */
/** @import {Order, Planned} from "../pay/plan.js" */
/** @import {Tracked} from "../track.js" */
/** @import {Ledger} from "../../ledger.js" */
/** @import {Slip} from "../../proof/slip.js" */
/** @import {UsedId} from "../../types.js" */

/**
 * @typedef {object} LinkStatus
 * @property {string} id Under which the link pays now.
 * @property {UsedId} [paid]
 * @property {Tracked} [pending] What this browser has signed under that id.
 */

const randomId = () => toHex(crypto.getRandomValues(new Uint8Array(16)));

/**
 * A link's id is the same on every device. But a link whose payment has replaced another has taken
 * that one's id, and only this browser knows so.
 * @param {Ledger} ledger @param {Tracked[]} tracked @param {string} payer @param {string} link @returns {Promise<LinkStatus>}
 */
export async function linkStatus(ledger, tracked, payer, link) {
  const own = tracked.filter(({ slip }) => slip.kind !== "void" && sameName(payerOf(slip), payer));
  let { id, paid } = await currentId(ledger, payer, fromLink, link);
  const taken = own.findLast((t) => t.entry.link === link)?.slip.paymentId;
  if (taken && !paid) {
    const used = await ledger.usedId(payer, taken);
    if (used?.kind !== "void") {
      id = taken;
      paid = used;
    }
  }
  return { id, paid, pending: own.find((t) => t.slip.paymentId === id && t.state === "pending") };
}

/** @param {Ledger} ledger @param {Tracked[]} tracked @param {Order} order */
async function idOfLink(ledger, tracked, { payer, link = "" }) {
  const { id, paid, pending } = await linkStatus(ledger, tracked, payer, link);
  if (paid) throw new Problem("This link has been paid already, and it pays only once. Nothing was signed.");
  if (pending) throw new Problem("You have signed this link’s payment already. It is pending in your wallet.");
  return id;
}

/** @param {Ledger} ledger @param {Tracked} replaced */
async function idOfReplaced(ledger, { slip }) {
  if (!slip.paymentId) throw new Problem("That payment was signed before this ledger adopted rules 2, and cannot be replaced.");
  const used = await ledger.usedId(payerOf(slip), slip.paymentId);
  if (!used) return slip.paymentId;
  throw new Problem(used.kind === "void"
    ? "The earlier payment is cancelled, so there is nothing to replace. Make a new payment."
    : "Another version of the earlier payment has landed, so it cannot be replaced. Nothing was signed.");
}

/** @param {Wallet} wallet @param {Order} order @param {string} paymentId @returns {Promise<Content>} */
async function contentOf({ ledger, account }, { payer, payments, opens }, paymentId) {
  const content = { kind: "pay", ...actingFor(account.name, payer), paymentId, payments };
  if (!opens) return content;
  const opening = { ...content, ...opens, kind: "bounty-open" };
  return { ...opening, payments: [{ ...payments[0], to: await openedBounty(draftOf(ledger, opening)) }] };
}

/** Returns the slips that landed though their author had cancelled or corrected them. @param {Tracked[]} tracked */
function unwantedOf(tracked) {
  const tooLate = tracked.filter((t) => t.slip.kind === "void" && t.state === "refused").flatMap((t) => t.decidedBy ?? []);
  return [...tooLate, ...tracked.filter((t) => t.entry.withdrawn || t.successor).map((t) => t.id)];
}

/** Says what would be signed, or throws a Problem. @param {Wallet} wallet @param {Order} order @returns {Promise<Planned>} */
export async function planPayment(wallet, order) {
  const { ledger } = wallet;
  const payer = await ledger.account(order.payer);
  if (!payer) throw new Problem(`There is no ${order.payer} on this ledger.`);
  const has = payer.balance + dueNow(ledger, payer);
  const tracked = await track(wallet);
  const linked = order.link ? await idOfLink(ledger, tracked, order) : undefined;
  const replaced = replacedBy(order, tracked);
  const id = replaced ? await idOfReplaced(ledger, replaced) : linked ?? randomId();

  const content = await contentOf(wallet, { ...order, payer: payer.name }, id);
  const plan = await planSlip(wallet, content, { link: order.link, tracked });
  if (total(order.payments) > has) throw tooLittle(payer.name, has, total(order.payments));
  const rivals = rivalsOf(order, tracked.filter((t) => t.mayLand && t.slip.paymentId !== id));
  if (rivals.length) return { rivals };
  return { ...plan, repeats: repeatsOf(ledger, payer, order.payments, { unwanted: unwantedOf(tracked) }) };
}

/** Plans the slip that cancels a payment for good. @param {Wallet} wallet @param {Slip} payment */
export async function planVoid(wallet, payment) {
  const { paymentId = "" } = payment;
  const used = await wallet.ledger.usedId(payerOf(payment), paymentId);
  if (used?.kind === "void") throw new Problem("This payment is cancelled already.");
  if (used) throw new Problem("This payment has landed, and cannot be cancelled.");
  return planSlip(wallet, { kind: "void", ...actingFor(wallet.account.name, payerOf(payment)), paymentId });
}
