import { balanceColumns } from "../view/columns.js";
import { h } from "../view/dom.js";
import { heading } from "../view/parts.js";
import { pagedTable } from "../view/table.js";
import { count, number } from "../view/text.js";

/** @type {import("../types.js").Page} */
export default async function balances(ledger, route) {
  const { holders, supply } = ledger.summary;
  const rows = ledger.list("balances");
  const without = rows.length > holders && ` Also listed: ${count(rows.length - holders, "account")} with no coin now.`;
  return {
    title: "Balances",
    content: [
      heading("Balances", [`${number(supply)} GTC, held by ${count(holders, "account")}.`, without]),
      h("div.card", await pagedTable(route, balanceColumns(ledger), rows, { none: "Nobody holds a coin." })),
    ],
  };
}
