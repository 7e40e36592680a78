// Says who must approve a slip, as package vote does in Go, and reads the votes in a text.

import { frame, fromBase64, sha256, verifySignature } from "../../proof/bytes.js";
import { namedLines, sameName } from "../../proof/fields.js";
import { payerOf, slipId } from "../../proof/slip.js";
import { deciders, voteMessage } from "../../proof/votes.js";
import { includesName } from "../context.js";
import { asksForKey, pays } from "../draft.js";
import { quorumOf } from "./policy.js";

/** @import {Ledger} from "../../ledger.js" */
/** @import {Draft, Slip} from "../../proof/slip.js" */

/**
 * @typedef {object} Ballot
 * @property {"nobody" | "author" | "signers" | "committee" | "council" | "members"} body Who decides.
 * @property {string[]} voters A committee has none until its slip has an issue.
 * @property {number} needed With the author's own signature, where that counts.
 */

const committeeSize = 7;

/** Bounds the signatures that a pasted text can have checked. */
const maxVotes = 200;

/** @param {Ledger} ledger @param {string} name */
export const keyOf = async (ledger, name) => (await ledger.account(name))?.keys.at(-1)?.key;

/** Returns the fund for which a slip acts, as it stands. @param {Ledger} ledger @param {Draft} draft */
export async function fundOf(ledger, draft) {
  return draft.fund ? (await ledger.account(payerOf(draft)))?.terms?.at(-1) : undefined;
}

/** @param {Ledger} ledger */
async function electorate(ledger) {
  if (ledger.summary.rules.has_council) return ledger.council();
  return (await ledger.all("validators")).map((member) => member.username);
}

/** @param {Ledger} ledger @param {number} needed @returns {Promise<Ballot>} */
async function validators(ledger, needed) {
  return { body: ledger.summary.rules.has_council ? "council" : "members", voters: await electorate(ledger), needed };
}

/** @param {Ledger} ledger @param {number} issue @returns {Promise<Ballot>} */
async function committee(ledger, issue) {
  const names = await electorate(ledger);
  const needed = quorumOf("2/3", Math.min(names.length, committeeSize));
  if (!issue) return { body: "committee", voters: [], needed };
  const tickets = await Promise.all(names.map(async (name) => {
    const ticket = await sha256(frame("gitcoin/committee/1", ledger.policy.ledger_id, String(issue), name.toLowerCase()));
    return { name, ticket };
  }));
  tickets.sort((a, b) => (a.ticket < b.ticket ? -1 : 1));
  return { body: "committee", voters: tickets.slice(0, committeeSize).map(({ name }) => name), needed };
}

/** @param {Ledger} ledger @param {Draft} draft @param {number} issue Its number, or 0. @returns {Promise<Ballot>} */
export async function ballotOf(ledger, draft, issue) {
  const { needed, high_needed: high } = ledger.summary.rules;
  switch (draft.kind) {
    case "register":
      if ((await ledger.account(draft.from))?.unbound) return validators(ledger, high);
      if (draft.coin && ledger.policy.paid_registration) return { body: "nobody", voters: [], needed: 0 };
      return validators(ledger, needed);
    case "fund-create":
      return validators(ledger, needed);
    case "recover":
    case "policy":
      return validators(ledger, high);
  }
  const fund = await fundOf(ledger, draft);
  if (fund) return { body: "signers", voters: deciders(fund, /** @type {Slip} */ (draft)), needed: fund.threshold };
  if (pays(draft) && ledger.policy.transfer_approval !== "sender") return committee(ledger, issue);
  return { body: "author", voters: [draft.from], needed: 1 };
}

/** Tells whether the signature on a slip is one of the approvals that it needs. @param {Ballot} ballot @param {Draft} draft */
export const authorCounts = ({ voters }, draft) => !asksForKey(draft) && includesName(voters, draft.from);

/**
 * Returns the voters whose signed votes stand in a text: as VOTE lines for a file, and as pasted comments for an issue.
 * @param {Ledger} ledger @param {Draft} draft @param {Ballot} ballot @param {string} text @param {number} issue
 */
export async function votesIn(ledger, draft, { voters }, text, issue) {
  const id = await slipId(draft);
  const message = voteMessage(draft.ledgerId, issue, id);
  const lines = namedLines(text).filter(([name]) => name === "VOTE").map(([, value]) => value.split(/\s+/));
  const comments = [...text.matchAll(/^ {0,3}\/approve [0-9a-f]{12,64} (\S+)/gim)].map((match) => match[1]);
  const signedBy = async (/** @type {string} */ voter) => {
    const own = lines.filter(([name]) => sameName(name, voter)).map(([, signature = ""]) => signature);
    for (const written of (issue ? comments : own).slice(0, maxVotes)) {
      const signature = fromBase64(written);
      if (signature?.length !== 64) continue;
      if (await verifySignature((await keyOf(ledger, voter)) ?? "", message, signature)) return true;
    }
    return false;
  };
  const signed = await Promise.all(voters.map(signedBy));
  return voters.filter((_, i) => signed[i]);
}
