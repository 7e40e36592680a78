// Checks signed votes. Whether they are enough, and the right people's, is for an audit to say.

import { count } from "../view/text.js";
import { frame, fromBase64, sha256, verifySignature } from "./bytes.js";

/** @import {Check} from "./checks.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {Proposal} from "../types.js" */
/** @typedef {Pick<Proposal, "id" | "pull" | "votes" | "before_policy">} Ballot */

/** @param {string} ledgerId @param {number} number @param {string} proposalId */
export const voteMessage = (ledgerId, number, proposalId) => frame("gitcoin/vote/1", ledgerId, String(number), proposalId);

/** @param {Ledger} ledger @param {Ballot} ballot */
async function ledgerIdAt(ledger, ballot) {
  return ballot.before_policy ? (await sha256(frame("gitcoin/ledger/1", (await ledger.row("blocks", 0)).commit))).slice(0, 32) : ledger.policy.ledger_id;
}

/** Returns one check of all signed votes, or none if none is signed. @param {Ledger} ledger @param {Ballot[]} ballots @returns {Promise<Check[]>} */
export async function checkVotes(ledger, ballots) {
  const votes = ballots.flatMap((ballot) => (ballot.votes ?? []).filter((v) => v.signature !== undefined).map((v) => ({ ...v, ballot })));
  if (!votes.length) return [];
  const held = await Promise.all(votes.map(async ({ key = "", signature = "", ballot }) => {
    const bytes = fromBase64(signature);
    return bytes && verifySignature(key, voteMessage(await ledgerIdAt(ledger, ballot), ballot.pull ?? 0, ballot.id ?? ""), bytes);
  }));
  const bad = votes.find((_, i) => !held[i]);
  if (bad) return [{ outcome: "fail", title: "A signed vote does not match", detail: `The key of ${bad.voter} did not sign a vote for this proposal.` }];
  return [{
    outcome: "pass", title: `${count(votes.length, "signed vote")} ${votes.length === 1 ? "is" : "are"} valid`,
    detail: "Each voter’s key signed this ledger’s id, the proposal’s id and its number. Only an audit shows that the votes are enough.",
  }];
}
