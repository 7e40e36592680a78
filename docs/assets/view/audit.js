// What the audit found of a block and its proposals.

import { h } from "./dom.js";
import { card, tag, who } from "./parts.js";
import { visible } from "./text.js";

/** @import {Block, Proposal} from "../types.js" */

/** @param {Proposal} proposal */
export function approvals({ votes = [], coin, slip, kind, author = "" }) {
  if (coin) return h("span.muted", "No vote needed: ", h("a", { href: `#/coin/${coin}` }, "was paid first"));
  // The key that a slip asks for speaks for nobody yet.
  const signer = slip && kind !== "register" && kind !== "recover" && h("span.parties", who(author), tag("signed the slip", "good"));
  if (!signer && !votes.length) return h("span.muted", "Not recorded in git");
  return h("span.tags", signer, votes.map((v) => h("span.parties", who(v.voter), v.signature ? tag("signed vote", "good") : tag("comment"))));
}

/** @param {Block} block */
export function warnings({ findings, commit, repair }) {
  const rows = findings?.map((f) => h("li", tag(f.rule, "warn"), " ",
    f.commit !== commit && ["The commit ", h("span.hash", f.commit.slice(0, 12)), ": "], h("bdi", visible(f.message))));
  return rows && card(repair ? "What this block repairs" : "The audit’s warnings on this block", h("ul.padded", rows));
}
