// The wallet's first page.

import { sameName, total } from "../proof/fields.js";
import { h } from "../view/dom.js";
import { amount, avatar, card, copyable, empty, heading, memo, people, when } from "../view/parts.js";
import { count, fundAccount, money } from "../view/text.js";
import { form, input, redraw, submit } from "./form.js";
import { stateTag } from "./coins/payment.js";
import { Problem } from "./problem.js";
import { isFinal } from "./coins/purse.js";
import { save } from "./store.js";

/** @import {Attempt, Purse} from "./coins/purse.js" */
/** @import {Stored} from "./store.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {View} from "../types.js" */

/** @param {Attempt} a */
function row(a) {
  const to = a.order.length === 1 ? a.order[0].to : count(a.order.length, "recipient");
  return h("li", h("span.tags", h("a.strong", { href: `#/wallet/${a.entry.payment}` }, `To ${to}`), stateTag(a), h("span.muted", when(a.entry.signed))),
    amount(total(a.order)), memo(a.order[0].memo));
}

/** @param {Ledger} ledger @param {Stored} stored @param {Purse} purse @returns {Promise<View>} */
export async function home(ledger, stored, { account, coins, payments }) {
  const funds = (await ledger.funds()).filter((f) => f.signers.some((name) => sameName(name, account.name)));
  const reserved = total(payments.filter((a) => a.state === "pending").flatMap((a) => a.order));
  const listed = payments.toReversed().filter((a, i) => i < 10 || !isFinal(a));
  const link = new URL(`#/send?to=${account.name}`, location.origin + location.pathname).href;
  return {
    title: "Wallet", live: true,
    content: h("div.wallet",
      heading([avatar(account.name), account.name], "Your wallet in this browser."),
      h("div.card.balance",
        h("div", h("p.muted", "You can spend"), amount(total(coins)), reserved > 0 && h("p.muted", `after ${money(reserved)} in pending payments`)),
        h("div.actions", h("a.button.primary", { href: "#/send" }, "Pay someone"), h("a.button", { href: `#/account/${account.name}` }, "History"))),
      card("Payments from this browser", payments.length ? h("ul.order.brief", listed.map(row)) : empty("None yet.")),
      funds.length > 0 && card("Funds that you sign for", h("div.form", people(funds.map((f) => fundAccount(f.name))),
        h("div.actions", h("a.button", { href: "#/approve" }, "Approve a slip")))),
      card("Get paid", h("div.padded", h("p.muted", "Anyone with a wallet can pay you from this link."), h("div.command", copyable(link, "the link")))),
      removal(ledger, stored, "Remove the key from this browser")),
  };
}

/** The slips stay, since they may still land. @param {Ledger} ledger @param {Stored} stored @param {string} title */
export function removal(ledger, stored, title) {
  const sure = input({ id: "sure", type: "checkbox" });
  const remove = async () => {
    if (!sure.checked) throw new Problem("Find your backup first, and then tick the box.", sure);
    await save(ledger.policy.ledger_id, stored, { holder: undefined });
    redraw();
  };
  return h("details.card", h("summary", title), form(remove, [
    h("p", "Your coins stay on the ledger. Afterwards you can load your backup with a new passphrase, load another key, or start again."),
    h("label.choice", sure, "I have the backup of this key, or no longer need it"),
  ], submit("Remove the key", false)));
}
