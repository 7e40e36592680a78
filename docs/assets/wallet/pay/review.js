// Leads from an order to its signature, by way of the question that a pending payment raises.

import { total } from "../../proof/fields.js";
import { h } from "../../view/dom.js";
import { heading, when } from "../../view/parts.js";
import { money } from "../../view/text.js";
import { confirm } from "../confirm.js";
import { reopenWallet } from "../context.js";
import { orderList } from "../effect.js";
import { callout, form, submit } from "../form.js";

/** @import {Order} from "./plan.js" */
/** @import {Review} from "../confirm.js" */
/** @import {Wallet} from "../context.js" */
/** @import {Steps} from "../steps.js" */
/** @import {Tracked} from "../track.js" */
/** @import {Ledger} from "../../ledger.js" */

/** Each rule set has a planner of its own, and a ledger loads only that one. @param {Wallet} wallet @param {Order} order */
export async function planPayment(wallet, order) {
  const planner = await (wallet.ledger.paysById ? import("../byid/plan.js") : import("../coins/order.js"));
  return planner.planPayment(wallet, order);
}

/** Says why a pending payment cannot be replaced, or returns "". @param {Ledger} ledger @param {Tracked} rival */
export function whyIrreplaceable(ledger, { slip, cancellation }) {
  if (cancellation) return "You have cancelled it. Until that cancellation lands, the payment still can.";
  if (!ledger.paysById || slip.paymentId) return "";
  return "It was signed before this ledger adopted rules 2, so nothing can take its place. If it is sent in, it can land.";
}

/** @param {Steps} steps @param {Wallet} wallet @param {Order} order @param {Tracked[]} rivals @param {string} [news] */
function ask(steps, { ledger }, order, rivals, news) {
  /** @param {Partial<Order>} choice */
  const choose = (choice) => async () => reviewOrder(steps, { ...order, ...choice })(await reopenWallet());
  /** @param {Tracked} rival */
  const offer = (rival) => {
    const payments = rival.slip.payments ?? [];
    const obstacle = whyIrreplaceable(ledger, rival);
    const effect = payments.length > 1 ? "The new payment takes the place of this whole list." : "The new payment takes its place.";
    const status = rival.state === "pending" ? "still pending" : "not known to have landed";
    return h("div.card",
      h("div.card-top", h("h2", "Signed ", when(rival.entry.signed), `, ${status}`), h("a", { href: `#/wallet/${rival.address}` }, "Open it")),
      orderList(payments),
      obstacle ? h("p.padded.muted", obstacle) : form(choose({ replacing: rival.address }), h("p.muted", effect), submit("Replace it")));
  };
  steps.next([
    heading("Replace it, or pay both?", `You are about to pay ${money(total(order.payments))}, and an earlier payment to the same recipient ` +
      "has not landed. You may have made this payment already."),
    news && callout("accent", h("p", news)),
    rivals.map(offer),
    h("div.card", form(choose({ both: true }), h("p", "If the new payment is for something else, make it as well."),
      [submit("Pay both", false), steps.backButton("Change it")])),
  ]);
}

/** @param {Steps} steps @param {Order} order */
export function reviewOrder(steps, order) {
  /** @type {Review} */
  const review = async (wallet, news) => {
    const planned = await planPayment(wallet, order);
    if ("rivals" in planned) return ask(steps, wallet, order, planned.rivals, news);
    // What another tab has signed is a new reason to ask.
    return confirm(steps, planned, reviewOrder(steps, { ...order, both: false }), news);
  };
  return review;
}
