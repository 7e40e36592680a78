import { findBounties } from "../bounties.js";
import { badge } from "../view/badge.js";
import { bountyTag } from "../view/bounty.js";
import { h } from "../view/dom.js";
import { amount, card, copyable, exactly, facts, hashLink, heading, memo, notFound, subjectOf, tag, when, who } from "../view/parts.js";
import { pagedTable } from "../view/table.js";
import { count, date, isFund, shortOwner } from "../view/text.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Column} from "../view/table.js" */
/** @import {Bounty, Movement, Page} from "../types.js" */

/** @type {Page} */
export default async function bounty(ledger, route) {
  const [b, another] = await findBounties(ledger, route.subject);
  if (!b) return notFound("bounty");
  if (another) return { redirect: `#/search?q=bounty/${route.subject}` };
  const account = `bounty/${b.id}`;
  const [pledges, payouts] = await Promise.all([
    pagedTable(route, pledgeColumns, b.pledges, { name: "pledges", none: "None." }),
    pagedTable(route, payoutColumns, b.payouts, { name: "outcome", none: "None." }),
  ]);
  return {
    title: shortOwner(account),
    content: [
      heading(["Bounty", bountyTag(ledger, b) || tag("open", "good")], copyable(account, "the bounty’s id"), actions(ledger, b)),
      h("div.card.hero", amount(b.pledged), h("span.muted", `pledged by ${count(b.backers, "backer")}`), h("p.memo", subjectOf(b))),
      h("p.notice", explain(ledger, b)),
      b.closing && card("Outcome", payouts, hashLink("tx", b.payouts[0].transfer ?? "")),
      card("Pledges", pledges),
      h("div.split.even",
        card("Terms", facts([
          ["Arbiter", who(b.arbiter)],
          ["Deadline", exactly(b.deadline)],
          ["Opened by", who(b.opener)],
          ["Opened", exactly(b.opened)],
          ["Closed", b.closed && exactly(b.closed)],
          ["Least pledge", ledger.isOpen(b) && b.least > 1 && amount(b.least)],
        ])),
        card("Badge for the issue", badge(`badges/bounty/${b.badge}.svg`, "bounty", "What is pledged for this subject", `#/bounty/${b.id}`))),
    ],
  };
}

/** @param {Ledger} ledger @param {Bounty} b */
function actions(ledger, b) {
  return ledger.isOpen(b) && b.can_close && !ledger.summary.elsewhere && [
    h("a.button.primary", { href: `#/pledge?bounty=${b.id}`, id: "pledge" }, "Pledge"),
    h("a.button", { href: `#/award?bounty=${b.id}`, id: "award" }, "Award as the arbiter"),
    h("a.button", { href: `#/cancel-bounty?bounty=${b.id}`, id: "cancel-bounty" }, "Cancel as the arbiter"),
  ];
}

/** Says what has become of the pledges, or what can. @param {Ledger} ledger @param {Bounty} b */
function explain(ledger, b) {
  if (b.closing === "awarded") {
    return `${b.arbiter} awarded this bounty.${b.payouts.some((payout) => payout.refund) ? " What was left went back to its backers." : ""}`;
  }
  if (b.closing === "cancelled") return `${b.arbiter} cancelled this bounty, and every pledge went back to its backer.`;
  if (b.closing === "expired") return "Nothing was awarded by the deadline, so every pledge went back to its backer.";
  if (!ledger.isOpen(b)) return "The deadline has passed. Every pledge goes back to its backer when the ledger next settles.";
  const otherwise = `the pledges go back to their backers at ${date(b.deadline)}`;
  if (b.can_close) return `${b.arbiter} decides who gets this, and can award it to anyone. A pledge cannot be taken back. With no award, ${otherwise}.`;
  const why = isFund(b.arbiter) ? `Too few signers are left to sign for ${b.arbiter}` : `The key of ${b.arbiter} has been recovered since this opened`;
  return `${why}, so nobody can award it, and ${otherwise}.`;
}

/** @type {Column<Movement>[]} */
const pledgeColumns = [
  { label: "Backer", look: "at-a", cell: (m) => who(m.from ?? "") },
  { label: "Memo", look: "fill at-e", cell: (m) => memo(m.memo) },
  { label: "Transaction", look: "at-c", cell: (m) => hashLink("tx", m.transfer ?? "") },
  { label: "Amount", look: "end at-b", cell: (m) => amount(m.amount), order: (m) => m.amount },
  { label: "Time", look: "end at-d", cell: (m) => when(m.time), order: "listed", rising: true },
];

/** @type {Column<Movement>[]} */
const payoutColumns = [
  { label: "To", look: "at-a", cell: (m) => h("span.parties", who(m.to), m.refund ? tag("refund") : tag("award", "good")), order: "listed", rising: true },
  { label: "Memo", look: "fill whole at-e", cell: (m) => memo(m.memo) },
  { label: "Amount", look: "end at-b", cell: (m) => amount(m.amount), order: (m) => m.amount },
];
