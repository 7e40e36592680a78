import { findBounties } from "../bounties.js";
import { tryBody } from "../proof/body.js";
import { attempt, BodyError, total } from "../proof/fields.js";
import { checkLanded } from "../proof/landed.js";
import { parseSlip } from "../proof/slip.js";
import { approvals, warnings } from "../view/audit.js";
import { bountyLink } from "../view/bounty.js";
import { coinColumns, parties, payer, purpose } from "../view/columns.js";
import { h } from "../view/dom.js";
import { flow, mostBoxes } from "../view/flow.js";
import { amount, card, commitLink, copyable, exactly, facts, heading, memo, notFound, tag, threadLink, who } from "../view/parts.js";
import { pagedTable } from "../view/table.js";
import { isBounty, number } from "../view/text.js";
import { verdict } from "../view/verdict.js";

/** @import {Column} from "../view/table.js" */
/** @import {Detail, Holding, Page} from "../types.js" */
/** @typedef {Holding & {memo?: string, refund?: boolean}} Paid */

/** @type {Column<Paid>[]} */
const paymentColumns = [
  coinColumns[0],
  { ...coinColumns[1], label: "Recipient", look: "at-a", cell: (p) => h("span.parties", who(p.owner), p.refund && tag("refund")) },
  { label: "Memo", look: "fill whole at-e", cell: (p) => memo(p.memo) },
  coinColumns[2],
];

/** The same without the txids. @type {Column<Paid>[]} */
const plainColumns = [{ ...paymentColumns[1], order: "listed" }, ...paymentColumns.slice(2)];

/** @type {Page} */
export default async function transaction(ledger, route) {
  const [t, another] = await ledger.details(route.subject);
  if (!t) return notFound("transaction");
  if (another) return { redirect: `#/search?q=${route.subject}` };
  const block = await ledger.row("blocks", t.block);
  const { paid, version, paymentId } = read(t);
  const single = paid.length === 1;
  const [bounty] = await findBounties(ledger, [payer(t), paid[0]?.owner ?? ""].find(isBounty) ?? "");
  const isReturn = t.kind === "return";
  const coins = [
    flow(t.inputs, paid, t.outputs.slice(paid.length)),
    t.inputs.length > mostBoxes && await pagedTable(route, coinColumns, t.inputs, { name: "inputs", none: "It spends nothing." }),
  ];
  const columns = ledger.paysById ? plainColumns : paymentColumns;
  const payments = !single && card("Payments", await pagedTable(route, columns, paid, { name: "payments", none: "It pays nobody." }));
  return {
    title: `Transaction ${t.id.slice(0, 10)}`,
    content: [
      heading(["Transaction", purpose({ kind: t.kind, from: payer(t), to: paid[0]?.owner ?? "" })], copyable(t.id, "the transaction’s id"),
        !t.unsigned && h("a.button", { href: `#/verify?tx=${t.id}` }, "Open in Verify")),
      h("div.card.hero", amount(total(paid)), parties(payer(t), paid[0]?.owner, paid.length), single && memo(paid[0].memo)),
      isReturn && h("p.notice", bounty ? "This bounty was not awarded by its deadline" : `${payer(t)} did not join in time`,
        ", so the ledger gave back what had been paid in. A return follows from the date alone, and nobody signs it."),
      ledger.paysById ? payments : card("Flow of coins", coins),
      h("div.split.even",
        card("Details", facts([
          ["Bounty", bounty && bountyLink(bounty)],
          ["Time", exactly(block.time)],
          ["Block", h("a.strong", { href: `#/block/${block.commit}` }, number(block.height))],
          [t.slip ? "Issue" : "Pull request", threadLink(ledger, t)],
          ["Commit", commitLink(ledger, t.commit)],
          ["Payment id", paymentId && copyable(paymentId, "the payment id")],
          ["Approved by", !isReturn && approvals(t)],
          [t.fund || t.release ? "Author’s key then" : "Sender’s key then", !t.unsigned && t.key && copyable(t.key, "the key")],
          t.slip ? ["Came as", "A slip: signed text, with no branch"] : ["Version", version],
        ])),
        verdict(checkLanded(ledger, t))),
      warnings(block),
      ledger.paysById ? h("details.card.folded", { open: route.query.has("inputs-page") }, h("summary", "How the ledger stores it"), coins) : payments,
    ],
  };
}

/**
 * The memos and amounts shown are the very ones that the checks read.
 * @param {Detail} t @returns {{paid: Paid[], version?: number, paymentId?: string}}
 */
function read(t) {
  if (t.release) {
    const slip = attempt(() => parseSlip(t.body));
    const awards = slip instanceof BodyError ? [] : slip.payments ?? [];
    return { paid: t.outputs.map((coin, i) => ({ ...coin, memo: awards[i]?.memo, refund: i >= awards.length })) };
  }
  const body = tryBody(t.body);
  if (body instanceof BodyError) return { paid: t.outputs };
  const paid = t.outputs.slice(0, body.payments.length).map((coin, i) => ({ ...coin, memo: body.payments[i].memo }));
  return { paid, version: body.version, paymentId: body.slip?.paymentId };
}
