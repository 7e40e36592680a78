// The page of one slip that was written or approved here: where it stands, and what to do about it.

import { sameName } from "../proof/fields.js";
import { payerOf } from "../proof/slip.js";
import { h } from "../view/dom.js";
import { card, hashLink, heading, state, tag, when } from "../view/parts.js";
import { date } from "../view/text.js";
import { planVoid } from "./byid/plan.js";
import { reviewOf } from "./confirm.js";
import { pays } from "./draft.js";
import { ballotRows, bountyIn, effectCard, kindName, warningNotes } from "./effect.js";
import { callout, form, go, redraw, submit } from "./form.js";
import { askForVotes, deliverVote } from "./govern/deliver.js";
import { previewOf } from "./judge/preview.js";
import { reviewOrder } from "./pay/review.js";
import { addressOf } from "./pay/send.js";
import { handOver, ownIssues } from "./post.js";
import { Steps } from "./steps.js";
import { save } from "./store.js";
import { pendingOf, track } from "./track.js";

/** @import {Wallet} from "./context.js" */
/** @import {Preview} from "./judge/preview.js" */
/** @import {State, Tracked} from "./track.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {Child} from "../view/dom.js" */
/** @import {Route, View} from "../types.js" */

/** @type {Record<State, Parameters<typeof tag>[1]>} */
const tones = { pending: "accent", landed: "good", refused: "bad", replaced: "", cancelled: "", expired: "warn" };

/** @param {Tracked} t */
export const stateTag = (t) => tag(t.state, tones[t.state]);

/** @param {Tracked} t @param {string} label */
const linkTo = (t, label) => h("a", { href: `#/wallet/${t.address}` }, label);

/** @param {Ledger} ledger */
export function withdrawal({ hasForge }) {
  return hasForge ? "If you have posted it, close its issue too. It may still land, or have landed already."
    : "If you have sent it in, it may still land, or have landed already.";
}

/** Returns the means to send a pending slip in, and what to expect afterwards. @param {Ledger} ledger @param {Tracked} t @param {Child} [waitsFor] */
export async function sendingIn(ledger, { entry }, waitsFor) {
  const moved = "You signed this before the ledger moved, and it did not land at the old home. Send this same slip in here, and do not pay anew.";
  return [
    card(ledger.hasForge ? "Post it, if you have not yet" : "Send it in, if you have not yet", h("div.form", await handOver(ledger, entry.text))),
    entry.moves < ledger.moves && callout("warn", h("p", moved)),
    waitsFor || callout("accent", h("strong", "Done that? Then just wait"),
      h("p", ledger.hasForge && "It takes a few minutes to show here. ", "This page updates by itself.")),
  ];
}

/** Returns what to know of a slip that does not land. @param {Ledger} ledger @param {Tracked} t @param {Child} last */
export function troubleList(ledger, { slip }, last) {
  const unseen = "This page cannot see whether you have posted it. If it was refused, an answer under its issue says why. ";
  return h("ul.points",
    h("li", "Sending the same slip in again is safe: it can land only once."),
    ledger.hasForge && h("li", unseen, ownIssues(ledger)),
    h("li", `It expires at ${date(slip.expires)}, and you can then sign it again.`),
    last && h("li", last));
}

/** @param {Wallet} wallet @param {Tracked} t */
async function withdraw({ ledger, stored }, { entry }) {
  await save(ledger.policy.ledger_id, stored, {
    slips: stored.slips.map((e) => (e.text === entry.text ? { ...e, cancelled: true } : e)),
    signed: stored.signed.map((e) => (e.text === entry.text ? { ...e, withdrawn: true } : e)),
  });
  redraw();
}

/** @param {Wallet} wallet @param {Tracked} t */
function secondThoughts(wallet, t) {
  const { ledger } = wallet;
  const { slip, address } = t;
  const summary = h("summary", "Not landing, or changed your mind?");
  if (!slip.paymentId) {
    return h("details.card", summary, form(() => withdraw(wallet, t), troubleList(ledger, t, withdrawal(ledger)), submit("Withdraw it", false)));
  }
  if (slip.kind === "void") return h("details.card", summary, h("div.form", troubleList(ledger, t, "")));
  return h("details.card", summary, h("div.form",
    troubleList(ledger, t, "To correct or cancel it, you sign one more slip. That works until the payment lands."),
    h("div.actions",
      !bountyIn(slip) && go(`${addressOf(slip)}&replace=${address}`, "Correct it"),
      go(`#/wallet/${address}?do=cancel`, "Cancel this payment"))));
}

/** @param {Wallet} wallet @param {Tracked} t @param {Preview} preview @returns {Promise<Child>} */
async function whilePending(wallet, t, preview) {
  const { ledger } = wallet;
  if (t.entry.vote) return deliverVote(wallet, t, preview);
  if (t.cancellation) {
    return callout("warn", h("strong", "You have signed its cancellation"),
      h("p", "Until that lands, this payment still can. ", linkTo(t.cancellation, "Send the cancellation in"), " if you have not yet."));
  }
  const shortfall = warningNotes(preview.warnings.filter(({ id }) => id === "short"));
  return [shortfall, ...(await sendingIn(ledger, t, askForVotes(ledger, t, preview))), secondThoughts(wallet, t)];
}

/** Only a slip that moves coins has a transaction's page. @param {Tracked} t @param {string} id */
const landedLink = ({ slip }, id) => hashLink(slip.payments || slip.bounty ? "tx" : "block", id);

/** @param {Ledger} ledger @param {Tracked} t @returns {Child} */
function explanation(ledger, t) {
  const { decidedBy, successor } = t;
  switch (t.state) {
    case "replaced":
      if (decidedBy) return ["Another version has landed, as the transaction ", hashLink("tx", decidedBy), ". This one never can."];
      return successor && ["You have signed ", linkTo(successor, "a newer version"), ". Send that one in, and only one of the two can land."];
    case "cancelled":
      if (t.entry.withdrawn) return t.reason ? "You withdrew it, and it can no longer land." : withdrawal(ledger);
      return decidedBy ? "Its cancellation has landed. Nothing was paid, and it never will be." : "You cancelled it, and it has not landed.";
    case "refused":
      return [t.reason, decidedBy && [" See the transaction ", hashLink("tx", decidedBy), "."]];
    default:
      return "As far as this site knows, it did not land in time.";
  }
}

/** @param {Ledger} ledger @param {Tracked} t */
function afterwards(ledger, t) {
  const { slip, decidedBy } = t;
  if (t.state === "landed" && decidedBy) {
    const meaning = slip.kind === "void" ? "The payment is cancelled for good. " : "";
    return callout("good", h("strong", "It has landed"), h("p", meaning, "It is on the ledger as ", landedLink(t, decidedBy), "."));
  }
  const canRetry = pays(slip) && slip.paymentId && !decidedBy && !t.entry.vote && (t.state === "expired" || t.state === "refused");
  return h("div.card", h("div.form", h("p", explanation(ledger, t)), canRetry && [
    h("p", "If you still want to pay, sign it again. The old slip and the new one cannot both land."),
    h("div.actions", go(`#/wallet/${t.address}?do=again`, "Sign it again", true)),
  ]));
}

/** Returns the review of a payment's cancellation, or of the same payment signed again. @param {Wallet} wallet @param {Tracked} t @param {string} act */
async function followUp(wallet, t, act) {
  const { payments = [], subject, arbiter = "", deadline = 0 } = t.slip;
  const steps = new Steps();
  if (act === "cancel") {
    await reviewOf(steps, (w) => planVoid(w, t.slip))(wallet);
    return { title: "Cancel a payment", content: steps.element };
  }
  const opens = subject ? { subject, arbiter, deadline } : undefined;
  await reviewOrder(steps, { payer: payerOf(t.slip), payments, opens, replacing: t.address })(wallet);
  return { title: "Pay", content: steps.element };
}

/** @param {Wallet} wallet @param {Route} route @returns {Promise<View>} */
export async function status(wallet, { subject, query }) {
  const { ledger, holder } = wallet;
  const tracked = await track(wallet);
  const t = tracked.find(({ address }) => address === subject);
  if (!t) return state("No such payment", "This browser does not remember it. What has landed is in your history.", go("#/wallet", "Go to your wallet"));
  const act = query.get("do");
  if (act && pays(t.slip) && t.slip.paymentId) return followUp(wallet, t, act);

  const { text, vote, signed } = t.entry;
  const seen = { viewer: holder.name, pending: pendingOf(tracked), issue: vote?.issue, text };
  const preview = t.state === "pending" ? await previewOf(ledger, t.slip, seen) : undefined;
  const isTransfer = t.slip.inputs && !vote && !ledger.paysById;
  const transfer = isTransfer && (await (await import("./coins/payment.js")).transferStatus(wallet, t, preview));
  /** @type {[string, Child][]} */
  const author = [["Written by", !sameName(t.slip.from, holder.name) && t.slip.from]];
  const title = kindName(t.slip);
  return {
    title,
    live: t.state !== "landed",
    content: h("div.wallet",
      heading([title, transfer ? transfer.tag : stateTag(t)], [vote ? "Approved " : "Signed ", when(signed), "."], go("#/wallet", "Your wallet")),
      await effectCard(ledger, t.slip, preview && { ...preview, figures: {} }, [...author, ...(preview ? ballotRows(preview).slice(0, ledger.hasForge ? 1 : 3) : [])]),
      transfer ? transfer.content : preview ? await whilePending(wallet, t, preview) : afterwards(ledger, t)),
  };
}
