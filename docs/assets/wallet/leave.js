// The wallet at a home that the ledger has left. It signs nothing, and helps the holder to follow.

import { h } from "../view/dom.js";
import { card, heading, homeLink } from "../view/parts.js";
import { money } from "../view/text.js";
import { callout, form, submit, unlocking } from "./form.js";
import { saveBackup } from "./keyfile.js";
import { isFinal, survey } from "./coins/purse.js";
import { orderList } from "./review.js";

/** @import {Holder, Stored} from "./store.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {View} from "../types.js" */

/** A browser gives the new site nothing that this one has stored. @param {Holder} holder */
function backup(holder) {
  const { fields, seed } = unlocking(holder);
  return card("Your backup, if you no longer have it", form(async () => saveBackup(holder, await seed()),
    [callout("warn", h("p", "The file is not locked. Load it only at a site that the ledger’s new home names, and send it to nobody.")), fields], submit("Download the backup")));
}

/** @param {Ledger} ledger @param {Stored} stored @returns {Promise<View>} */
export async function leave(ledger, { holder, slips }) {
  const account = holder && (await ledger.account(holder.name));
  const open = account ? (await survey(ledger, account, slips)).payments.filter((a) => !isFinal(a) && !a.entry.cancelled) : [];
  return {
    title: "Wallet",
    content: h("div.wallet",
      heading("The ledger has moved", account?.balance ? `Your ${money(account.balance)} and your key have gone along.` : "Every balance and key has gone along."),
      card("Go on at the new home", h("div.form", h("ul.points",
        h("li", "Find its site from ", homeLink({ forge: ledger.policy.forge ?? "", address: ledger.repository }), ", and open the Wallet there."),
        h("li", "If you have joined before, load your backup. Do not make a new key."),
        ledger.hasForge && h("li", "Bind your name to your account there. It needs no vote.")))),
      open.length > 0 && card("Signed here, and not landed as far as this site knows", [orderList(open.flatMap((a) => a.order)),
        h("p.padded", "Look at your history on the new site before you pay any of these there.")]),
      holder && backup(holder)),
  };
}
