// The wallet at a home that the ledger has left. It signs nothing, and helps the holder to follow.

import { h } from "../view/dom.js";
import { card, heading, homeLink } from "../view/parts.js";
import { money } from "../view/text.js";
import { backupForm } from "./backup.js";
import { pays } from "./draft.js";
import { orderList } from "./effect.js";
import { callout } from "./form.js";
import { track } from "./track.js";

/** @import {Holder, Stored} from "./store.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {View} from "../types.js" */

/** A browser gives the new site nothing that this one has stored. @param {Holder} holder */
function backup(holder) {
  const caution = callout("warn", h("p", "Load it only at a site that the ledger’s new home names."));
  return card("Your backup, if you no longer have it", [h("div.form", caution), backupForm(holder)]);
}

/** @param {Ledger} ledger @param {Stored} stored @returns {Promise<View>} */
export async function leave(ledger, stored) {
  const { holder } = stored;
  const account = holder && (await ledger.account(holder.name));
  const tracked = account ? await track({ ledger, stored, holder, account }) : [];
  const open = tracked.filter((t) => pays(t.slip) && (t.state === "pending" || t.state === "expired"));
  return {
    title: "Wallet",
    content: h("div.wallet",
      heading("The ledger has moved", account?.balance ? `Your ${money(account.balance)} and your key have gone along.` : "Every balance and key has gone along."),
      card("Go on at the new home", h("div.form", h("ul.points",
        h("li", "Find its site from ", homeLink({ forge: ledger.policy.forge ?? "", address: ledger.repository }), ", and open the Wallet there."),
        h("li", "If you have joined before, load your backup. Do not make a new key."),
        ledger.hasForge && h("li", "Bind your name to your account there. It needs no vote.")))),
      open.length > 0 && card("Signed here, and not landed as far as this site knows", [orderList(open.flatMap((t) => t.slip.payments ?? [])),
        h("p.padded", "Look at your history on the new site before you pay any of these there.")]),
      holder && backup(holder)),
  };
}
