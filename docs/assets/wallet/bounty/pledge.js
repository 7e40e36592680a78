// Asks what to pledge, and to which bounty: one that is open, or a new one.

import { bountiesFor } from "../../bounties.js";
import { isOwner, sameName } from "../../proof/fields.js";
import { h } from "../../view/dom.js";
import { heading } from "../../view/parts.js";
import { date, money, timestamp, unit } from "../../view/text.js";
import { followedBefore } from "../byid/link.js";
import { reopenWallet } from "../context.js";
import { day } from "../draft.js";
import { amountIn, callout, field, form, input, nameIn, submit } from "../form.js";
import { payerField } from "../pay/payer.js";
import { reviewOrder } from "../pay/review.js";
import { Problem } from "../problem.js";
import { Steps, typedBefore } from "../steps.js";
import { accountOf, bountyCard, openBounty, requireBounties } from "./find.js";

/** @import {Wallet} from "../context.js" */
/** @import {Order} from "../pay/plan.js" */
/** @import {Ledger} from "../../ledger.js" */
/** @import {Child} from "../../view/dom.js" */
/** @import {BountyRow, Route, View} from "../../types.js" */

/**
 * @typedef {object} Target The part of the form that says where a pledge goes.
 * @property {Child} card
 * @property {Child} fields
 * @property {(latest: Ledger, payer: string) => Promise<{to: string, opens?: Order["opens"]}>} read
 */

/** As draft.DefaultBountyLife in Go. */
const defaultLife = 180 * day;

/** Anyone can open bounties on a subject, so only the largest are offered. */
const mostChoices = 10;

/** The fields of a new bounty. @param {Ledger} ledger @param {string} arbiterAsked */
function termFields(ledger, arbiterAsked) {
  const arbiter = input({ id: "arbiter", value: arbiterAsked, placeholder: "Whoever pays this pledge", autocomplete: "off" });
  const deadline = input({ id: "deadline", type: "date", value: timestamp(ledger.now + defaultLife).slice(0, 10) });
  return {
    element: h("div.form",
      field("Arbiter", arbiter, "The person or the fund that awards it. Backers trust the arbiter, and nobody else."),
      field("Deadline", deadline, "At the end of that day in UTC, what is not awarded returns to its backers.")),
    /** @param {Ledger} latest @param {string} payer */
    async read(latest, payer) {
      const name = nameIn(arbiter) || payer;
      const account = isOwner(name) ? await latest.account(name) : undefined;
      if (!account?.has_key && !account?.terms) throw new Problem("Name an arbiter who has joined this ledger, or a fund.", arbiter);
      const end = Date.parse(`${deadline.value}T23:59:59Z`) / 1000;
      if (!(end > latest.now)) throw new Problem("Choose a deadline that is still to come.", deadline);
      return { arbiter: account.name, deadline: end };
    },
  };
}

/** @param {Ledger} ledger @param {string} subject */
async function openBountiesFor(ledger, subject) {
  const all = subject ? await bountiesFor(ledger, subject) : [];
  return all.filter((bounty) => ledger.isOpen(bounty)).slice(0, mostChoices);
}

/** One open bounty is chosen for the backer. Of several, none is. @param {BountyRow[]} bounties @param {string} arbiterAsked */
function choicesOf(bounties, arbiterAsked) {
  /** @param {string} value @param {boolean} checked @param {Child} label */
  const choice = (value, checked, label) => h("label.choice", input({ id: `bounty-${value}`, type: "radio", name: "bounty", value, checked }), label);
  /** @param {BountyRow} b */
  const describe = (b) => h("span", `Add to the ${money(b.pledged)} that ${b.arbiter} awards`, h("small", `until ${date(b.deadline)}`));
  const otherArbiter = arbiterAsked && !bounties.some((b) => sameName(b.arbiter, arbiterAsked)) &&
    `The link names ${arbiterAsked.slice(0, 50)} as the arbiter, and no open bounty for this subject has that arbiter.`;
  return h("fieldset", h("legend", "Which bounty?"),
    bounties.map((b) => choice(b.id, bounties.length === 1, describe(b))),
    choice("new", false, "Open a new bounty"),
    otherArbiter && callout("warn", h("p", otherArbiter)));
}

/** @param {Ledger} ledger @param {URLSearchParams} query @returns {Promise<Target>} */
async function targetBySubject(ledger, query) {
  const arbiterAsked = query.get("arbiter") ?? "";
  const subject = input({ id: "subject", value: String(typedBefore().subject ?? query.get("subject") ?? ""), autocomplete: "off" });
  const terms = termFields(ledger, arbiterAsked);
  const choices = h("div.choices");
  let offered = "";
  const chosen = () => (offered ? /** @type {HTMLInputElement | null} */ (choices.querySelector(":checked"))?.value : "new");
  const showTerms = () => (terms.element.hidden = chosen() !== "new");
  /** Tells whether the bounties of the subject are others than were offered. @param {Ledger} snapshot */
  const offer = async (snapshot) => {
    const bounties = await openBountiesFor(snapshot, subject.value.trim());
    const ids = bounties.map((b) => b.id).sort().join();
    if (ids === offered) return false;
    offered = ids;
    choices.replaceChildren(ids && choicesOf(bounties, arbiterAsked));
    showTerms();
    return true;
  };
  await offer(ledger);
  choices.addEventListener("change", showTerms);
  return {
    card: undefined,
    fields: [field("What it is for", subject, "An issue’s address, or a line of text."), choices, terms.element],
    async read(latest, payer) {
      if (!subject.value.trim()) throw new Problem("Say what the bounty is for.", subject);
      if (await offer(latest)) throw new Problem("The open bounties for this subject are not those that were shown. Check your choice, and go on.");
      const id = chosen();
      if (!id) throw new Problem("Several bounties have this subject. Choose the one whose arbiter you trust.");
      if (id !== "new") return { to: accountOf({ id }) };
      return { to: "", opens: { subject: subject.value.trim(), ...(await terms.read(latest, payer)) } };
    },
  };
}

/** @param {Ledger} ledger @param {string} id @returns {Promise<Target>} */
async function targetById(ledger, id) {
  const bounty = await openBounty(ledger, id);
  return { card: bountyCard(bounty), fields: undefined, read: async () => ({ to: accountOf(bounty) }) };
}

/** @param {Wallet} wallet @param {Route} route @returns {Promise<View>} */
export async function pledge(wallet, { query }) {
  const { ledger } = wallet;
  requireBounties(ledger);
  const link = query.get("id") || undefined;
  const followed = link && (await followedBefore(wallet, link));
  if (followed) return followed;

  const id = query.get("bounty");
  const target = await (id ? targetById(ledger, id) : targetBySubject(ledger, query));
  const payer = await payerField(wallet, query.get("from"));
  const amount = input({ id: "amount", value: query.get("amount") ?? "", inputmode: "numeric", autocomplete: "off" });
  const steps = new Steps();
  const proceed = async () => {
    const latest = await reopenWallet();
    const { to, opens } = await target.read(latest.ledger, payer.read());
    const payments = [{ to, amount: amountIn(amount), memo: "" }];
    await reviewOrder(steps, { payer: payer.read(), payments, opens, link })(latest);
  };
  return {
    title: "Pledge",
    content: steps.start([
      heading("Pledge to a bounty", "The ledger holds a pledge until the bounty’s arbiter awards it, or its deadline passes."),
      target.card,
      h("div.card", form(proceed, [payer.element, field(`Your pledge in ${unit}`, amount), target.fields], submit("Review"))),
    ]),
  };
}
