// Gets a slip to its voters, and a signed vote to the ledger.

import { h } from "../../view/dom.js";
import { card } from "../../view/parts.js";
import { count } from "../../view/text.js";
import { callout } from "../form.js";
import { copyButton, fileButtons, outward, signedInAs, signedText, titleOf } from "../post.js";

/** @import {Wallet} from "../context.js" */
/** @import {Preview} from "../judge/preview.js" */
/** @import {Tracked} from "../track.js" */
/** @import {Ledger} from "../../ledger.js" */

/** Returns the link that opens a slip, with its votes, for the next voter. @param {string} text */
function approvalLink(text) {
  return new URL(`#/approve?${new URLSearchParams({ slip: text })}`, location.origin + location.pathname).href;
}

/** Says how a slip gets the signatures that it lacks. It returns nothing if it lacks none. @param {Ledger} ledger @param {{entry: {text: string}}} t @param {Preview} preview */
export function askForVotes(ledger, { entry }, { ballot, signed }) {
  const lacking = ballot.needed - signed.length;
  if (lacking <= 0) return undefined;
  const title = h("strong", `It needs ${count(lacking, signed.length ? "more signature" : "signature")}`);
  if (ledger.hasForge) {
    return callout("accent", title, h("p", "Once it is posted, an answer under its issue gives the voters a link. This page updates by itself."));
  }
  return callout("accent", title,
    h("p", "First pass it on to those who are missing, as a file or as a link. Each adds a vote, and the last one sends it in."),
    h("div.actions", copyButton("Copy a link for them", approvalLink(entry.text))));
}

/** Says how the holder's vote is sent in, with the means. @param {Wallet} wallet @param {Tracked} t @param {Preview} preview */
export async function deliverVote({ ledger, holder }, t, preview) {
  const { text, vote } = t.entry;
  if (!vote?.issue) {
    const next = askForVotes(ledger, t, preview);
    const how = next ? "Your vote is the last line of this file." : "It now has all its signatures. Send this file to whoever keeps the ledger.";
    return [card("Your vote is signed", h("div.form", h("p", how), h("div.actions", await fileButtons(text)), signedText(text))), next];
  }
  const comment = `/approve ${t.id} ${vote.signature}`;
  const page = ledger.repository && outward(`${ledger.repository}/issues/${vote.issue}`, `Open issue #${vote.issue}`);
  if (page) page.className = "button primary";
  return card("Your vote is signed", h("div.form",
    h("p", await signedInAs(ledger, holder.name), `, post this line under issue #${vote.issue}, as a comment with nothing else in it.`),
    signedText(comment),
    h("div.actions", copyButton("Copy the line", comment), page),
    h("p.help", `It counts only there, and only for this slip. The issue should be called “${titleOf(text)}”.`)));
}
