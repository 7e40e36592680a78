// Shows an account's part in the escrows: what it has pledged, and what is due back.

import { total } from "../proof/fields.js";
import { bountyColumns } from "./bounty.js";
import { h } from "./dom.js";
import { amount, card, when, who } from "./parts.js";
import { pagedTable } from "./table.js";
import { date, money } from "./text.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Child} from "./dom.js" */
/** @import {Column} from "./table.js" */
/** @import {Account, BountyRow, Deposit, Route} from "../types.js" */

/** Returns the figures that stand beside the balance. @param {Account} account @returns {[string, Child, Child][]} */
export function stakeFigures({ backs = [], due_back: dueBack = [] }) {
  /** @type {[string, number, string][]} */
  const figures = [
    ["Pledged", backs.reduce((sum, bounty) => sum + bounty.share, 0), "to open bounties"],
    ["Due back", total(dueBack), "unless it is claimed"],
  ];
  return figures.filter(([, sum]) => sum > 0).map(([label, sum, remark]) => [label, amount(sum), remark]);
}

/** Gives a name with no key the date by which it must join. @param {Account} account */
export function joinNotice({ name, unclaimed = [], join_by: joinBy }) {
  return joinBy !== undefined && h("p.notice", `${name} must join before ${date(joinBy)} to keep all of ${money(total(unclaimed))}. `,
    "From then on, each payment that is due goes back to its payer.");
}

/** @param {Ledger} ledger @param {Route} route @param {Account} account */
export async function stakeCards(ledger, route, { backs = [], arbitrates = [], due_back: dueBack = [], unclaimed = [] }) {
  /** @template T @param {string} title @param {string} name @param {Column<T>[]} columns @param {T[]} rows */
  const section = async (title, name, columns, rows) =>
    rows.length > 0 && card(title, await pagedTable(route, columns, rows, { name, none: "None." }));
  const [subject, arbiter, backers, pledged, deadline] = bountyColumns(ledger);
  /** @type {Column<BountyRow & {share: number}>} */
  const share = { label: "Own pledges", look: "end at-b", cell: (b) => amount(b.share), order: (b) => b.share, first: true };
  return Promise.all([
    section("Pledged to open bounties", "pledged", [subject, arbiter, share, deadline], backs),
    section("Arbiter of", "arbiter", [subject, backers, { ...pledged, order: (b) => b.pledged, first: true }, deadline], arbitrates),
    section("Due back unless it is claimed", "due", depositColumns("Paid to", "to"), dueBack),
    section("Not yet claimed", "unclaimed", depositColumns("Paid by", "payer"), unclaimed),
  ]);
}

/** @param {string} label @param {"to" | "payer"} side @returns {Column<Deposit>[]} */
const depositColumns = (label, side) => [
  { label, look: "fill at-a", cell: (d) => who(d[side]) },
  { label: "Amount", look: "end at-b", cell: (d) => amount(d.amount), order: (d) => d.amount },
  { label: "Goes back", look: "end at-d", cell: (d) => [h("span.caption", "goes back "), when(d.due)], order: (d) => d.due, rising: true, first: true },
];
