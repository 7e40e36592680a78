import { checkProposals } from "../proof/votes.js";
import { approvals, warnings } from "../view/audit.js";
import { coinColumns, contents, kindName, threadColumn, transferColumns } from "../view/columns.js";
import { h } from "../view/dom.js";
import { amount, card, commitLink, copyable, exactly, facts, heading, homeLink, notFound, tag, who } from "../view/parts.js";
import { pagedTable, table } from "../view/table.js";
import { fundAccount, number } from "../view/text.js";
import { verdict } from "../view/verdict.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Column} from "../view/table.js" */
/** @import {Page, Proposal, Route} from "../types.js" */

/** @type {Page} */
export default async function block(ledger, route) {
  const [place, another] = await ledger.places("block", route.subject);
  if (place === undefined) return notFound("block");
  if (another !== undefined) return { redirect: `#/search?q=${route.subject}` };
  const [older, b, newer] = await Promise.all([-1, 0, 1].map((step) => ledger.row("blocks", place + step)));
  const transfers = b.transfers ? await ledger.list("transfers").slice(b.first, b.first + b.transfers) : [];
  const title = `Block ${number(b.height)}`;
  return {
    title,
    content: [
      heading([title, b.genesis && tag("genesis", "accent"), !newer && tag("latest", "good")], copyable(b.commit, "the commit"), [
        older && h("a.button", { href: `#/block/${older.commit}` }, "Older"),
        newer && h("a.button", { href: `#/block/${newer.commit}` }, "Newer"),
      ]),
      card("Details", facts([
        ["Time", exactly(b.time)],
        ["Contents", !b.genesis && contents(b).join(", ")],
        ["New home", b.moved_to && ["The ledger moves to ", homeLink(b.moved_to), ". Every balance and key stays. No login or account id comes along."]],
        ["Moved", b.volume > 0 && amount(b.volume)],
        ["Commit", commitLink(ledger, b.commit)],
        ["Merkle root", copyable(b.root, "the Merkle root")],
        ["Format", String(b.format)],
        ["Record", !b.genesis && (b.recorded ? "block.json holds its proposals and their votes" : "None: a person merged or pushed it")],
      ])),
      warnings(b),
      b.transfers > 0 && card("Transfers", await pagedTable(route, transferColumns(ledger), transfers, { name: "transfers", none: "None." })),
      b.others.length > 0 && card("Proposals", table(proposalColumns(ledger), b.others)),
      b.others.some((p) => p.fund || p.votes?.some((v) => v.signature)) && verdict(checkProposals(ledger, b.others)),
      b.genesis && await firstShares(ledger, route),
    ],
  };
}

/** @param {Ledger} ledger @param {Route} route */
async function firstShares(ledger, route) {
  const columns = ledger.paysById ? coinColumns.slice(1) : coinColumns;
  const rows = await pagedTable(route, columns, await ledger.shard("genesis"), { name: "coins", none: "None." });
  return card(ledger.paysById ? "First balances" : "First coins", rows);
}

/** Names the id that a void slip cancels, and its fund if it has one. @param {Proposal} proposal */
function cancelled({ kind, text = "", fund }) {
  const id = kind === "void" && /^PAYMENT_ID: (\w+)$/m.exec(text)?.[1];
  return id && [h("span.hash", { title: "The payment id" }, id.slice(0, 12)), fund && who(fundAccount(fund.name))];
}

/** @param {Ledger} ledger @returns {Column<Proposal>[]} */
const proposalColumns = (ledger) => [
  { label: "Kind", look: "at-a", cell: (p) => h("span.parties", tag(kindName(p.kind), "accent"), p.claims && tag("of a kept name", "warn"),
    p.next_fund && who(fundAccount(p.next_fund.name)), cancelled(p)) },
  { label: "Author", look: "at-c", cell: (p) => p.author && h("span.tags", who(p.author), p.account && h("span.muted", `to the login ${p.account}`)) },
  { label: "Approved by", look: "fill at-e", cell: approvals },
  ...threadColumn(ledger, "end at-b"),
  { label: "Commit", look: "end at-d", cell: (p) => (p.slip ? tag("slip") : commitLink(ledger, p.commit)) },
];
