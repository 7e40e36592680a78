// The page for a link whose payment has been made, or signed, already.

import { h } from "../../view/dom.js";
import { heading, when } from "../../view/parts.js";
import { payersOf } from "../context.js";
import { orderCard } from "../effect.js";
import { go } from "../form.js";
import { track } from "../track.js";
import { linkStatus } from "./plan.js";

/** @import {Wallet} from "../context.js" */
/** @import {Child} from "../../view/dom.js" */
/** @import {View} from "../../types.js" */

/** @param {string} title @param {Child} lead @param {Child} payments @param {Child} action @returns {View} */
function page(title, lead, payments, action) {
  return { title, live: true, content: h("div.wallet", heading(title, lead), payments, h("div.actions", action, go("#/wallet", "Your wallet"))) };
}

/** Returns nothing if the link has yet to pay, from the holder and from each of their funds. @param {Wallet} wallet @param {string} link */
export async function followedBefore(wallet, link) {
  const { ledger } = wallet;
  const tracked = await track(wallet);
  for (const payer of await payersOf(wallet)) {
    const { paid, pending } = await linkStatus(ledger, tracked, payer, link);
    if (paid) {
      const history = (await ledger.account(payer))?.history ?? [];
      const payments = history.filter((m) => m.transfer === paid.proposal.slice(0, 32));
      return page("This link has been paid", [`${payer} paid it `, when(paid.time), ". It pays only once, so nothing is left to do."],
        orderCard(payments), go(`#/tx/${paid.proposal}`, "See the transaction", true));
    }
    if (pending) {
      return page("You have signed this already", "Its payment is pending. The link pays only once, however often you follow it.",
        orderCard(pending.slip.payments ?? []), go(`#/wallet/${pending.address}`, "See the payment", true));
    }
  }
  return undefined;
}
