// The wallet's first page.

import { sameName, total } from "../proof/fields.js";
import { payerOf } from "../proof/slip.js";
import { h } from "../view/dom.js";
import { amount, avatar, card, copyable, empty, heading, memo, tag, when } from "../view/parts.js";
import { count, date, fundAccount, isBounty, money, shortOwner } from "../view/text.js";
import { includesName } from "./context.js";
import { pays } from "./draft.js";
import { bountyIn, kindName } from "./effect.js";
import { callout, go } from "./form.js";
import { dueNow, leaving } from "./judge/spending.js";
import { openSlips } from "./post.js";
import { removal } from "./removal.js";
import { stateTag } from "./status.js";
import { pendingOf, track } from "./track.js";

/** @import {Wallet} from "./context.js" */
/** @import {Tracked} from "./track.js" */
/** @import {Child} from "../view/dom.js" */
/** @import {Fund, Movement, Route, View} from "../types.js" */

/** How many rows of the past each list has. The account's page has them all. */
const recent = 10;

/** @param {string} href @param {string} label @param {Child} remarks @param {Child} sum @param {string} [note] */
function row(href, label, remarks, sum, note) {
  return h("li", h("span.tags", h("a.strong", { href }, label), remarks), sum || h("span"), memo(note));
}

/** @param {Child} text */
const remark = (text) => h("span.muted", text);

/** Returns what can be spent, and whether a payment must wait all the same. @param {Wallet} wallet @param {number} pending */
async function spendable({ ledger, account, stored }, pending) {
  if (ledger.paysById) return { left: Math.max(0, account.balance + dueNow(ledger, account) - pending), waits: false };
  const { canPay, survey } = await import("./coins/purse.js");
  const purse = await survey(ledger, account, stored.slips);
  return { left: total(purse.coins), waits: total(purse.coins) > 0 && !canPay(purse) };
}

/** @param {Wallet} wallet @param {Tracked[]} tracked */
async function balanceCard(wallet, tracked) {
  const { account } = wallet;
  const own = pendingOf(tracked).filter(({ slip }) => pays(slip) && sameName(payerOf(slip), account.name));
  const pending = own.reduce((sum, t) => sum + leaving(t.slip), 0);
  const { left, waits } = await spendable(wallet, pending);
  return h("div.card.balance",
    h("div", h("p.muted", waits ? "You have" : "You can spend"), amount(left),
      pending > 0 && h("p.muted", `after ${money(pending)} in pending payments`),
      waits && h("p.muted", "You can pay again once what is pending has landed.")),
    h("div.actions", go("#/send", "Pay someone", true), go(`#/account/${account.name}`, "History")));
}

/** @param {Tracked} t */
function labelOf({ slip }) {
  const { payments = [] } = slip;
  if (!pays(slip) || bountyIn(slip)) return kindName(slip);
  return `To ${payments.length === 1 ? payments[0].to : count(payments.length, "recipient")}`;
}

/** @param {Wallet} wallet @param {Tracked[]} tracked */
async function signedCard({ ledger }, tracked) {
  const transferTag = ledger.paysById ? undefined : (await import("./coins/payment.js")).transferTag;
  /** @param {Tracked} t */
  const signedRow = (t) => {
    const { slip, entry } = t;
    const state = transferTag && slip.inputs && !entry.vote ? transferTag(t) : stateTag(t);
    const remarks = [state, entry.vote && tag("your vote"), slip.fund && remark(payerOf(slip)), remark(when(entry.signed))];
    return row(`#/wallet/${t.address}`, labelOf(t), remarks, slip.payments && amount(total(slip.payments)), slip.subject ?? slip.payments?.[0].memo);
  };
  const listed = tracked.toReversed()
    .filter((t) => t.slip.kind !== "void" || t.state !== "landed" || t.entry.vote)
    .filter((t, i) => i < recent || t.mayLand);
  return listed.length > 0 && card("Signed in this browser", h("ul.order.brief", listed.map(signedRow)));
}

/** @param {Wallet} wallet */
function movementsCard({ account }) {
  /** @param {Movement} m */
  const movementRow = (m) => {
    const isOut = m.from === account.name;
    const other = isOut ? m.to : m.from;
    const way = isOut ? "To" : m.refund ? "Back from" : "From";
    const label = other ? `${way} ${isBounty(other) ? "a bounty" : shortOwner(other)}` : "At the start";
    const href = m.transfer ? `#/tx/${m.transfer}` : `#/account/${account.name}`;
    return row(href, label, remark(when(m.time)), amount(m.amount, isOut ? "−" : "+"), m.memo || m.subject);
  };
  const movements = account.history.filter((m) => m.from !== m.to).slice(-recent).reverse();
  return card("Money in and out", movements.length ? h("ul.order.brief", movements.map(movementRow)) : empty("None yet."));
}

/** What the ledger holds for the holder, and what they decide over. @param {Wallet} wallet */
function escrowCards({ ledger, account: { backs = [], due_back: dueBack = [], arbitrates = [] } }) {
  const returns = (/** @type {number} */ due) => (due <= ledger.now ? "returns with the next block" : `returns on ${date(due).slice(0, 10)}`);
  const pledges = backs.map((b) => row(`#/bounty/${b.id}`, "Pledge", remark([returns(b.deadline), ledger.isOpen(b) && ", unless it is awarded"]), amount(b.share), b.subject));
  const deposits = dueBack.map((d) => row(`#/account/${d.to}`, `To ${d.to}`, remark(`${returns(d.due)}, unless they join`), amount(d.amount)));
  const toAward = arbitrates.filter((b) => ledger.isOpen(b) && b.can_close)
    .map((b) => row(`#/award?bounty=${b.id}`, "Award it", remark(`by ${date(b.deadline).slice(0, 10)}`), amount(b.pledged), b.subject));
  return [
    pledges.length > 0 && card("Pledged", h("ul.order.brief", pledges), amount(total(backs.map((b) => ({ amount: b.share }))))),
    deposits.length > 0 && card("Due back", h("ul.order.brief", deposits), amount(total(dueBack))),
    toAward.length > 0 && card("Bounties that you award", h("ul.order.brief", toAward)),
  ];
}

/** @param {Wallet} wallet @param {Fund} fund */
async function fundCard({ ledger, account }, fund) {
  const name = fundAccount(fund.name);
  const { unconfirmed = [] } = fund;
  const isActive = !includesName(unconfirmed, account.name);
  const recovered = isActive ? `The key of ${unconfirmed.join(", ")} was recovered. It signs again once you confirm it under Signers.`
    : "Your key was recovered. It signs for this fund once the other signers confirm it.";
  return card(name, h("div.form",
    h("p.muted", `Any ${fund.threshold} of ${fund.signers.join(", ")} sign for it. `, openSlips(ledger, "Its open slips", fund.name)),
    unconfirmed.length > 0 && callout("warn", h("p", recovered)),
    isActive && h("div.actions", go(`#/send?from=${name}`, "Pay from it"), go(`#/wallet/fund?name=${fund.name}`, "Signers"))),
  h("a", { href: `#/account/${name}` }, amount((await ledger.account(name))?.balance ?? 0)));
}

/** @param {Wallet} wallet @param {Fund[]} funds */
async function votingCard({ ledger, account }, funds) {
  const votes = !ledger.summary.rules.has_council || includesName(await ledger.council(), account.name);
  if (!votes && !funds.length) return undefined;
  const role = !votes ? "You sign for a fund." : ledger.summary.rules.has_council ? "You sit on the council." : "Everyone with a key votes here.";
  const waiting = openSlips(ledger, "See what is waiting");
  if (waiting) waiting.className = "button";
  const where = ledger.hasForge ? "Under each slip that needs votes, a link leads back here." : "Whoever needs your vote sends you a file or a link.";
  return card("Waiting for your vote", h("div.form", h("p.muted", `${role} ${where}`), h("div.actions", waiting, go("#/approve", "Approve a slip"))));
}

/** @param {Wallet} wallet */
function menuCard({ ledger }) {
  const item = (/** @type {string} */ href, /** @type {string} */ label) => h("li", h("a", { href }, label));
  return card("More", h("ul.menu",
    ledger.paysById && item("#/pledge", "Open a bounty"),
    item("#/wallet/fund", "Create a fund"),
    item("#/wallet/council", "Change the council"),
    item("#/wallet/backup", "Save a backup"),
    item("#/wallet/key", "Change your key")));
}

/** @param {Wallet} wallet @param {Route} route */
function otherName({ account }, { page, query }) {
  const asked = query.get("name");
  if (page !== "join" || !asked || sameName(asked, account.name)) return undefined;
  const name = h("bdi", shortOwner(asked).replace(/[^\w.-]/g, "?").slice(0, 40));
  return callout("accent", h("p", "That link is for ", name, `, and this browser holds the wallet of ${account.name}. `,
    "To join under that name, use another browser, or remove this key first."));
}

/** @param {Wallet} wallet @param {Route} route @returns {Promise<View>} */
export async function home(wallet, route) {
  const { ledger, stored, account } = wallet;
  const tracked = await track(wallet);
  const funds = (await ledger.funds()).filter((fund) => includesName(fund.signers, account.name));
  const link = new URL(`#/send?to=${account.name}`, location.origin + location.pathname).href;
  return {
    title: "Wallet",
    live: true,
    content: h("div.wallet",
      heading([avatar(account.name), account.name], "Your wallet in this browser."),
      otherName(wallet, route),
      await balanceCard(wallet, tracked),
      await signedCard(wallet, tracked),
      escrowCards(wallet),
      movementsCard(wallet),
      await votingCard(wallet, funds),
      await Promise.all(funds.map((fund) => fundCard(wallet, fund))),
      card("Get paid", h("div.padded", h("p.muted", "Anyone with a wallet can pay you from this link."), h("div.command", copyable(link, "the link")))),
      menuCard(wallet),
      removal(ledger, stored, "Remove the key from this browser")),
  };
}
