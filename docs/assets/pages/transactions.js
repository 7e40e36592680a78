import { transferColumns } from "../view/columns.js";
import { h } from "../view/dom.js";
import { heading } from "../view/parts.js";
import { pagedTable } from "../view/table.js";
import { count } from "../view/text.js";

/** @type {import("../types.js").Page} */
export default async function transactions(ledger, route) {
  const rows = ledger.list("transfers");
  const none = ["No coin has moved yet. A holder can make the first transfer with ", h("code", "gitcoin send"), "."];
  return {
    title: "Transactions",
    content: [
      heading("Transactions", `${count(rows.length, "transfer")} since the genesis. Each has the time of its block.`),
      h("div.card", await pagedTable(route, transferColumns(ledger), rows, { none })),
    ],
  };
}
