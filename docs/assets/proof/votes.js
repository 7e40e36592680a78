// Checks signed votes, and a fund's threshold. Whether the validators' votes are enough is for an audit to say.

import { count, fundAccount } from "../view/text.js";
import { frame, fromBase64, sha256, verifySignature } from "./bytes.js";
import { attempt, BodyError, sameName } from "./fields.js";
import { parseSlip, slipId, slipMessage } from "./slip.js";

/** @import {Check} from "./checks.js" */
/** @import {Slip} from "./slip.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {Fund, Proposal} from "../types.js" */
/** @typedef {Pick<Proposal, "id" | "pull" | "votes" | "before_policy" | "fund" | "key">} Ballot */

/** @param {string} ledgerId @param {number} number @param {string} proposalId */
export const voteMessage = (ledgerId, number, proposalId) => frame("gitcoin/vote/1", ledgerId, String(number), proposalId);

/** @param {Ledger} ledger @param {Ballot} ballot */
async function ledgerIdAt(ledger, ballot) {
  return ballot.before_policy ? (await sha256(frame("gitcoin/ledger/1", (await ledger.row("blocks", 0)).commit))).slice(0, 32) : ledger.policy.ledger_id;
}

/** @param {Ledger} ledger @param {Ballot} ballot @param {{key?: string, signature?: string}} vote */
async function holds(ledger, ballot, { key = "", signature = "" }) {
  const bytes = fromBase64(signature);
  return bytes?.length === 64 && verifySignature(key, voteMessage(await ledgerIdAt(ledger, ballot), ballot.pull ?? 0, ballot.id ?? ""), bytes);
}

/** Returns one check of all signed votes, or none if none is signed. @param {Ledger} ledger @param {Ballot[]} ballots @returns {Promise<Check[]>} */
export async function checkVotes(ledger, ballots) {
  const votes = ballots.flatMap((ballot) => (ballot.votes ?? []).filter((v) => v.signature !== undefined).map((v) => ({ ...v, ballot })));
  if (!votes.length) return [];
  const held = await Promise.all(votes.map((v) => holds(ledger, v.ballot, v)));
  const bad = votes.find((_, i) => !held[i]);
  if (bad) return [{ outcome: "fail", title: "A signed vote does not match", detail: `The key of ${bad.voter} did not sign a vote for this proposal.` }];
  return [{
    outcome: "pass", title: `${count(votes.length, "signed vote")} ${votes.length === 1 ? "is" : "are"} valid`,
    detail: "Each voter’s key signed this ledger’s id, the proposal’s id and its number.",
  }];
}

/** Returns the signers whose keys sign for a fund: all but the unconfirmed. @param {Fund} fund */
export const activeSigners = ({ signers, unconfirmed = [] }) => signers.filter((name) => !unconfirmed.some((u) => sameName(u, name)));

/** Those whom a slip would pay stand aside, unless the others are too few. @param {Fund} fund @param {Slip} slip */
export function deciders(fund, { payments = [] }) {
  const active = activeSigners(fund);
  const others = active.filter((name) => !payments.some((p) => sameName(p.to, name)));
  return others.length < fund.threshold ? active : others;
}

/**
 * Counts the signers whose signatures hold: the author's on the slip, and the others' on their votes.
 * @param {Ledger} ledger @param {Ballot} ballot @param {Slip | undefined} slip @param {boolean} [landed] If not, votes may be to come.
 * @returns {Promise<Check>}
 */
export async function checkThreshold(ledger, ballot, slip, landed = true) {
  const { fund, votes = [], key = "" } = ballot;
  if (!slip?.fund || !fund || !sameName(slip.fund, fund.name) || !fund.signers.some((name) => sameName(name, slip.from))) {
    return { outcome: "fail", title: "The fund does not match", detail: "It is not a slip that a signer of the fund has written for that fund." };
  }
  if (!activeSigners(fund).some((name) => sameName(name, slip.from))) {
    const detail = `The key of ${slip.from} was recovered, and ${fundAccount(fund.name)} has not confirmed it.`;
    return { outcome: "fail", title: "Its author does not sign for the fund", detail };
  }
  const own = { ...ballot, id: await slipId(slip) };
  const agreed = [];
  for (const name of deciders(fund, slip)) {
    const vote = votes.find((v) => sameName(v.voter, name));
    if (await (sameName(name, slip.from) ? verifySignature(key, slipMessage(slip), slip.signature) : vote && holds(ledger, own, vote))) agreed.push(name);
  }
  const detail = `${fundAccount(fund.name)} needs ${fund.threshold} of its ${count(fund.signers.length, "signer")}. ` +
    (agreed.length ? `Signatures that count: ${agreed.join(", ")}.` : "No signature here counts.");
  if (agreed.length >= fund.threshold) return { outcome: "pass", title: "The fund’s threshold is met", detail };
  return landed ? { outcome: "fail", title: "The fund’s threshold is not met", detail } : { outcome: "note", title: "It needs more of the fund’s signers", detail };
}

/** Checks the proposals of a block that are no transfers. @param {Ledger} ledger @param {Proposal[]} proposals */
export async function checkProposals(ledger, proposals) {
  const thresholds = proposals.filter((p) => p.fund).map((p) => {
    const slip = attempt(() => parseSlip(p.text ?? ""));
    return checkThreshold(ledger, p, slip instanceof BodyError ? undefined : slip);
  });
  return [...(await checkVotes(ledger, proposals)), ...(await Promise.all(thresholds))];
}
