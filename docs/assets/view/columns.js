// The columns of the tables that several pages show.

import { h } from "./dom.js";
import { amount, hashLink, hindrances, icon, memo, tag, threadLink, when, who } from "./parts.js";
import { count, fundAccount, isBounty, number, percent } from "./text.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Column} from "./table.js" */
/** @import {Balance, Block, Detail, Holding, Movement, Road, Transfer} from "../types.js" */

/** @type {Record<string, string>} */
const kinds = { register: "registration", rotate: "key rotation", recover: "key recovery", policy: "policy change", change: "file change",
  "fund-create": "new fund", "fund-edit": "fund change", bind: "binding", void: "cancelled payment" };

/** @param {string} kind */
export const kindName = (kind) => kinds[kind] ?? kind;

/** Says what a block holds, kind by kind. @param {Block} block */
export function contents(block) {
  if (block.genesis || block.repair) return [block.genesis ? "genesis" : "repair"];
  const words = Object.entries({ transfer: block.transfers, ...block.kinds }).filter(([, n]) => n)
    .map(([kind, n]) => count(n, kindName(kind)).replace("recoverys", "recoveries"));
  if (block.moved_to) words.unshift("move");
  return words.length ? words : ["no change"];
}

/** Returns whose coins a transfer spent. @param {Detail} t */
export const payer = (t) => t.release?.account ?? (t.fund ? fundAccount(t.fund.name) : t.author);

/** Tags what is no ordinary payment. @param {{kind?: string, refund?: boolean, from?: string, to: string}} payment */
export function purpose({ kind, refund, from = "", to }) {
  if (isBounty(to)) return tag("pledge", "accent");
  if (kind === "bounty-award" && !refund) return tag("award", "good");
  return isBounty(from) ? tag("refund") : kind === "return" && tag("unclaimed, returned");
}

/** Says what a payment was for: its memo, or else its bounty's subject. @param {Omit<Movement, "time" | "amount" | "coin">} payment */
export function reason(payment) {
  const label = purpose(payment);
  return label ? h("span.reason", label, memo(payment.memo || payment.subject)) : memo(payment.memo);
}

/** @param {string} from @param {string} first The first recipient. @param {number} recipients */
export function parties(from, first, recipients) {
  const to = recipients === 1 ? who(first) : tag(count(recipients, "recipient"), "accent");
  return h("span.parties", who(from), icon("arrow"), h("span.unseen", " to "), to);
}

/** With no forge, nothing has a number. @param {Ledger} ledger @param {string} [look] @returns {Column<Road>[]} */
export const threadColumn = (ledger, look) =>
  (ledger.hasForge ? [{ label: ledger.policy.slips ? "Thread" : "Pull request", look, cell: (road) => threadLink(ledger, road) }] : []);

/** @param {Block} block */
export const proposalCount = ({ transfers, kinds }) => Object.values(kinds).reduce((all, n) => all + n, transfers);

/** @param {Ledger} ledger @returns {Column<Transfer>[]} */
export const transferColumns = (ledger) => [
  { label: "Transaction", look: "at-c", cell: (t) => hashLink("tx", t.id) },
  { label: "From and to", look: "at-a", cell: (t) => parties(t.from, t.payments[0].to, t.count), order: (t) => t.from.toLowerCase(), rising: true },
  { label: "Memo", look: "fill at-e", cell: (t) => reason({ ...t, to: t.payments[0].to, memo: t.payments.find((p) => p.memo)?.memo }) },
  ...threadColumn(ledger),
  { label: "Amount", look: "end at-b", cell: (t) => amount(t.amount), order: (t) => t.amount },
  { label: "Time", look: "end at-d", cell: (t) => when(t.time), order: "listed" },
];

/** @param {Block} block */
const auditTag = ({ findings }) => (findings ? tag(count(findings.length, "warning"), "warn") : tag("passed", "good"));

/** @type {Column<Block>[]} */
export const blockColumns = [
  { label: "Height", look: "at-a", cell: (b) => h("a.strong", { href: `#/block/${b.commit}` }, number(b.height)), order: "listed" },
  { label: "Commit", cell: (b) => hashLink("block", b.commit) },
  {
    label: "Contents", look: "fill at-c", order: proposalCount,
    cell: (b) => h("span.tags", contents(b).map((words) => tag(words, words.includes("transfer") ? "accent" : ""))),
  },
  { label: "Merkle root", look: "muted", cell: (b) => h("span.hash", `${b.root.slice(0, 16)}…`) },
  { label: "Audit", look: "at-e if-warned", order: (b) => b.findings?.length ?? 0, cell: auditTag },
  { label: "Moved", look: "end at-b", cell: (b) => b.volume > 0 && amount(b.volume), order: (b) => b.volume },
  { label: "Time", look: "end at-d", cell: (b) => when(b.time) },
];

/** @type {Column<Balance>} */
const coinCountColumn = { label: "Coins", look: "end", cell: (b) => number(b.coin_count), order: (b) => b.coin_count };

/** @param {Ledger} ledger @returns {Column<Balance>[]} */
export const balanceColumns = ({ paysById, summary: { supply } }) => [
  { label: "Rank", look: "muted", cell: (b) => number(b.rank), order: "listed", rising: true },
  {
    label: "Account", look: "at-a", order: (b) => b.name.toLowerCase(), rising: true,
    cell: (b) => h("span.parties", who(b.name), hindrances(b)),
  },
  {
    label: "Share of supply", look: "fill at-e",
    cell: (b) => h("span.share", h("span.meter", { "--part": b.balance / supply }), h("span", percent(b.balance, supply))),
  },
  ...(paysById ? [] : [coinCountColumn]),
  { label: "Transfers", look: "end", cell: (b) => number(b.transfers), order: (b) => b.transfers },
  { label: "Balance", look: "end at-b", cell: (b) => amount(b.balance), order: (b) => b.balance },
];

/** @type {Column<Holding>[]} */
export const coinColumns = [
  { label: "Coin", look: "at-c", cell: (c) => hashLink("coin", c.id), order: "listed", rising: true },
  { label: "Owner", look: "fill at-a", cell: (c) => who(c.owner), order: (c) => c.owner.toLowerCase(), rising: true },
  { label: "Amount", look: "end at-b", cell: (c) => amount(c.amount), order: (c) => c.amount },
];
