// Shows what will be signed, and signs it.

import { total } from "../proof/fields.js";
import { h } from "../view/dom.js";
import { amount, button, facts, heading, memo, when, who } from "../view/parts.js";
import { count, date, isFund, money } from "../view/text.js";
import { advance, callout, form, input, submit, unlocking } from "./form.js";
import { confusionOf } from "./bind.js";
import { commit, prepare } from "./coins/order.js";
import { openIssue } from "./post.js";
import { Problem } from "./problem.js";
import { Overtaken } from "./store.js";

/** @import {Plan, Repeat} from "./coins/order.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {Payment} from "../proof/fields.js" */

/** Returns what to say of a recipient who has no key, or whom a move may have made ambiguous, or "". @param {Ledger} ledger @param {string} name */
export async function caution(ledger, name) {
  const account = await ledger.account(name);
  const confusion = await confusionOf(ledger, name);
  if (confusion || account?.terms) return confusion;
  if (account?.unbound && account.has_key) return `${account.name} is unbound since the ledger moved. This pays whoever had that name before, and not whoever has it on ${ledger.forgeName}.`;
  if (account?.has_key) return "";
  if (isFund(name)) return `There is no ${name} on this ledger.`;
  if (ledger.policy.registered_recipients_only) return `${name} has no key yet, and this ledger pays only those who have joined.`;
  if (account?.unbound) return `${account.name} has had no key since before the ledger moved, and can spend this only if the high quorum votes them in.`;
  return account ? `${account.name} has no key yet, and can spend this after joining.`
    : `${name} has no key, and has never been paid here. Check the spelling: whoever ${ledger.hasForge ? `has that name on ${ledger.forgeName}` : "joins by that name"} gets the coins, and they cannot be taken back.`;
}

/** @param {Payment[]} order */
export const orderList = (order) => h("ul.order", order.map((p) => h("li", who(p.to), amount(p.amount), memo(p.memo))));

/** @param {Repeat[]} repeats @param {HTMLInputElement} again */
function warnOfRepeats(repeats, again) {
  return callout("warn", h("strong", "You may have made this payment already"),
    h("ul", repeats.slice(0, 5).map((r) => h("li", h("a", { href: r.address }, `${money(r.amount)} to ${r.to}`),
      r.landed ? ", paid " : ", still pending, signed ", when(r.time)))),
    repeats.length > 5 && h("p", `and ${count(repeats.length - 5, "other")}`),
    h("label.choice", again, "Pay again, as a separate payment"));
}

/** @param {HTMLElement} stage @param {Plan} plan @param {() => void} back @param {string} [news] */
export async function review(stage, plan, back, news) {
  const { ledger, draft, inputs, repeats, purse } = plan;
  const again = input({ id: "again", type: "checkbox" });
  const { fields, seed } = unlocking(plan.holder);
  const signIt = async () => {
    if (repeats.length && !again.checked) throw new Problem("Tick the box if you do mean to pay once more.", again);
    try {
      const entry = await commit(plan, await seed());
      openIssue(ledger, entry.text);
      location.replace(`#/wallet/${entry.payment}`); // so that going back does not lead to the form
    } catch (error) {
      if (!(error instanceof Overtaken)) throw error;
      await review(stage, await prepare(ledger, draft.payments), back, "This wallet has just been used in another tab. Nothing was signed here: check this again.");
    }
  };
  const cautions = new Set(await Promise.all(draft.payments.map((p) => caution(ledger, p.to))));
  const parent = inputs.find((c) => c.maker)?.maker;
  advance(stage, [
    heading("Check and sign", "Once it has landed, a payment cannot be taken back."),
    news && callout("accent", h("p", news)),
    h("div.card", h("div.sum", amount(total(draft.payments)), h("span.muted", "to")), orderList(draft.payments), facts([
      ["From", who(draft.from)],
      ["Left afterwards", amount(total(purse.coins) - total(draft.payments))],
      ["Valid until", date(draft.expires)],
      ["Coins", `${count(inputs.length, "coin")} in${total(inputs) > total(draft.payments) ? ", and the change back to you" : ""}`],
      ["Ledger", h("span.hash", draft.ledgerId)],
    ])),
    [...cautions].filter(Boolean).map((text) => callout("warn", h("p", text))),
    parent && callout("accent", h("p", "This lands only after ", h("a", { href: `#/wallet/${parent.entry.payment}` }, "your pending payment"),
      ", so be sure to send that one in too.")),
    h("div.card", form(signIt, [repeats.length > 0 && warnOfRepeats(repeats, again), fields],
      [submit(ledger.hasForge ? `Sign and go to ${ledger.forgeName}` : "Sign"), button("Change it", back)])),
  ]);
}
