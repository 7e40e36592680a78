// Says where one signed payment stands, and what to do about it.

import { total } from "../../proof/fields.js";
import { h } from "../../view/dom.js";
import { amount, card, hashLink, heading, state, tag, when } from "../../view/parts.js";
import { date } from "../../view/text.js";
import { callout, form, redraw, submit } from "../form.js";
import { addressOf } from "./order.js";
import { handOver, outward } from "../post.js";
import { orderList } from "../review.js";
import { save } from "../store.js";

/** @import {Attempt, Purse, State} from "./purse.js" */
/** @import {Stored} from "../store.js" */
/** @import {Ledger} from "../../ledger.js" */
/** @import {View} from "../../types.js" */

/** @type {Record<State, Parameters<typeof tag>>} */
const tags = {
  landed: ["paid", "good"], pending: ["pending", "accent"], failed: ["did not land", "bad"],
  cancelled: ["cancelled", ""], expired: ["expired", "warn"], rekeyed: ["old key", "warn"], stalled: ["held up", "warn"],
};

/** @param {Attempt} a */
export const stateTag = (a) => tag(...tags[a.state]);

/** @param {Ledger} ledger @param {Stored} stored @param {Purse} purse @param {string} id @returns {Promise<View>} */
export async function payment(ledger, stored, purse, id) {
  const a = purse.payments.find((p) => p.entry.payment === id);
  if (!a) return state("No such payment", "This browser does not remember it. What has landed is in your history.", h("a.button", { href: "#/wallet" }, "Go to your wallet"));
  const summary = h("div.card", h("div.sum", amount(total(a.order)), h("span.muted", "to")), orderList(a.order));
  const rest = a.state === "pending" ? await pending(ledger, stored, a) : outcome(ledger, a);
  return {
    title: "Payment", live: a.state !== "landed",
    content: h("div.wallet",
      heading(["Payment", stateTag(a)], ["Signed ", when(a.entry.signed), "."], h("a.button", { href: "#/wallet" }, "Your wallet")), summary, rest),
  };
}

/** @param {Ledger} ledger @param {Stored} stored @param {Attempt} a */
async function pending(ledger, stored, a) {
  const cancel = async () => {
    await save(ledger.policy.ledger_id, stored, { slips: stored.slips.map((e) => (e.payment === a.entry.payment ? { ...e, cancelled: true } : e)) });
    redraw();
  };
  const issues = ledger.repository && outward(`${ledger.repository}/issues?${ledger.onGitea ? "type=created_by&state=all" : "q=is:issue+author:@me"}`, "Your issues");
  return [
    card(ledger.hasForge ? "Post it, if you have not yet" : "Send it in, if you have not yet", h("div.form", await handOver(ledger, a.entry.text))),
    (a.entry.moves ?? 0) < ledger.moves &&
      callout("warn", h("p", "You signed this before the ledger moved, and it did not land at the old home. Send this same slip in here, and do not pay anew.")),
    a.parent && callout("warn", h("p", "It lands only after ", h("a", { href: `#/wallet/${a.parent.entry.payment}` }, "your earlier payment"), ", so send that one in too.")),
    callout("accent", h("strong", "Done that? Then just wait"), h("p",
      ledger.policy.transfer_approval !== "sender" ? "A committee votes on it first. " : ledger.hasForge && "It takes a few minutes to show here. ",
      "This page updates by itself.")),
    h("details.card", h("summary", "Not landing, or changed your mind?"), form(cancel, h("ul.points",
      h("li", "Sending the same slip in again is safe: it can land only once."),
      ledger.hasForge && h("li", "This page cannot see whether you have posted it. If it was refused, an answer under its issue says why. ", issues),
      h("li", `It expires at ${date(a.expires)}, and you can then sign it again.`),
      h("li", `Cancelling frees its coins here. ${withdrawal(ledger)}`)),
    submit("Cancel this payment", false))),
  ];
}

/** @param {Ledger} ledger */
const withdrawal = ({ hasForge }) => (hasForge ? "If you have posted it, close its issue too. It may still land, or have landed already."
  : "If you have sent it in, it may still land, or have landed already.");

/** @param {Ledger} ledger @param {Attempt} a */
function outcome(ledger, a) {
  if (a.state === "landed") return callout("good", h("strong", "It has landed"), h("p", "It is on the ledger as the transaction ", hashLink("tx", a.id), "."));
  const why = {
    failed: a.beatenBy ? ["Your transaction ", hashLink("tx", a.beatenBy), " has used the same coins, so this one cannot land. Look at that first: it may be this very payment, and signing again would then pay twice."]
      : "The coins that it was to use are not on the ledger.",
    cancelled: withdrawal(ledger),
    expired: "As far as this site knows, it did not land in time.",
    rekeyed: "It was signed with a key that the ledger no longer lists for you.",
    stalled: "It needs the change from an earlier payment that is no longer pending.",
  }[/** @type {Exclude<State, "landed" | "pending">} */ (a.state)];
  return h("div.card", h("div.form", h("p", why),
    h("p", "If you still want to pay, sign it again. The old slip and the new one cannot both land."),
    h("div.actions", h("a.button.primary", { href: addressOf(a.order) }, "Sign it again"))));
}
