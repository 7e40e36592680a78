// The pages that are one long table.

import { balanceColumns, blockColumns, transferColumns } from "../view/columns.js";
import { h } from "../view/dom.js";
import { heading } from "../view/parts.js";
import { pagedTable } from "../view/table.js";
import { count, money } from "../view/text.js";

/** @import {Child} from "../view/dom.js" */
/** @import {Page} from "../types.js" */

/** @param {string} title @param {Child} lead @param {Promise<Child>} table */
const listing = async (title, lead, table) => ({ title, content: [heading(title, lead), h("div.card", await table)] });

/** @type {Page} */
export default function lists(ledger, route) {
  const { layout: { transfers, blocks, balances }, holders, supply, pledged } = ledger.summary;
  if (route.page === "blocks") {
    return listing("Blocks", `${count(blocks.rows, "block")}, each a commit on the default branch. A height counts merged commits too, so heights skip.`,
      pagedTable(route, blockColumns, ledger.list("blocks"), { none: "There is no block." }));
  }
  if (route.page === "balances") {
    const without = balances.rows > holders && ` Also listed: ${count(balances.rows - holders, "account")} with nothing now.`;
    const escrow = pledged > 0 && [" The other ", h("a", { href: "#/bounties" }, `${money(pledged)} are pledged to bounties`), "."];
    return listing("Balances", [`${money(supply - pledged)}, held by ${count(holders, "account")}.`, escrow, without],
      pagedTable(route, balanceColumns(ledger), ledger.list("balances"), { none: "Nobody holds anything." }));
  }
  const none = ["Nothing has been paid yet. A holder can make the first transfer with ", h("code", "gitcoin send"), "."];
  return listing("Transactions", `${count(transfers.rows, "transfer")} since the genesis. Each has the time of its block.`,
    pagedTable(route, transferColumns(ledger), ledger.list("transfers"), { none }));
}
