import { allTime } from "../statement.js";
import { badge } from "../view/badge.js";
import { stepChart } from "../view/charts.js";
import { kindName, reason } from "../view/columns.js";
import { h } from "../view/dom.js";
import { exportButton } from "../view/export.js";
import { amount, avatar, card, copyable, empty, hashLink, heading, hindrances, notFound, people, stats, tag, when, who } from "../view/parts.js";
import { joinNotice, stakeCards, stakeFigures } from "../view/stakes.js";
import { pagedTable } from "../view/table.js";
import { count, isBounty, money, number, percent, unit } from "../view/text.js";

/** @import {Column} from "../view/table.js" */
/** @import {Account, FundEvent, Holding, Movement, Page} from "../types.js" */
/** @typedef {Movement & {change: number, balance: number}} Line */

/** @type {Page} */
export default async function account(ledger, route) {
  if (isBounty(route.subject.toLowerCase())) return { redirect: `#/${route.subject.toLowerCase()}` };
  const a = await ledger.account(route.subject);
  if (!a) return notFound("account");
  const lines = statement(a);
  // Only the balance that a block leaves is drawn, not those between its payments.
  const points = lines.filter((l, i) => l.time !== lines[i + 1]?.time).map((l) => ({ time: l.time, value: l.balance }));
  const standing = ledger.summary.rules.has_council ? "registered" : "validator";
  const { slips, registered_recipients_only: membersOnly } = ledger.policy;
  const hasWallet = slips && !ledger.summary.elsewhere;
  const payable = hasWallet && (a.has_key || Boolean(a.terms) || !membersOnly);
  const file = `@${a.name.toLowerCase().replace(/^fund\./, "@$&").replace("/", ".")}`; // as fileName in Go
  const fund = a.terms?.at(-1);
  const columns = historyColumns(ledger.paysById ? "Amount" : "Change");
  const [history, coins, stakes] = await Promise.all([
    pagedTable(route, fund ? columns.toSpliced(3, 0, approversColumn) : columns, lines, { name: "history", none: `${a.name} has neither paid nor been paid yet.` }),
    pagedTable(route, coinColumns, a.coins, { name: "coins", none: `${a.name} holds no coin now.` }),
    stakeCards(ledger, route, a),
  ]);
  const keyAndBadges = [
    !fund && card("Key", keys(a)),
    (a.has_badge || payable) && card("Badges for a README", [
      a.has_badge && badge(`badges/${file}.svg`, "balance", `${a.name}: ${money(a.balance)}`, `#/account/${a.name}`),
      payable && badge("badges/pay.svg", "pay me", `Pay me in ${unit}`, `#/send?to=${a.name}`),
    ]),
  ];
  return {
    title: a.name,
    content: [
      heading([avatar(a.name), a.name, fund ? tag(`${fund.threshold} of ${fund.signers.length} must sign`, "accent") : a.has_key && tag(standing, "good"), hindrances(a)], await sinceMove(ledger, a), [
        payable && h("a.button.primary", { href: `#/send?to=${a.name}`, id: "pay" }, "Pay"),
        fund && !ledger.summary.elsewhere && h("a.button", { href: "#/approve" }, "Approve as a signer"),
        hasWallet && a.has_key && a.unbound && h("a.button", { href: "#/wallet" }, "Is this you? Bind it"),
        hasWallet && !a.has_key && !fund && h("a.button", { href: `#/join?name=${a.name}` }, "Is this you? Join"),
        exportButton(ledger, a.name, allTime, a.name),
        a.has_badge && h("a.button", { href: `feeds/${file}.atom`, type: "application/atom+xml" }, "Atom feed"),
      ]),
      joinNotice(a),
      stats([
        ["Balance", amount(a.balance), `${percent(a.balance, ledger.summary.supply)} of the supply`],
        ...stakeFigures(a),
        ["Received", amount(turnover(lines, 1)), lines[0] && !lines[0].transfer ? "its genesis share included" : "from others"],
        ["Sent", amount(turnover(lines, -1)), lines.some((l) => l.refund && l.change > 0) ? "less what came back" : "to others"],
        ["Rank", a.balance ? number(a.rank) : "None", `of ${count(ledger.summary.holders, "holder")}`],
      ]),
      a.terms && card("Signers", terms(a.terms)),
      stakes,
      lines.length > 0 && card("Balance over time",
        stepChart(`The balance of ${a.name} over time.`, points, ledger.tip.time)),
      card("History", history, h("span.muted", count(a.transfers, "transfer"))),
      h("div.split.even", ledger.paysById ? keyAndBadges
        : [card("Unspent coins", coins, h("span.muted", count(a.coin_count, "coin"))), h("div.view", keyAndBadges)]),
    ],
  };
}

/** @param {import("../ledger.js").Ledger} ledger @param {Account} a */
async function sinceMove(ledger, a) {
  if (a.unbound) return `This name is kept for whoever had it before the ledger moved.${ledger.hasForge ? ` The same login on ${ledger.forgeName} may be a stranger’s.` : ""}`;
  const login = await ledger.loginOf(a.name);
  return login && `Bound to the login ${login} on ${ledger.forgeName}.`;
}

/** @param {Account} a @returns {Line[]} */
function statement({ name, history }) {
  let balance = 0;
  return history.map((m) => {
    const change = (m.to === name ? m.amount : 0) - (m.from === name ? m.amount : 0);
    return { ...m, change, balance: (balance += change) };
  });
}

/** Adds up what came in or went out. A refund undoes its payment, and is none of its own. @param {Line[]} lines @param {1 | -1} sign */
function turnover(lines, sign) {
  return lines.reduce((sum, { change, refund }) => sum + (refund ? Math.min : Math.max)(0, sign * change), 0);
}

/** @param {Line} l */
function otherSide(l) {
  if (!l.from) return tag("genesis", "accent");
  if (!l.change) return tag("to self");
  return h("span.parties", h("span.side", l.change > 0 ? "from" : "to"), who(l.change > 0 ? l.from : l.to));
}

/** @param {string} amountLabel @returns {Column<Line>[]} */
const historyColumns = (amountLabel) => [
  { label: "Transaction", look: "at-c", cell: (l) => l.transfer && hashLink("tx", l.transfer) },
  { label: "With", look: "at-a", cell: otherSide },
  { label: "Memo", look: "fill at-e", cell: reason },
  { label: amountLabel, look: "end at-b", order: (l) => l.change, cell: (l) => amount(Math.abs(l.change), l.change > 0 ? "+" : l.change < 0 ? "−" : "") },
  { label: "Balance", look: "end muted", cell: (l) => number(l.balance) },
  { label: "Time", look: "end at-d", cell: (l) => when(l.time), order: "listed" },
];

/** @type {Column<Line>} */
const approversColumn = { label: "Signed by", look: "whole at-e", cell: (l) => l.by && h("span.tags", h("span.caption", "signed by"), l.by.map(who)) };

/** @param {FundEvent[]} events */
function terms(events) {
  return h("ol.timeline", events.map((e, i) => h("li",
    h("p", h("strong", `any ${e.threshold} of`), people(e.signers), i === events.length - 1 && tag("in force", "good")),
    e.unconfirmed && h("p", tag("unconfirmed", "warn"),
      `${e.unconfirmed.join(", ")}: a recovered key does not sign for the fund until its other signers confirm it.`),
    h("p.muted", i ? "Changed" : "Created", when(e.time), "in", hashLink("block", e.block), e.by.length > 0 && `by ${e.by.join(", ")}`))).reverse());
}

/** @type {Column<Holding>[]} */
const coinColumns = [
  { label: "Coin", look: "fill at-a", cell: (c) => hashLink("coin", c.id) },
  { label: "Amount", look: "end at-b", cell: (c) => amount(c.amount), order: (c) => c.amount, first: true },
];

/** @param {Account} a */
function keys(a) {
  if (!a.keys.length) return empty(`${a.name} has no key yet, and can spend after registering one.`);
  return h("ol.timeline", a.keys.toReversed().map((k, i) => h("li",
    h("p", h("strong", k.kind === "edit" ? `${k.key ? "set" : "removed"} with no proposal` : kindName(k.kind)),
      i === 0 && k.key && tag("in force", "good"), h("span.muted", when(k.time)), hashLink("block", k.block)),
    k.key && copyable(k.key, "the key"))));
}
