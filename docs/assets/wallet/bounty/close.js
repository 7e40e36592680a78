// Lets an arbiter, or a signer of a fund that is one, award a bounty or cancel it.

import { total } from "../../proof/fields.js";
import { h } from "../../view/dom.js";
import { heading } from "../../view/parts.js";
import { money } from "../../view/text.js";
import { reviewOf } from "../confirm.js";
import { includesName, payersOf, reopenWallet } from "../context.js";
import { actingFor } from "../draft.js";
import { form, submit } from "../form.js";
import { askedIn, recipientFields } from "../pay/recipients.js";
import { planSlip } from "../plan.js";
import { Problem } from "../problem.js";
import { Steps } from "../steps.js";
import { accountOf, bountyCard, openBounty } from "./find.js";

/** @import {Wallet} from "../context.js" */
/** @import {Payment} from "../../proof/fields.js" */
/** @import {Route, View} from "../../types.js" */

/** Returns an open bounty that the holder signs for, or throws a Problem. @param {Wallet} wallet @param {string} id */
async function arbitrated(wallet, id) {
  const bounty = await openBounty(wallet.ledger, id);
  if (includesName(await payersOf(wallet), bounty.arbiter)) return bounty;
  throw new Problem(`Only its arbiter, ${bounty.arbiter}, can award or cancel this bounty. This wallet is ${wallet.holder.name}’s.`);
}

/** With no payments, the plan cancels the bounty. @param {Wallet} wallet @param {string} id @param {Payment[]} [payments] */
async function planClosing(wallet, id, payments) {
  const bounty = await arbitrated(wallet, id);
  const awarded = total(payments ?? []);
  if (awarded > bounty.pledged) {
    throw new Problem(`That is ${money(awarded)} in all, and ${money(bounty.pledged)} is pledged. Lower an amount.`);
  }
  const kind = payments ? "bounty-award" : "bounty-cancel";
  return planSlip(wallet, { kind, ...actingFor(wallet.account.name, bounty.arbiter), bounty: accountOf(bounty), payments });
}

/** @param {Wallet} wallet @param {Route} route @returns {Promise<View>} */
export async function award(wallet, { query }) {
  const bounty = await arbitrated(wallet, query.get("bounty") ?? "");
  const asked = askedIn(query);
  if (asked.length === 1) asked[0].amount ||= String(bounty.pledged);
  const winners = await recipientFields(wallet.ledger, wallet.account.name, asked, "the backers");
  const steps = new Steps();
  const proceed = async () => {
    const latest = await reopenWallet();
    const payments = await winners.read(latest.ledger, "");
    await reviewOf(steps, (w) => planClosing(w, bounty.id, payments))(latest);
  };
  return {
    title: "Award a bounty",
    content: steps.start([
      heading("Award a bounty", "To split it, add a recipient. Whatever you do not award returns to its backers."),
      bountyCard(bounty),
      h("div.card", form(proceed, winners.fields, [submit("Review"), winners.addButton])),
    ]),
  };
}

/** @param {Wallet} wallet @param {Route} route @returns {Promise<View>} */
export async function cancelBounty(wallet, { query }) {
  const steps = new Steps();
  await reviewOf(steps, (w) => planClosing(w, query.get("bounty") ?? ""))(wallet);
  return { title: "Cancel a bounty", content: steps.element };
}
