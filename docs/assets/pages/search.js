import { bountiesFor, findBounties } from "../bounties.js";
import { bountyColumns } from "../view/bounty.js";
import { balanceColumns, blockColumns, coinColumns, transferColumns } from "../view/columns.js";
import { h } from "../view/dom.js";
import { card, heading, state } from "../view/parts.js";
import { pagedTable } from "../view/table.js";
import { count, visible } from "../view/text.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Column} from "../view/table.js" */
/** @import {Balance, Block, BountyRow, Coin, Page, Transfer} from "../types.js" */
/** @typedef {{accounts: Balance[], bounties: BountyRow[], transfers: Transfer[], blocks: Block[], coins: Coin[]}} Found */

const help = "Search for a login, the first 4 or more digits of an id or commit, a pull request or issue as #12, a height, " +
  "or words from a memo or a bounty’s subject. Put words in quotes to search those texts alone.";

/** Past this many transfers, a search for a login does not load them all to look for it in memos. */
const mostToScan = 20_000;

/** @type {Found} */
const nothing = { accounts: [], bounties: [], transfers: [], blocks: [], coins: [] };

/** @type {Page} */
export default async function search(ledger, route) {
  const typed = (route.query.get("q") ?? "").trim().slice(0, 300);
  if (!typed) return state("Search the ledger", help);
  const quoted = /^["“](.+)["”]$/.exec(typed)?.[1];
  // A pasted link to a pull request, issue or commit stands for what it names.
  const term = typed.replace(/^https?:.*\/(?:pulls?|issues)\/(\d+).*/, "#$1").replace(/^https?:.*\/commit\/(\w+).*/, "$1").replace(/^@/, "");
  const bounties = /^https?:/i.test(typed) && isSecureContext ? await bountiesFor(ledger, typed) : [];
  let found = quoted ? nothing : bounties.length ? { ...nothing, bounties } : await byName(ledger, term);

  const mayBeAWord = found.accounts.length > 0 && !typed.startsWith("@");
  const unscanned = mayBeAWord && ledger.layout.transfers.rows > mostToScan;
  if (mayBeAWord && !unscanned) {
    const texts = await byWords(ledger, term, false);
    found = { ...found, bounties: [...found.bounties, ...texts.bounties], transfers: [...found.transfers, ...texts.transfers] };
  }
  if (size(found) === 1 && !unscanned) return { redirect: addressOf(found) };
  if (!size(found)) {
    if (/^[0-9a-f]{64}$/i.test(term)) return { redirect: `#/coin/${term}` }; // which can prove it absent
    found = await byWords(ledger, quoted ?? term, !quoted);
  }
  if (!size(found)) return state(`Nothing matches “${visible(typed)}”`, help);

  /** @template T @param {string} title @param {Column<T>[]} columns @param {T[]} rows */
  const section = async (title, columns, rows) =>
    rows.length > 0 && card(title, await pagedTable(route, columns, rows, { name: title.toLowerCase(), none: "None." }));
  return {
    title: "Search",
    content: [
      heading("Search", `${count(size(found), "result")} for “${visible(typed)}”.`,
        unscanned && h("a.button", { href: `#/search?${new URLSearchParams({ q: `"${term}"` })}` }, "Search memos too")),
      await section("Accounts", balanceColumns(ledger), found.accounts),
      await section("Bounties", bountyColumns(ledger), found.bounties.toSorted((a, b) => a.pledged - b.pledged)),
      await section("Transactions", transferColumns(ledger), found.transfers),
      await section("Blocks", blockColumns, found.blocks),
      await section("Coins", coinColumns, found.coins),
    ],
  };
}

/** @param {Found} found */
const size = (found) => Object.values(found).reduce((n, rows) => n + rows.length, 0);

/** @param {Found} found One thing. */
function addressOf({ accounts: [account], bounties: [bounty], transfers: [transfer], blocks: [block], coins: [coin] }) {
  if (account) return `#/account/${account.name}`;
  if (bounty) return `#/bounty/${bounty.id}`;
  if (block) return `#/block/${block.commit}`;
  return coin ? `#/coin/${coin.id}` : `#/tx/${transfer.id}`;
}

/** Looks in the indexes, which takes a few small files. @param {Ledger} ledger @param {string} term @returns {Promise<Found>} */
async function byName(ledger, term) {
  const [account, bounties, { coins, targets }, ...numbered] = await Promise.all([
    ledger.account(term),
    findBounties(ledger, term),
    ledger.hashed(term),
    /^#?\d{1,9}$/.test(term) ? ledger.numbered(`#${Number(term.replace("#", ""))}`) : [],
    /^\d[\d,]{0,12}$/.test(term) ? ledger.numbered(term.replaceAll(",", "")) : [],
  ]);
  const all = [...targets, ...numbered.flat()];
  /** @param {boolean} transfers */
  const places = (transfers) => [...new Set(all.filter((t) => (t.kind === "transfer") === transfers).map((t) => t.place))].sort((a, b) => a - b);
  return {
    accounts: account ? [account] : [],
    bounties,
    transfers: await Promise.all(places(true).map((place) => ledger.row("transfers", place))),
    blocks: await Promise.all(places(false).map((place) => ledger.row("blocks", place))),
    coins,
  };
}

/** Leaves out letter case and accents. @param {string} text */
const simplify = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

/**
 * Finds the texts that have every word, in any order. It reads whole lists.
 * @param {Ledger} ledger @param {string} phrase @param {boolean} loginsToo @returns {Promise<Found>}
 */
async function byWords(ledger, phrase, loginsToo) {
  const [accounts, transfers, ...bounties] = await Promise.all([
    loginsToo ? ledger.all("balances") : [],
    ledger.all("transfers"),
    ledger.all("closed_bounties"),
    ledger.all("open_bounties"),
  ]);
  const words = simplify(phrase).split(/\s+/);
  const matches = (text = "") => {
    const simple = simplify(text);
    return simple !== "" && words.every((word) => simple.includes(word));
  };
  return {
    ...nothing,
    accounts: accounts.filter((a) => matches(a.name)),
    bounties: bounties.flat().filter((b) => matches(b.subject)),
    // Each payment that matches is a row of its own, with its own recipient and amount.
    transfers: transfers.flatMap((t) => t.payments.filter((p) => matches(p.memo)).map((p) => ({ ...t, payments: [p], count: 1, amount: p.amount }))),
  };
}
