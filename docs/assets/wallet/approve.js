// Lets a signer of a fund approve a slip. The vote names the slip by its
// content, so it can count for nothing but what is shown here.

import { Ledger } from "../ledger.js";
import { toBase64 } from "../proof/bytes.js";
import { attempt, BodyError, sameName, total } from "../proof/fields.js";
import { checkText } from "../proof/pasted.js";
import { formatSlip, parseSlip, slipId } from "../proof/slip.js";
import { deciders, voteMessage } from "../proof/votes.js";
import { h } from "../view/dom.js";
import { amount, button, card, facts, heading, people, who } from "../view/parts.js";
import { date, fundAccount } from "../view/text.js";
import { advance, callout, field, form, input, submit, unlocking } from "./form.js";
import { signMessage } from "./key.js";
import { copyButton, handOver, outward, signedInAs, signedText } from "./post.js";
import { Problem } from "./problem.js";
import { now } from "./coins/purse.js";
import { caution, orderList } from "./review.js";

/** @import {Holder} from "./store.js" */
/** @import {Route, View} from "../types.js" */
/** @typedef {Awaited<ReturnType<typeof examine>>} Case */

/** Throws a Problem unless a holder's vote for a slip could count. @param {Ledger} ledger @param {Holder} holder @param {string} text */
async function examine(ledger, holder, text) {
  const slip = attempt(() => parseSlip(text));
  if (slip instanceof BodyError) throw new Problem(`This is not a whole slip: ${slip.message}. Copy all of it, and paste it again.`);
  if (!slip.fund || slip.kind === "fund-create") throw new Problem("This is neither a fund’s payment nor a change of its signers. Verify shows what it does, and other votes are for the command line.");
  const account = await ledger.account(fundAccount(slip.fund));
  const fund = account?.terms?.at(-1);
  if (!account || !fund) throw new Problem(`There is no ${fundAccount(slip.fund)} on this ledger.`);
  const fault = (await checkText(ledger, formatSlip(slip))).find((c) => c.outcome === "fail");
  if (fault) throw new Problem(`${fault.title}. ${fault.detail}`);
  const id = await slipId(slip);
  if ((await ledger.hashed(id)).targets.length) throw new Problem("This slip has landed already, and needs no more votes.");
  if (slip.expires < now(ledger)) throw new Problem(`This slip expired at ${date(slip.expires)}. Ask ${slip.from} for a new one.`);
  const isMe = (/** @type {string} */ name) => sameName(name, holder.name);
  if (!fund.signers.some(isMe)) throw new Problem(`You are not a signer of ${account.name}, so your vote would not count.`);
  if (isMe(slip.from)) throw new Problem("You wrote this slip, so it has your signature already.");
  if (!deciders(fund, slip).some(isMe)) throw new Problem("It pays you, so the other signers decide.");
  return { ledger, holder, text, slip, id, account, fund };
}

/** @param {Ledger} ledger @param {HTMLInputElement} box */
function issueIn({ hasForge }, box) {
  const digits = /^(?:#|\S*\/issues\/)?([1-9]\d{0,8})(?:[#?/]\S*)?$/.exec(box.value.trim())?.[1];
  if (hasForge && !digits) throw new Problem("Give the number of the slip’s issue, such as 12, or its address.", box);
  return hasForge ? Number(digits) : 0;
}

/** @param {Ledger} ledger @param {Holder} holder @param {Route} route @returns {View} */
export function approve(ledger, holder, { query }) {
  const stage = h("div.wallet");
  const text = /** @type {HTMLTextAreaElement} */ (h("textarea", { id: "slip", rows: 9, spellcheck: "false" }, query.get("slip")));
  const issue = input({ id: "issue", value: query.get("issue") ?? "", autocomplete: "off" });
  const proceed = async () => {
    const c = await examine(await Ledger.open(), holder, text.value);
    await review(stage, c, issueIn(ledger, issue), () => advance(stage, page));
  };
  const page = [
    heading("Approve for a fund", "Another signer has written a slip. You will see what it does before you sign."),
    h("div.card", form(proceed, [
      field("The slip", text, ledger.hasForge ? "Copy it from the top of its issue." : "Paste the whole file, with any votes below it."),
      ledger.hasForge && field("Its issue’s number or address", issue),
    ], submit("Review"))),
  ];
  stage.append(...page);
  return { title: "Approve", content: stage };
}

/** @param {Case} c */
function effect({ slip: { payments, signers = [], threshold, from, expires }, account, fund }) {
  const leaving = total(payments?.filter((p) => !sameName(p.to, account.name)) ?? []);
  return h("div.card",
    payments ? [h("div.sum", amount(total(payments)), h("span.muted", "to")), orderList(payments)] : h("div.card-top", h("h2", "A change of signers")),
    facts([
      ["Fund", who(account.name)],
      ["It holds", amount(account.balance)],
      ["Afterwards", payments && (leaving <= account.balance ? amount(account.balance - leaving) : "It holds too little for this")],
      ["Signers now", [`Any ${fund.threshold} of `, people(fund.signers)]],
      ["Signers after", !payments && [`Any ${threshold} of `, people(signers)]],
      ["Written by", who(from)],
      ["Valid until", date(expires)],
    ]));
}

/** @param {HTMLElement} stage @param {Case} c @param {number} issue @param {() => void} back */
async function review(stage, c, issue, back) {
  const { ledger, slip, account } = c;
  const { fields, seed } = unlocking(c.holder);
  const signIt = async () => {
    const signature = toBase64(await signMessage(await seed(), voteMessage(slip.ledgerId, issue, c.id)));
    advance(stage, [heading("Your vote is signed", "It counts once it has been sent in."), card("One step left", h("div.form", await deliver(c, issue, signature)))]);
  };
  const cautions = new Set(await Promise.all((slip.payments ?? []).map((p) => caution(ledger, p.to))));
  const repeat = account.history.findLast((m) => m.from === account.name &&
    slip.payments?.some((p) => sameName(p.to, m.to) && p.amount === m.amount && p.memo === (m.memo ?? "")));
  advance(stage, [
    heading("Check and approve", issue > 0 && `The slip in issue #${issue}.`), effect(c),
    [...cautions].filter(Boolean).map((text) => callout("warn", h("p", text))),
    repeat && callout("warn", h("p", "The fund has made ", h("a", { href: `#/tx/${repeat.transfer}` }, `the same payment to ${repeat.to}`), " before.")),
    h("div.card", form(signIt, fields, [submit("Sign my vote"), button("Back", back)])),
  ]);
}

/** @param {Case} c @param {number} issue @param {string} signature */
async function deliver({ ledger, holder, text, id }, issue, signature) {
  if (!ledger.hasForge) return handOver(ledger, `${text.trim()}\nVOTE: ${holder.name} ${signature}`);
  const comment = `/approve ${id} ${signature}`;
  const go = ledger.repository && Object.assign(outward(`${ledger.repository}/issues/${issue}`, `Open issue #${issue}`), { className: "button primary" });
  return [h("p", await signedInAs(ledger, holder.name), `, post this line as a comment under issue #${issue}.`), signedText(comment),
    h("div.actions", copyButton("Copy the line", comment), go)];
}
