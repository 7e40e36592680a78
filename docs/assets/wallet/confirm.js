// The screen on which the holder checks and signs a slip of their own.

import { h } from "../view/dom.js";
import { heading, when } from "../view/parts.js";
import { count, date, money, shortOwner } from "../view/text.js";
import { reopenWallet } from "./context.js";
import { pays } from "./draft.js";
import { ballotRows, effectCard, orderList, warningNotes } from "./effect.js";
import { callout, form, input, submit, unlocking } from "./form.js";
import { previewOf } from "./judge/preview.js";
import { commit } from "./plan.js";
import { openIssue } from "./post.js";
import { Problem } from "./problem.js";
import { Overtaken } from "./store.js";

/** @import {Wallet} from "./context.js" */
/** @import {Plan, Repeat} from "./plan.js" */
/** @import {Steps} from "./steps.js" */
/** @import {Child} from "../view/dom.js" */

/**
 * @typedef {(wallet: Wallet, news?: string) => Promise<void>} Review
 *   Plans a slip on a wallet, and shows the next step with any news above it. It throws a Problem if there is no plan.
 */

const mostRepeats = 5;

/** @param {Repeat[]} repeats @param {HTMLInputElement} again */
function warnOfRepeats(repeats, again) {
  /** @param {Repeat} r */
  const row = (r) => h("li", h("a", { href: `#/tx/${r.transfer}` }, `${money(r.amount)} to ${shortOwner(r.to)}`), ", paid ", when(r.time));
  return callout("warn",
    h("strong", "You may have made this payment already"),
    h("ul", repeats.slice(0, mostRepeats).map(row)),
    repeats.length > mostRepeats && h("p", `and ${count(repeats.length - mostRepeats, "other")}`),
    h("label.choice", again, "Pay again, as a separate payment"));
}

/** @param {Plan} plan */
function replacementNote({ replaces, wallet: { ledger } }) {
  if (!replaces) return undefined;
  const { payments } = replaces.slip;
  // Under rules 1 nothing ranks the two slips, so the old one must be taken out of the race.
  const advice = ledger.paysById ? "If the earlier one lands before this is sent in, it stands."
    : `If you have sent the earlier one in, ${ledger.hasForge ? "close its issue" : "ask that it be left out"}, or it may land first.`;
  return h("div.card", h("div.card-top", h("h2", "It replaces")),
    payments ? orderList(payments) : h("p.padded", "The cancellation that you signed."),
    h("p.padded.muted", `Only one of the two can land. ${advice}`));
}

/** @param {Plan} plan @returns {[string, Child][]} */
function termRows({ draft }) {
  return [
    ["Valid until", date(draft.expires)],
    ["Coins", draft.inputs && `${count(draft.inputs.length, "coin")} in, and any change back`],
    ["Ledger", h("span.hash", draft.ledgerId)],
  ];
}

/**
 * @param {Steps} steps @param {Plan} plan
 * @param {Review} review Starts over, if another tab has used the wallet meanwhile.
 * @param {Child} [news]
 */
export async function confirm(steps, plan, review, news) {
  const { wallet, draft, pending, repeats = [] } = plan;
  const { ledger, holder } = wallet;
  const preview = await previewOf(ledger, draft, { viewer: holder.name, pending });
  const warnings = preview.warnings.filter(({ id }) => id !== "paid-before" || !repeats.length);
  const again = input({ id: "again", type: "checkbox" });
  const { fields, seed } = unlocking(holder);
  const signIt = async () => {
    if (repeats.length && !again.checked) throw new Problem("Tick the box if you do mean to pay once more.", again);
    try {
      openIssue(ledger, await commit(plan, await seed()));
      location.replace(`#/wallet/${plan.address}`);
    } catch (error) {
      if (!(error instanceof Overtaken)) throw error;
      await review(await reopenWallet(), "This wallet has just been used in another tab. Nothing was signed here: check this again.");
    }
  };
  const buttons = [submit(ledger.hasForge ? `Sign and go to ${ledger.forgeName}` : "Sign"), steps.backButton("Change it")];
  steps.next([
    heading("Check and sign", `Once it has landed, ${pays(draft) ? "a payment" : "it"} cannot be taken back.`),
    news && callout("accent", h("p", news)),
    await effectCard(ledger, draft, preview, [...ballotRows(preview).slice(0, 1), ...termRows(plan)]),
    replacementNote(plan),
    warningNotes(warnings),
    h("div.card", form(signIt, [repeats.length > 0 && warnOfRepeats(repeats, again), fields], buttons)),
  ]);
}

/** Returns the review of a slip that needs no question asked first. @param {Steps} steps @param {(wallet: Wallet) => Promise<Plan>} planOn */
export function reviewOf(steps, planOn) {
  /** @type {Review} */
  const review = async (wallet, news) => confirm(steps, await planOn(wallet), review, news);
  return review;
}
