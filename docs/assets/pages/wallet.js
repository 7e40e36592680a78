// The wallet's pages. Each leads through joining first, and keeps its address meanwhile.

import { h } from "../view/dom.js";
import { heading, state } from "../view/parts.js";
import { approve } from "../wallet/approve.js";
import { awaitBinding } from "../wallet/bind.js";
import { callout } from "../wallet/form.js";
import { home, removal } from "../wallet/home.js";
import { join } from "../wallet/join.js";
import { newSeed, publicKeyOf } from "../wallet/key.js";
import { leave } from "../wallet/leave.js";
import { payment } from "../wallet/coins/payment.js";
import { Problem } from "../wallet/problem.js";
import { survey } from "../wallet/coins/purse.js";
import { awaitListing } from "../wallet/request.js";
import { send } from "../wallet/send.js";
import { load } from "../wallet/store.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Page} from "../types.js" */

await new Promise((onload, onerror) => {
  document.head.append(Object.assign(h("link", { rel: "stylesheet", href: "assets/style/wallet.css" }), { onload, onerror }));
});

/** @param {Ledger} ledger */
async function checkSetting(ledger) {
  // The page around a frame could hide what is being signed, and Pages can send no header that forbids one.
  if (window.top !== window) throw new Problem("It does not run inside another page. Open this site in a tab of its own.");
  if (!ledger.policy.slips) throw new Problem("This ledger takes only pull requests, which need the gitcoin command. Its validators can vote to allow slips.");
  if (ledger.summary.failure) throw new Problem("This ledger fails its audit, so what is shown may be out of date. Come back once it is repaired.");
  if (!isSecureContext) throw new Problem("It needs a secure connection. Open this site with https:// in front.");
  await publicKeyOf(newSeed()).catch(() => {
    throw new Problem("This browser cannot make the signatures that it needs. Chrome 137, Firefox 129, Safari 17 and later versions have them.");
  });
}

/** @type {Page} */
async function open(ledger, route) {
  await checkSetting(ledger);
  const stored = await load(ledger.policy.ledger_id);
  const { holder } = stored;
  if (ledger.summary.elsewhere) return leave(ledger, stored);
  if (!holder) return join(ledger, stored, route);
  const account = await ledger.account(holder.name);
  if (!account?.has_key) {
    const { live, content } = await awaitListing(ledger, stored, holder);
    return { title: "Join", live, content: h("div.wallet", content, removal(ledger, stored, `Not ${holder.name}? Start again`)) };
  }
  if (account.keys.at(-1)?.key !== holder.key) {
    return {
      title: "Wallet",
      content: h("div.wallet", heading("This key is not in force"),
        callout("warn", h("p", "The ledger lists ", h("a", { href: `#/account/${account.name}` }, `another key for ${account.name}`),
          ". If you have changed it, remove this one and load the new one. If you have not, tell the ledger’s maintainers.")),
        removal(ledger, stored, "Remove the key from this browser")),
    };
  }
  if (account.unbound) {
    const { live, content } = await awaitBinding(ledger, stored, holder);
    return { title: "Bind your name", live, content: h("div.wallet", content, removal(ledger, stored, "Remove the key from this browser")) };
  }
  if (route.page === "approve") return approve(ledger, holder, route);
  const purse = await survey(ledger, account, stored.slips);
  if (route.page === "send") return send(ledger, purse, route);
  return route.subject ? payment(ledger, stored, purse, route.subject) : home(ledger, stored, purse);
}

/** @type {Page} */
export default function wallet(ledger, route) {
  return open(ledger, route).catch((error) => {
    if (error instanceof Problem) return state("The wallet cannot be used", error.message);
    throw error;
  });
}
