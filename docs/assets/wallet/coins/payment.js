// Says where a transfer stands on a ledger of rules 1, and what to do about it.

import { payerOf } from "../../proof/slip.js";
import { h } from "../../view/dom.js";
import { hashLink, tag } from "../../view/parts.js";
import { orderList } from "../effect.js";
import { callout, form, go, redraw, submit } from "../form.js";
import { askForVotes } from "../govern/deliver.js";
import { alike } from "../pay/plan.js";
import { addressOf } from "../pay/send.js";
import { sendingIn, troubleList, withdrawal } from "../status.js";
import { save } from "../store.js";
import { withCancelled } from "./order.js";

/** @import {Attempt, State} from "./purse.js" */
/** @import {Wallet} from "../context.js" */
/** @import {Preview} from "../judge/preview.js" */
/** @import {Tracked} from "../track.js" */
/** @import {Ledger} from "../../ledger.js" */
/** @import {Child} from "../../view/dom.js" */

/** @type {Record<State, Parameters<typeof tag>>} */
const tags = {
  landed: ["paid", "good"],
  pending: ["pending", "accent"],
  failed: ["did not land", "bad"],
  cancelled: ["cancelled", ""],
  expired: ["expired", "warn"],
  rekeyed: ["old key", "warn"],
  stalled: ["held up", "warn"],
};

/** @param {Tracked} t It is a transfer that was written here. */
const attemptOf = (t) => /** @type {Tracked & {attempt: Attempt}} */ (t).attempt;

/** A cancelled payment stays so when the next one spends its coins. @param {Tracked} t */
export const transferTag = (t) => tag(...tags[t.state === "cancelled" ? "cancelled" : attemptOf(t).state]);

/** @param {Wallet} wallet @param {Tracked} t @param {Preview} preview @returns {Promise<Child>} */
async function whilePending({ ledger, stored }, t, preview) {
  const { parent } = attemptOf(t);
  const cancel = async () => {
    await save(ledger.policy.ledger_id, stored, { slips: withCancelled(stored.slips, t.address) });
    redraw();
  };
  const earlier = parent && h("a", { href: `#/wallet/${parent.entry.payment}` }, "your earlier payment");
  const advice = troubleList(ledger, t, `Cancelling frees its coins here. ${withdrawal(ledger)}`);
  return [
    ...(await sendingIn(ledger, t, askForVotes(ledger, t, preview))),
    earlier && callout("warn", h("p", "It lands only after ", earlier, ", so send that one in too.")),
    h("details.card", h("summary", "Not landing, or changed your mind?"), form(cancel, advice, submit("Cancel this payment", false))),
  ];
}

/** Shows the transfer that has spent a slip's coins, since it may be the same payment from another device. @param {Ledger} ledger @param {Tracked} t @param {string} winner */
async function beaten(ledger, { slip }, winner) {
  const history = (await ledger.account(payerOf(slip)))?.history ?? [];
  const paid = history.filter((m) => m.transfer === winner.slice(0, 32));
  const isSame = slip.payments?.some((p) => paid.some((m) => alike(p, m)));
  const advice = isSame ? "That looks like this very payment, made from somewhere else. If it is, nothing is left to do."
    : "That is another payment, so this one is still unpaid.";
  return h("div.card",
    h("p.padded", "The transaction ", hashLink("tx", winner), " has used the same coins, so this slip can never land. It paid:"),
    orderList(paid),
    h("div.form", h("p", advice), h("div.actions", isSame ? go(addressOf(slip), "Pay once more") : go(addressOf(slip), "Sign it again", true))));
}

/** @param {Ledger} ledger @param {Tracked} t */
async function afterwards(ledger, t) {
  const { state, beatenBy, id } = attemptOf(t);
  if (state === "landed") {
    return callout("good", h("strong", "It has landed"), h("p", "It is on the ledger as the transaction ", hashLink("tx", id), "."));
  }
  if (t.state === "cancelled" && state === "failed") {
    return h("div.card", h("p.padded", "You cancelled it, and it can no longer land: a later transfer has used its coins."));
  }
  if (beatenBy) return beaten(ledger, t, beatenBy);
  const closeIt = ledger.hasForge ? " If you have posted it, close its issue." : "";
  const why = {
    failed: "The coins that it was to use are not on the ledger.",
    cancelled: withdrawal(ledger),
    expired: "As far as this site knows, it did not land in time.",
    rekeyed: t.reason,
    stalled: `It needs the change from an earlier payment that is no longer pending.${closeIt}`,
    pending: "",
  }[state];
  return h("div.card", h("div.form", h("p", why),
    h("p", "If you still want to pay, sign it again. The old slip and the new one cannot both land."),
    h("div.actions", go(addressOf(t.slip), "Sign it again", true))));
}

/** @param {Wallet} wallet @param {Tracked} t @param {Preview} [preview] */
export async function transferStatus(wallet, t, preview) {
  const isPending = preview && attemptOf(t).state === "pending";
  return { tag: transferTag(t), content: await (isPending ? whilePending(wallet, t, preview) : afterwards(wallet.ledger, t)) };
}
