import { balanceColumns, blockColumns, coinColumns, transferColumns } from "../view/columns.js";
import { card, heading, state } from "../view/parts.js";
import { pagedTable } from "../view/table.js";
import { count, visible } from "../view/text.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Column} from "../view/table.js" */
/** @import {Balance, Block, Coin, Page, Transfer} from "../types.js" */
/** @typedef {{accounts: Balance[], transfers: Transfer[], blocks: Block[], coins: Coin[]}} Found */

const help = "Search for a login, the first 4 or more digits of a txid or commit, a pull request or issue as #12, a height, or words from a memo. " +
  "Put words in quotes to search memos alone.";

/** @type {Page} */
export default async function search(ledger, route) {
  const typed = (route.query.get("q") ?? "").trim().slice(0, 200);
  if (!typed) return state("Search the ledger", help);
  const quoted = /^["“](.+)["”]$/.exec(typed)?.[1];
  // A pasted link to a pull request, issue or commit stands for what it names.
  const term = typed.replace(/^https?:.*\/(?:pulls?|issues)\/(\d+).*/, "#$1").replace(/^https?:.*\/commit\/(\w+).*/, "$1").replace(/^@/, "");
  let found = quoted ? undefined : await byName(ledger, term);
  if (found && size(found) === 1) return { redirect: addressOf(found) };
  if (!found || !size(found)) {
    if (/^[0-9a-f]{64}$/i.test(term)) return { redirect: `#/coin/${term}` }; // which can prove it absent
    found = await byWords(ledger, (quoted ?? term).toLowerCase(), !quoted);
  }
  if (!size(found)) return state(`Nothing matches “${visible(typed)}”`, help);

  /** @template T @param {string} title @param {Column<T>[]} columns @param {T[]} rows */
  const section = async (title, columns, rows) =>
    rows.length > 0 && card(title, await pagedTable(route, columns, rows, { name: title.toLowerCase(), none: "None." }));
  return {
    title: "Search",
    content: [
      heading("Search", `${count(size(found), "result")} for “${visible(typed)}”.`),
      await section("Accounts", balanceColumns(ledger), found.accounts),
      await section("Transactions", transferColumns(ledger), found.transfers),
      await section("Blocks", blockColumns, found.blocks),
      await section("Coins", coinColumns, found.coins),
    ],
  };
}

/** @param {Found} found */
const size = (found) => Object.values(found).reduce((n, rows) => n + rows.length, 0);

/** @param {Found} found One thing. */
function addressOf({ accounts: [account], transfers: [transfer], blocks: [block], coins: [coin] }) {
  if (account) return `#/account/${account.name}`;
  if (block) return `#/block/${block.commit}`;
  return coin ? `#/coin/${coin.id}` : `#/tx/${transfer.id}`;
}

/** Looks in the indexes, which takes a few small files. @param {Ledger} ledger @param {string} term @returns {Promise<Found>} */
async function byName(ledger, term) {
  const [account, { coins, targets }, ...numbered] = await Promise.all([
    ledger.account(term),
    ledger.hashed(term),
    /^#?\d{1,9}$/.test(term) ? ledger.numbered(`#${Number(term.replace("#", ""))}`) : [],
    /^\d[\d,]{0,12}$/.test(term) ? ledger.numbered(term.replaceAll(",", "")) : [],
  ]);
  const all = [...targets, ...numbered.flat()];
  /** @param {boolean} transfers */
  const places = (transfers) => [...new Set(all.filter((t) => (t.kind === "transfer") === transfers).map((t) => t.place))].sort((a, b) => a - b);
  return {
    accounts: account ? [account] : [],
    transfers: await Promise.all(places(true).map((place) => ledger.row("transfers", place))),
    blocks: await Promise.all(places(false).map((place) => ledger.row("blocks", place))),
    coins,
  };
}

/** Reads whole lists. @param {Ledger} ledger @param {string} words @param {boolean} loginsToo @returns {Promise<Found>} */
async function byWords(ledger, words, loginsToo) {
  const [accounts, transfers] = await Promise.all([loginsToo ? ledger.all("balances") : [], ledger.all("transfers")]);
  const has = (/** @type {string | undefined} */ text) => text?.toLowerCase().includes(words);
  return {
    accounts: accounts.filter((a) => has(a.name)),
    // Each keeps the payments that match, so that its row shows the right memo.
    transfers: transfers.map((t) => ({ ...t, payments: t.payments.filter((p) => has(p.memo)) })).filter((t) => t.payments.length),
    blocks: [],
    coins: [],
  };
}
