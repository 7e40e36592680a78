// Asks whom to pay. A link only fills this form in.

import { sameName } from "../../proof/fields.js";
import { payerOf } from "../../proof/slip.js";
import { h } from "../../view/dom.js";
import { heading, state } from "../../view/parts.js";
import { reopenWallet } from "../context.js";
import { callout, form, go, submit } from "../form.js";
import { Steps } from "../steps.js";
import { track } from "../track.js";
import { payerField } from "./payer.js";
import { askedIn, recipientFields } from "./recipients.js";
import { reviewOrder } from "./review.js";

/** @import {Wallet} from "../context.js" */
/** @import {Draft} from "../../proof/slip.js" */
/** @import {Route, View} from "../../types.js" */

/** Returns the link that asks for a slip's payments again. @param {Draft} slip */
export function addressOf(slip) {
  const fields = (slip.payments ?? []).flatMap((p) => [["to", p.to], ["amount", String(p.amount)], ["memo", p.memo]]);
  return `#/send?${new URLSearchParams(slip.fund ? [["from", payerOf(slip)], ...fields] : fields)}`;
}

/** Whoever is tipped sees the same link as the one who tips. */
function ownLink() {
  const text = "It is for whoever pays you, and you need do nothing. Once they have paid, it shows in your wallet.";
  return state("This link pays you", text, go("#/wallet", "Go to your wallet"));
}

/** @param {Wallet} wallet @param {Route} route @returns {Promise<View>} */
export async function send(wallet, { query }) {
  const { ledger, account } = wallet;
  const asked = askedIn(query);
  if (!query.has("from") && asked.every(({ to = "" }) => sameName(to.replace(/^@/, ""), account.name))) return ownLink();
  const link = (ledger.paysById && query.get("id")) || undefined;
  const followed = link && (await (await import("../byid/link.js")).followedBefore(wallet, link));
  if (followed) return followed;

  // Only a payment that this browser has signed can be corrected, so a stranger's link cannot name one unseen.
  const corrected = (await track(wallet)).find((t) => t.address === query.get("replace"));
  const payer = await payerField(wallet, query.get("from"));
  const recipients = await recipientFields(ledger, account.name, asked, ledger.paysById ? "the payer" : "");
  const steps = new Steps();
  const proceed = async () => {
    const latest = await reopenWallet();
    const payments = await recipients.read(latest.ledger, payer.read());
    await reviewOrder(steps, { payer: payer.read(), payments, link, replacing: corrected?.address })(latest);
  };
  const title = corrected ? "Correct a payment" : "Pay";
  const filledIn = !corrected && query.has("amount") && "A link has filled this in. Nothing is paid until you have checked it and signed.";
  return {
    title,
    content: steps.start([
      heading(title, corrected ? "What you sign here takes the place of the earlier payment." : "You will see what is left before you sign."),
      filledIn && callout("accent", h("p", filledIn)),
      h("div.card", form(proceed, [payer.element, recipients.fields], [submit("Review"), recipients.addButton])),
    ]),
  };
}
