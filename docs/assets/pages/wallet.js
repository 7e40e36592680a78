// The wallet's pages. Each leads through joining first, and keeps its address meanwhile.

import { h } from "../view/dom.js";
import { heading, state } from "../view/parts.js";
import { visible } from "../view/text.js";
import { callout, go } from "../wallet/form.js";
import { newSeed, publicKeyOf } from "../wallet/key.js";
import { Problem } from "../wallet/problem.js";
import { removal } from "../wallet/removal.js";
import { load, save } from "../wallet/store.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Account, Page, Route, View} from "../types.js" */
/** @import {Wallet} from "../wallet/context.js" */
/** @import {Holder, Stored} from "../wallet/store.js" */
/** @typedef {(wallet: Wallet, route: Route) => View | Promise<View>} Screen It throws a Problem if its link cannot be used. */

await new Promise((onload, onerror) => {
  document.head.append(Object.assign(h("link", { rel: "stylesheet", href: "assets/style/wallet.css" }), { onload, onerror }));
});

/** The screens of a wallet that can sign, by their addresses. Each is loaded when first needed. @type {Record<string, () => Promise<Screen>>} */
const screens = {
  "send/": async () => (await import("../wallet/pay/send.js")).send,
  "approve/": async () => (await import("../wallet/govern/approve.js")).approve,
  "pledge/": async () => (await import("../wallet/bounty/pledge.js")).pledge,
  "award/": async () => (await import("../wallet/bounty/close.js")).award,
  "cancel-bounty/": async () => (await import("../wallet/bounty/close.js")).cancelBounty,
  "wallet/fund": async () => (await import("../wallet/govern/seats.js")).fundForm,
  "wallet/council": async () => (await import("../wallet/govern/seats.js")).councilForm,
  "wallet/key": async () => (await import("../wallet/rotate.js")).rotate,
};

/** @param {Route} route @returns {Promise<Screen>} */
async function screenAt({ page, subject }) {
  const named = screens[`${page}/${subject}`];
  if (named) return named();
  if (subject && subject !== "recover") return (await import("../wallet/status.js")).status;
  return (await import("../wallet/home.js")).home;
}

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

/**
 * Goes over to the key of a rotation that has landed. The old key stays among the others,
 * so that a snapshot from before the rotation loses nothing.
 * @param {Ledger} ledger @param {Stored} stored
 */
async function followRotation(ledger, stored) {
  const { holder } = stored;
  const listed = holder?.next && (await ledger.account(holder.name))?.keys.at(-1)?.key;
  const rotated = holder?.next?.find(({ key }) => key === listed);
  if (!holder || !rotated) return stored;
  const others = (holder.next ?? []).filter((other) => other !== rotated);
  const next = [...others, { key: holder.key, vault: holder.vault }];
  await save(ledger.policy.ledger_id, stored, { holder: { name: holder.name, ...rotated, next } });
  return load(ledger.policy.ledger_id);
}

/** @param {Ledger} ledger @param {Stored} stored @param {Holder} holder @param {Account} account @returns {Promise<View>} */
async function otherKey(ledger, stored, holder, account) {
  const remove = removal(ledger, stored, "Remove the key from this browser");
  const recovery = await (await import("../wallet/recover.js")).awaitRecovery(ledger, stored, holder);
  if (recovery) return { title: "Recovery", live: true, content: h("div.wallet", recovery, remove) };
  const listed = h("a", { href: `#/account/${account.name}` }, `another key for ${account.name}`);
  const advice = ". If you have changed it, remove this one and load the new one. If you have not, tell the ledger’s maintainers.";
  return {
    title: "Wallet",
    content: h("div.wallet", heading("This key is not in force"), callout("warn", h("p", "The ledger lists ", listed, advice)), remove),
  };
}

/** @param {string} title @param {import("../view/dom.js").Child} [action] */
function explaining(title, action) {
  return (/** @type {unknown} */ error) => {
    if (error instanceof Problem) return state(title, visible(error.message), action);
    throw error;
  };
}

/** @type {Page} */
async function open(ledger, route) {
  await checkSetting(ledger);
  const stored = await followRotation(ledger, await load(ledger.policy.ledger_id));
  const { holder } = stored;
  if (ledger.summary.elsewhere) return (await import("../wallet/leave.js")).leave(ledger, stored);
  if (!holder && route.subject === "recover") return (await import("../wallet/recover.js")).askForRecovery(ledger, stored);
  if (!holder) return (await import("../wallet/join.js")).join(ledger, stored, route);
  if (route.subject === "backup") return (await import("../wallet/backup.js")).backupPage({ holder });
  const account = await ledger.account(holder.name);
  if (!account?.has_key) {
    const { live, content } = await (await import("../wallet/request.js")).awaitListing(ledger, stored, holder, route);
    return { title: "Join", live, content: h("div.wallet", content, removal(ledger, stored, `Not ${holder.name}? Start again`)) };
  }
  if (account.keys.at(-1)?.key !== holder.key) return otherKey(ledger, stored, holder, account);
  if (account.unbound) {
    const { live, content } = await (await import("../wallet/bind.js")).awaitBinding(ledger, stored, holder);
    return { title: "Bind your name", live, content: h("div.wallet", content, removal(ledger, stored, "Remove the key from this browser")) };
  }
  const show = async () => (await screenAt(route))({ ledger, stored, holder, account }, route);
  return show().catch(explaining("This link cannot be used", go("#/wallet", "Go to your wallet")));
}

/** @type {Page} */
export default function wallet(ledger, route) {
  return open(ledger, route).catch(explaining("The wallet cannot be used"));
}
