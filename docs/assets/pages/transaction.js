import { tryBody } from "../proof/body.js";
import { checkTransfer } from "../proof/checks.js";
import { BodyError, total } from "../proof/fields.js";
import { approvals, warnings } from "../view/audit.js";
import { coinColumns, parties, payer } from "../view/columns.js";
import { h } from "../view/dom.js";
import { flow, mostBoxes } from "../view/flow.js";
import { amount, card, commitLink, copyable, exactly, facts, heading, memo, notFound, threadLink } from "../view/parts.js";
import { pagedTable } from "../view/table.js";
import { number } from "../view/text.js";
import { verdict } from "../view/verdict.js";

/** @import {Column} from "../view/table.js" */
/** @import {Holding, Page} from "../types.js" */

/** @type {Column<Holding & {memo?: string}>[]} */
const paymentColumns = [
  coinColumns[0],
  { ...coinColumns[1], label: "Recipient", look: "at-a" },
  { label: "Memo", look: "fill whole at-e", cell: (p) => memo(p.memo) },
  coinColumns[2],
];

/** @type {Page} */
export default async function transaction(ledger, route) {
  const [t, another] = await ledger.details(route.subject);
  if (!t) return notFound("transaction");
  if (another) return { redirect: `#/search?q=${route.subject}` };
  const block = await ledger.row("blocks", t.block);
  // The memos and coins shown are the very ones that the checks read.
  const parsed = tryBody(t.body);
  const body = parsed instanceof BodyError ? undefined : parsed;
  const paid = t.outputs.slice(0, body?.payments.length).map((c, i) => ({ ...c, memo: body?.payments[i].memo }));
  const single = paid.length === 1;
  return {
    title: `Transaction ${t.id.slice(0, 10)}`,
    content: [
      heading("Transaction", copyable(t.id, "the transaction’s id"),
        !t.unsigned && h("a.button", { href: `#/verify?tx=${t.id}` }, "Open in Verify")),
      h("div.card.hero", amount(total(paid)), parties(payer(t), paid[0]?.owner, paid.length), single && memo(paid[0].memo)),
      card("Flow of coins", flow(t.inputs, paid, t.outputs.slice(paid.length))),
      h("div.split.even",
        card("Details", facts([
          ["Time", exactly(block.time)],
          ["Block", h("a.strong", { href: `#/block/${block.commit}` }, number(block.height))],
          [t.slip ? "Issue" : "Pull request", threadLink(ledger, t)],
          ["Commit", commitLink(ledger, t.commit)],
          ["Approved by", approvals(t)],
          [t.fund ? "Author’s key then" : "Sender’s key then", !t.unsigned && copyable(t.key, "the key")],
          t.slip ? ["Came as", "A slip: signed text, with no branch"] : ["Version", body && String(body.version)],
        ])),
        verdict(checkTransfer(ledger, t))),
      warnings(block),
      !single && card("Payments", await pagedTable(route, paymentColumns, paid, { name: "payments", none: "It pays nobody." })),
      t.inputs.length > mostBoxes && card("Inputs", await pagedTable(route, coinColumns, t.inputs, { name: "inputs", none: "It spends nothing." })),
    ],
  };
}
