// Shows in plain words what a slip does. Every screen that asks for a signature uses it.

import { total } from "../proof/fields.js";
import { payerOf } from "../proof/slip.js";
import { h } from "../view/dom.js";
import { amount, facts, memo, people, subjectOf, who } from "../view/parts.js";
import { count, date, isBounty, number, visible } from "../view/text.js";
import { includesName } from "./context.js";
import { pays } from "./draft.js";
import { callout } from "./form.js";
import { fundOf } from "./judge/ballot.js";
import { bountyAt } from "./judge/obstacle.js";
import { councilOf, differences, readPolicy } from "./judge/policy.js";

/** @import {Figures, Preview, Warning} from "./judge/preview.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {Draft} from "../proof/slip.js" */
/** @import {Child} from "../view/dom.js" */
/** @typedef {[string, Child][]} Rows */
/** @typedef {{to: string, amount: number, memo?: string}[]} Paid */

/** @type {Record<string, string>} */
const kindNames = {
  transfer: "Payment",
  pay: "Payment",
  void: "Cancellation",
  "bounty-open": "New bounty",
  "bounty-award": "Award",
  "bounty-cancel": "Cancellation of a bounty",
  "fund-create": "New fund",
  "fund-edit": "Change of signers",
  policy: "Change of policy",
  register: "Request to join",
  rotate: "New key",
  recover: "Recovery of a key",
  bind: "Binding of a name",
};

/** Returns the bounty that a slip opens, adds to or closes. @param {Draft} draft */
export function bountyIn({ bounty, payments = [] }) {
  return bounty ?? (payments.length === 1 && isBounty(payments[0].to) ? payments[0].to : undefined);
}

/** @param {Draft} draft */
export const kindName = (draft) => (draft.kind === "pay" && bountyIn(draft) ? "Pledge" : kindNames[draft.kind]);

/** @param {Paid} payments */
export const orderList = (payments) => h("ul.order", payments.map((p) => h("li", who(p.to), amount(p.amount), memo(p.memo))));

/** @param {Paid} payments */
function sumAndList(payments) {
  const to = payments.length > 1 ? `in ${count(payments.length, "payment")}` : "to";
  return [h("div.sum", amount(total(payments)), h("span.muted", to)), orderList(payments)];
}

/** @param {Paid} payments */
export const orderCard = (payments) => h("div.card", sumAndList(payments));

/** @param {Child} words */
const headline = (words) => h("h2.headline", words);

/** @param {{signers?: string[], threshold?: number}} fund */
const mandate = ({ signers = [], threshold }) => [`Any ${threshold} of `, people(signers)];

/** What each field of the policy is, for those who have never seen the file. @type {Record<string, string>} */
const policyWords = {
  format: "Format of the files",
  auto_merge: "Proposals land with no maintainer",
  transfer_approval: "Who approves a payment",
  quorum: "Share of voters for a newcomer or a new fund",
  high_quorum: "Share of voters for a recovery or a policy",
  signed_votes: "Only signed votes count",
  key_recovery: "The voters can replace a lost key",
  expiry_hours: "Hours until a payment expires",
  proof_window: "Blocks for which a proof stays valid",
  max_amount: "Most in one payment, or 0 for no limit",
  registered_recipients_only: "Only those who have joined can be paid",
  rules: "Rule set, which cannot be turned back",
  unclaimed_days: "Days until an unclaimed payment returns, or 0 for never",
  signed_governance: "Only signed votes count on keys and rules",
  paid_registration: "Whoever is paid can join with no vote",
  slips: "Slips are taken, and so this wallet works",
  forge: "Kind of forge",
  home: "Address of the ledger",
  moves: "Times that the ledger has moved",
  name: "Name of the ledger",
  symbol: "Symbol of its unit",
  mute_mentions: "The bot mentions nobody who is paid",
  clock_reset: "The ledger’s clock is set back to",
};

/** @param {unknown} value A stranger's. */
function policyValue(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (value === undefined || value === "") return "none";
  return h("bdi", visible(typeof value === "string" ? value : JSON.stringify(value)));
}

/** @param {string[]} before @param {string[]} after */
function councilChange(before, after) {
  const seated = after.filter((name) => !includesName(before, name));
  const unseated = before.filter((name) => !includesName(after, name));
  const listed = (/** @type {string[]} */ names) => h("bdi", visible(names.join(", ")));
  return [
    seated.length > 0 && h("li", "It seats ", h("strong", listed(seated)), " on the council."),
    unseated.length > 0 && h("li", "It unseats ", h("strong", listed(unseated)), "."),
    h("li", after.length ? ["The council is then ", listed(after), ", and nobody else votes."] : "There is then no council, and everyone votes."),
  ];
}

/** @param {Ledger} ledger @param {Draft} draft */
async function policyChanges(ledger, draft) {
  const next = readPolicy(draft.policy ?? "") ?? {};
  const council = await ledger.council();
  const changes = (await differences(ledger, next)).map(({ field, before, after }) => {
    if (field === "council") return councilChange(council, councilOf(next));
    const label = Object.hasOwn(policyWords, field) ? policyWords[field] : visible(field);
    return h("li", `${label}: from `, policyValue(before), " to ", h("strong", policyValue(after)), ".");
  });
  return h("ul.points.padded", changes);
}

/** Returns the top of a slip's card, and the rows that only its kind has. @param {Ledger} ledger @param {Draft} draft @param {Preview} [preview] @returns {Promise<{top: Child, rows: Rows}>} */
async function describeKind(ledger, draft, preview) {
  const { from, payments = [] } = draft;
  /** @type {Rows} */
  const key = [["New key", h("span.hash", draft.key)]];
  switch (draft.kind) {
    case "void": {
      const paid = preview?.cancels?.payments;
      const unseen = "This browser has not seen that payment. Compare the id with the PAYMENT_ID of its slip.";
      const top = [headline("Cancel a payment for good"), paid ? orderList(paid) : preview && h("p.padded.muted", unseen)];
      return { top, rows: [["Payer", who(payerOf(draft))], ["Payment’s id", h("span.hash", draft.paymentId)]] };
    }
    case "bounty-open":
      return {
        top: [h("div.sum", amount(total(payments)), h("span.muted", "to a new bounty")), payments[0].memo && h("p.padded", memo(payments[0].memo))],
        rows: [["From", who(payerOf(draft))]],
      };
    case "bounty-cancel":
      return { top: headline("Cancel a bounty, and give every pledge back"), rows: [] };
    case "fund-create":
      return { top: headline(`Create ${payerOf(draft)}`), rows: [["Signers", mandate(draft)]] };
    case "fund-edit": {
      const now = preview && (await fundOf(ledger, draft));
      const rows = /** @type {Rows} */ ([["Signers now", now && mandate(now)], ["Signers after", mandate(draft)]]);
      return { top: headline(`Change who signs for ${payerOf(draft)}`), rows };
    }
    case "policy":
      return { top: [headline("Change the ledger’s policy"), preview && (await policyChanges(ledger, draft))], rows: [] };
    case "register": {
      const vote = ledger.summary.rules.has_council ? "They can then pay, and get no vote." : "They can then pay, and vote.";
      return { top: [headline(`Let ${from} join`), h("p.padded.muted", vote)], rows: key };
    }
    case "rotate":
      return { top: headline(`Give ${from} a new key`), rows: key };
    case "recover":
      return { top: headline(`Replace the lost key of ${from}`), rows: key };
    case "bind":
      return { top: headline(`Bind the name ${from} to the login ${draft.account}`), rows: [] };
    default:
      return { top: sumAndList(payments), rows: [["From", pays(draft) && who(payerOf(draft))]] };
  }
}

/** @param {Ledger} ledger @param {Draft} draft @returns {Promise<Rows>} */
async function bountyRows(ledger, draft) {
  const account = bountyIn(draft);
  const bounty = account ? await bountyAt(ledger, account) : undefined;
  const { subject, arbiter, deadline } = bounty ?? draft;
  if (!subject || !arbiter || !deadline) return [];
  return [["Bounty for", subjectOf({ subject, link: bounty?.link })], ["Arbiter", who(arbiter)], ["Deadline", date(deadline)]];
}

/** @param {Ledger} ledger @param {Draft} draft @param {Figures} figures @returns {Rows} */
function figureRows({ summary: { rules } }, draft, figures) {
  const shown = (/** @type {number | undefined} */ n) => n !== undefined && amount(n);
  /** @param {number} now @param {number | undefined} next */
  const change = (now, next) => next !== undefined && (now === next ? `Stays at ${number(now)}` : `From ${number(now)} to ${number(next)}`);
  return [
    [draft.bounty ? "Pledged" : "Pledged with this", shown(figures.pledged)],
    ["Back to backers", shown(figures.returned)],
    ["Balance now", shown(figures.balance)],
    ["Returning first", shown(figures.due)],
    ["Pending", shown(figures.pending)],
    ["Afterwards", shown(figures.after)],
    ["Voters", change(rules.voters, figures.voters)],
    ["Quorum", change(rules.needed, figures.quorum)],
    ["High quorum", change(rules.high_needed, figures.high_quorum)],
  ];
}

/**
 * Returns the card that says what a slip does. With no preview, it says only what does not depend on the ledger's state.
 * @param {Ledger} ledger @param {Draft} draft @param {Preview} [preview] @param {Rows} [more]
 */
export async function effectCard(ledger, draft, preview, more = []) {
  const { top, rows } = await describeKind(ledger, draft, preview);
  const figures = figureRows(ledger, draft, preview?.figures ?? {});
  return h("div.card", top, facts([...(await bountyRows(ledger, draft)), ...rows, ...figures, ...more]));
}

/** More of one kind would bury the others. */
const mostOfAKind = 5;

/** @param {Warning[]} warnings */
export function warningNotes(warnings) {
  /** @param {Warning} warning */
  const line = ({ text, link }) => h("p", visible(text), link && [" ", h("a", { href: link.href }, link.label)]);
  return [...new Set(warnings.map((w) => w.id))].map((id) => {
    const lines = warnings.filter((w) => w.id === id).map(line);
    const rest = lines.slice(mostOfAKind);
    const more = rest.length > 0 && h("details", h("summary", `${number(rest.length)} more like these`), rest);
    const note = callout("warn", lines.slice(0, mostOfAKind), more);
    note.dataset.warning = id;
    return note;
  });
}

const bodies = { signers: "the fund’s signers", committee: "a committee", council: "the council", members: "the members" };

/** A longer list of names says nothing that its length does not. */
const mostNames = 12;

/** Says who decides, who has signed and who is missing. It returns nothing if nobody but the author does. @param {Preview} preview @returns {Rows} */
export function ballotRows({ ballot: { body, needed }, signed, missing }) {
  if (body === "nobody" || body === "author") return [];
  const names = (/** @type {string[]} */ list) => (list.length > mostNames ? count(list.length, "voter") : people(list));
  const lacking = needed - signed.length;
  return [
    ["It needs", `${count(needed, "signature")} of ${bodies[body]}`],
    ["Signed", signed.length ? names(signed) : "Nobody whose signature counts"],
    ["Missing", lacking > 0 && missing.length > 0 && [lacking < missing.length && `Any ${lacking} of `, names(missing)]],
  ];
}
