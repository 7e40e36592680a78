import { blockColumns } from "../view/columns.js";
import { h } from "../view/dom.js";
import { heading } from "../view/parts.js";
import { pagedTable } from "../view/table.js";
import { count } from "../view/text.js";

/** @type {import("../types.js").Page} */
export default async function blocks(ledger, route) {
  const rows = ledger.list("blocks");
  const lead = `${count(rows.length, "block")}, each a commit on the default branch. A height counts merged commits too, so heights skip.`;
  return {
    title: "Blocks",
    content: [heading("Blocks", lead), h("div.card", await pagedTable(route, blockColumns, rows, { none: "There is no block." }))],
  };
}
