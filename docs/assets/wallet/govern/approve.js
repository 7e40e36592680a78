// Lets a voter, or a signer of a fund, approve any slip. The vote names the slip
// by its content, so it can count for nothing but what is shown here.

import { toBase64 } from "../../proof/bytes.js";
import { BodyError, sameName } from "../../proof/fields.js";
import { formatSlip, payerOf, readSlip, slipId } from "../../proof/slip.js";
import { unreadLines } from "../../proof/unread.js";
import { voteMessage } from "../../proof/votes.js";
import { h } from "../../view/dom.js";
import { heading, who } from "../../view/parts.js";
import { date, visible } from "../../view/text.js";
import { includesName, reopenWallet } from "../context.js";
import { asksForKey } from "../draft.js";
import { ballotRows, effectCard, kindName, warningNotes } from "../effect.js";
import { callout, errorNote, field, form, input, submit, textArea, unlocking } from "../form.js";
import { fundOf } from "../judge/ballot.js";
import { canBeFiled, isSigned, obstacleTo } from "../judge/obstacle.js";
import { previewOf } from "../judge/preview.js";
import { signMessage } from "../key.js";
import { outward } from "../post.js";
import { Problem } from "../problem.js";
import { Steps } from "../steps.js";
import { save } from "../store.js";
import { hasLanded, pendingOf, track } from "../track.js";

/** @import {Wallet} from "../context.js" */
/** @import {Ledger} from "../../ledger.js" */
/** @import {Slip} from "../../proof/slip.js" */
/** @import {Route, View} from "../../types.js" */
/** @typedef {Awaited<ReturnType<typeof examine>>} Case */

/** Throws a Problem unless a slip could still land. @param {Ledger} ledger @param {Slip} slip @param {string} id */
async function requireOpen(ledger, slip, id) {
  if (await hasLanded(ledger, id)) throw new Problem("This slip has landed already, and needs no more votes.");
  const obstacle = await obstacleTo(ledger, slip);
  if (obstacle) throw new Problem(`This slip cannot land. ${obstacle}`);
  if (!(await isSigned(ledger, slip))) {
    throw new Problem(`The signature does not match: ${slip.from} did not sign this with the key that counts now. Do not approve it.`);
  }
  const used = slip.paymentId && (await ledger.usedId(payerOf(slip), slip.paymentId));
  if (used) throw new Problem(`This slip cannot land. Its payment has ${used.kind === "void" ? "been cancelled" : "landed"} already.`);
  if (slip.expires < ledger.now) throw new Problem(`This slip expired at ${date(slip.expires)}. Ask ${slip.from} for a new one.`);
}

/** Returns the number of a slip's issue, or 0 for a file. @param {Ledger} ledger @param {Slip} slip @param {HTMLInputElement} box */
async function issueIn(ledger, slip, box) {
  const typed = box.value.trim();
  if (!ledger.hasForge || (!typed && canBeFiled(ledger, slip))) return 0;
  const [, repository, digits] = /^(?:#|(\S*)\/issues\/)?([1-9]\d{0,8})(?:[#?/]\S*)?$/.exec(typed) ?? [];
  if (!digits) throw new Problem("Give the number of the slip’s issue, such as 12, or its address.", box);
  if (repository && ledger.repository && !ledger.repository.toLowerCase().endsWith(repository.toLowerCase())) {
    throw new Problem(`That issue is not in this ledger’s repository, ${ledger.repository}.`, box);
  }
  // Numbers start again after a move, so only a ledger that has never moved can tell.
  if (!ledger.moves && (await ledger.numbered(`#${digits}`)).length) {
    throw new Problem(`Issue #${digits} holds something else, which has landed. Check the number.`, box);
  }
  return Number(digits);
}

/** @param {Wallet} wallet @param {string} text @param {HTMLInputElement} issueBox */
async function examine(wallet, text, issueBox) {
  const { ledger, holder } = wallet;
  const slip = await readSlip(text);
  if (slip instanceof BodyError) throw new Problem(`This is not a whole slip: ${slip.message}. Copy all of it, and paste it again.`);
  const id = await slipId(slip);
  await requireOpen(ledger, slip, id);
  const issue = await issueIn(ledger, slip, issueBox);
  const pending = pendingOf(await track(wallet));
  const preview = await previewOf(ledger, slip, { viewer: holder.name, pending, issue, text });
  return { wallet, text, slip, id, issue, preview };
}

/** Says why the holder's vote would not count, or returns "". @param {Case} c */
async function whyNoVote({ wallet: { ledger, holder }, slip, preview: { ballot, signed, missing } }) {
  if (ballot.body === "nobody" || ballot.body === "author") return "This slip needs no vote. It lands once it is sent in.";
  if (includesName(missing, holder.name)) return "";
  if (includesName(signed, holder.name)) {
    const isAuthor = sameName(slip.from, holder.name) && !asksForKey(slip);
    return isAuthor ? "You wrote this slip, so it has your signature already." : "It has your vote already.";
  }
  if (ballot.body === "committee") return "You are not on the committee that was drawn for this issue.";
  if (ballot.body !== "signers") return "Only the council votes on this, and you do not sit on it.";
  const fund = await fundOf(ledger, slip);
  if (!includesName(fund?.signers ?? [], holder.name)) return `You are not a signer of ${payerOf(slip)}.`;
  if (includesName(fund?.unconfirmed ?? [], holder.name)) return "Your key was recovered, and the fund’s other signers have not confirmed it.";
  return "It pays you, so the other signers decide.";
}

const mostUnread = 10;

/** @param {string} text */
function unreadNote(text) {
  const unread = unreadLines(text);
  if (!unread.length) return undefined;
  const rows = unread.slice(0, mostUnread).map((u) => h("li", `Line ${u.line}: `, h("bdi.hash", visible(u.text.slice(0, 200)))));
  const note = callout("bad",
    h("strong", "Some lines inside this slip are no part of it"),
    h("p", "Nobody signed them, and they do nothing. Only what this page shows will happen. Ask the author why they are there."),
    h("ul", rows, unread.length > mostUnread && h("li", `and ${unread.length - mostUnread} more`)));
  note.dataset.warning = "unread-lines";
  return note;
}

/** Stores the slip with the holder's vote. A file keeps the others' votes, and gets one line for the holder. @param {Case} c @param {string} signature */
async function keepVote({ wallet: { ledger, stored, holder }, text, slip, issue }, signature) {
  const plain = formatSlip(slip);
  const voterOf = (/** @type {string} */ line) => /^\s*VOTE\s*:\s*(\S+)/.exec(line)?.[1];
  const others = text.split(/[\r\n]+/).filter((line) => voterOf(line) && !sameName(voterOf(line) ?? "", holder.name));
  const file = [plain, ...others.map((line) => line.trim()), `VOTE: ${holder.name} ${signature}`].join("\n");
  const entry = { text: issue ? plain : file, signed: ledger.now, moves: ledger.moves, vote: { issue, signature } };
  const rest = stored.signed.filter((e) => !e.text.startsWith(plain));
  await save(slip.ledgerId, stored, { signed: [...rest, entry] });
}

/** @param {Steps} steps @param {Case} c */
async function review(steps, c) {
  const { wallet: { ledger, holder }, slip, id, issue, preview } = c;
  const { fields, seed } = unlocking(holder);
  const signIt = async () => {
    await keepVote(c, toBase64(await signMessage(await seed(), voteMessage(slip.ledgerId, issue, id))));
    location.replace(`#/wallet/${id}`);
  };
  const back = steps.backButton("Back");
  const refusal = await whyNoVote(c);
  const thread = issue > 0 && ledger.repository ? outward(`${ledger.repository}/issues/${issue}`, `issue #${issue}`) : `issue #${issue}`;
  const unseen = issue > 0 && h("p.help", "This page cannot see comments. Others may have voted under ", thread, " already.");
  const isLast = preview.signed.length + 1 === preview.ballot.needed;
  const counts = callout("good", h("p", h("strong", "Your vote counts."), isLast && " It is the last that this slip needs."));
  steps.next([
    heading("Check and approve", `${kindName(slip)}${issue ? `, in issue #${issue}` : ""}.`),
    unreadNote(c.text),
    await effectCard(ledger, slip, preview, [["Written by", who(slip.from)], ["Valid until", date(slip.expires)], ...ballotRows(preview)]),
    warningNotes(preview.warnings),
    h("div.card", refusal
      ? h("div.form", callout("accent", h("strong", "Your vote would not count"), h("p", refusal)), h("div.actions", back))
      : form(signIt, [counts, unseen, fields], [submit("Sign my vote"), back])),
  ]);
}

/** @param {HTMLTextAreaElement} box */
function filePicker(box) {
  const picker = input({ id: "slip-file", type: "file" });
  picker.addEventListener("change", async () => {
    // No slip is so long, so reading what is cut off here fails as it should.
    box.value = (await picker.files?.[0]?.slice(0, 1 << 20).text()) ?? box.value;
  });
  return field("Or choose its file", picker);
}

/** A link that has all it needs leads straight to the review. @param {Wallet} wallet @param {Route} route @returns {Promise<View>} */
export async function approve(wallet, { query }) {
  const { ledger } = wallet;
  const steps = new Steps();
  const text = textArea({ id: "slip", rows: 9 }, query.get("slip") ?? "");
  const issue = input({ id: "issue", value: query.get("issue") ?? "", autocomplete: "off" });
  /** @type {HTMLElement | undefined} */
  let failure;
  if (text.value && (issue.value || !ledger.hasForge) && !history.state?.typed) {
    try {
      await review(steps, await examine(wallet, text.value, issue));
      return { title: "Approve", content: steps.element };
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      failure = errorNote(error);
    }
  }
  const proceed = async () => {
    failure?.remove();
    await review(steps, await examine(await reopenWallet(), text.value, issue));
  };
  const help = ledger.hasForge ? "Copy it from the top of its issue." : "Paste the whole file, with any votes below it.";
  return {
    title: "Approve",
    content: steps.start([
      heading("Approve a slip", "You will see what it does, and whether your vote counts, before you sign."),
      failure,
      h("div.card", form(proceed, [
        field("The slip", text, help),
        ledger.hasForge ? field("Its issue’s number or address", issue) : filePicker(text),
      ], submit("Review"))),
    ]),
  };
}
