// Starts the explorer, and shows the page that the address names.

import { Ledger, LoadError } from "./ledger.js";
import { find, h } from "./view/dom.js";
import { drawFrame, startFrame } from "./view/frame.js";
import { button, state } from "./view/parts.js";
import { ledgerName } from "./view/text.js";

/** @import {Page, Route, View} from "./types.js" */

/**
 * Each page's tab, and its module, which is loaded when first needed.
 * @type {Map<string, [string, () => Promise<{default: Page}>]>}
 */
const pages = new Map([
  ["", ["", () => import("./pages/overview.js")]],
  ["bounties", ["bounties", () => import("./pages/bounties.js")]],
  ["bounty", ["bounties", () => import("./pages/bounty.js")]],
  ["transactions", ["transactions", () => import("./pages/lists.js")]],
  ["tx", ["transactions", () => import("./pages/transaction.js")]],
  ["coin", ["transactions", () => import("./pages/coin.js")]],
  ["blocks", ["blocks", () => import("./pages/lists.js")]],
  ["block", ["blocks", () => import("./pages/block.js")]],
  ["balances", ["balances", () => import("./pages/lists.js")]],
  ["account", ["balances", () => import("./pages/account.js")]],
  ["statements", ["statements", () => import("./pages/statements.js")]],
  ["validators", ["validators", () => import("./pages/validators.js")]],
  ["anchors", ["anchors", () => import("./pages/anchors.js")]],
  ["verify", ["verify", () => import("./pages/verify.js")]],
  ["search", ["search", () => import("./pages/search.js")]],
  ["wallet", ["wallet", () => import("./pages/wallet.js")]],
  ["send", ["wallet", () => import("./pages/wallet.js")]],
  ["approve", ["wallet", () => import("./pages/wallet.js")]],
  ["pledge", ["wallet", () => import("./pages/wallet.js")]],
  ["award", ["wallet", () => import("./pages/wallet.js")]],
  ["cancel-bounty", ["wallet", () => import("./pages/wallet.js")]],
  ["join", ["wallet", () => import("./pages/wallet.js")]],
]);

const main = find("main");
const news = find("#news");
/** @type {Ledger | undefined} */
let ledger;
/** Counts visits, so that a slow page cannot replace a later one. */
let visits = 0;
/**
 * The page that is shown, and the snapshot that it was drawn from.
 * @type {{visit: number, folder?: string, follows: boolean, isWallet: boolean} | undefined}
 */
let shown;
/** A look for a newer snapshot is under way. */
let watching = false;
/** The fields that the reader has changed. @type {WeakSet<EventTarget>} */
const changed = new WeakSet();

/** @returns {Route} */
function currentRoute() {
  const [path, ...query] = location.hash.replace(/^#\/?/, "").split("?");
  const [page, subject = "", name] = path.split("/");
  const isPrefixed = page === "account" && name && /^(fund|bounty)$/i.test(subject);
  return { page, subject: isPrefixed ? `${subject}/${name}` : subject, query: new URLSearchParams(query.join("?")) };
}

/** @param {Route} route @returns {Promise<View>} */
async function render(route) {
  const [tab, load] = pages.get(route.page) ?? [];
  const [opened, module] = await Promise.all([ledger && tab !== "wallet" ? ledger : Ledger.open(), load?.()]);
  if (opened !== ledger) drawFrame((ledger = opened));
  if (!module) return state("No such page", "The address may be cut short. Try the search box, or start from the overview.");
  if (!opened.tip) return state("Nothing to show", "Not even this ledger’s genesis passes the audit. The banner above says why.");
  try {
    return await module.default(opened, route);
  } catch (error) {
    // A new block replaces all shards, and this tab may be older than that.
    if (!(error instanceof LoadError && error.missing)) throw error;
    const newer = await Ledger.open();
    if (newer.layout.folder === opened.layout.folder) throw error;
    drawFrame((ledger = newer));
    return module.default(newer, route);
  }
}

/** @param {unknown} error */
function failure(error) {
  const again = button("Try again", () => (error instanceof LoadError ? show() : location.reload()));
  if (!ledger && error instanceof LoadError && error.missing) {
    return state("No ledger is published here", [
      "This is the explorer without its data. Publish it with ", h("code", "update-ledger"),
      ", or run ", h("code", "gitcoin serve"), " in a clone.",
    ], again);
  }
  const reason = error instanceof Error ? error.message : String(error);
  return state("This page could not be loaded", `${reason} Check your connection; this says nothing about the ledger itself.`, again);
}

async function show() {
  const visit = ++visits;
  const route = currentRoute();
  const place = `${route.page}/${route.subject}`;
  const stays = main.dataset.place === place && route.page !== "search"; // only sorting or paging
  const focused = document.activeElement?.id;
  main.setAttribute("aria-busy", "true");
  for (const tab of document.querySelectorAll("header nav a")) {
    tab.ariaCurrent = tab.getAttribute("href") === `#/${pages.get(route.page)?.[0]}` ? "page" : null;
  }
  const slow = setTimeout(() => {
    if (visit === visits && !stays) main.replaceChildren(h("div.state", { role: "status" }, h("h1", "Loading…")));
  }, 400);
  const view = await render(route).catch(failure);
  clearTimeout(slow);
  if (visit !== visits) return;
  if ("redirect" in view) return location.replace(view.redirect);

  main.replaceChildren(h("div.view", view.content));
  if (!stays) scrollTo(0, 0);
  if (main.dataset.place) ((stays && focused && document.getElementById(focused)) || main).focus({ preventScroll: !stays || !focused });
  main.dataset.place = place;
  remember(visit, route, view);
  main.removeAttribute("aria-busy");
}

/** @param {number} visit @param {Route} route @param {{title: string, live?: boolean}} view */
function remember(visit, route, { title, live = false }) {
  const isWallet = pages.get(route.page)?.[0] === "wallet";
  shown = { visit, folder: ledger?.layout.folder, follows: live || !isWallet, isWallet };
  document.title = `${title} · ${ledgerName} explorer`;
  news.replaceChildren();
}

/** Draws the page again, unless that would lose something of the reader's. Then it only offers to. @param {number} visit */
async function follow(visit) {
  const route = currentRoute();
  const [view, { replaceGently }] = await Promise.all([render(route), import("./view/carry.js")]);
  if (visit !== visits) return;
  if ("redirect" in view) return location.replace(view.redirect);
  const replaced = await replaceGently(find("main > .view"), h("div.view", view.content), changed);
  if (visit !== visits) return;
  if (replaced) remember(visit, route, view);
  else if (shown?.folder !== ledger?.layout.folder && !news.hasChildNodes()) {
    news.append(h("p.notice", "The ledger has moved on. Showing that clears what you typed here.", button("Show it", show)));
  }
}

/** Looks for a newer snapshot. @param {boolean} [returned] To this tab, so that another may have used the wallet. */
async function watch(returned = false) {
  const page = shown;
  if (page?.visit !== visits || document.hidden || watching) return;
  watching = true;
  try {
    const newer = await Ledger.open();
    if (page.visit !== visits) return;
    if (newer.layout.folder !== ledger?.layout.folder) drawFrame((ledger = newer));
    if (page.follows && (page.folder !== newer.layout.folder || (returned && page.isWallet))) await follow(page.visit);
  } catch (error) {
    if (!(error instanceof LoadError)) throw error; // a failed look is as good as none
  } finally {
    watching = false;
  }
}

startFrame();
setInterval(watch, 5000);
document.addEventListener("visibilitychange", () => watch(true));
addEventListener("input", ({ target }) => target && changed.add(target), true);
addEventListener("hashchange", show);
show();
