// Works out the figures and the warnings that a person sees before signing or
// approving a slip. testdata/previews.json holds them to the command line's.

import { sameName } from "../../proof/fields.js";
import { payerOf, slipId } from "../../proof/slip.js";
import { includesName } from "../context.js";
import { pays } from "../draft.js";
import { authorCounts, ballotOf, votesIn } from "./ballot.js";
import { previewFund, previewPolicy, previewRecovery, previewRegistration } from "./power.js";
import { previewClosing, previewPayment } from "./spending.js";

/** @import {Ballot} from "./ballot.js" */
/** @import {Ledger} from "../../ledger.js" */
/** @import {Draft, Slip} from "../../proof/slip.js" */

/**
 * @typedef {{id: string, text: string, link?: {href: string, label: string}}} Warning
 * @typedef {{slip: Slip, id: string, address: string}} Known A pending slip that this browser has written or approved.
 *
 * @typedef {object} Figures Each is left out where it does not apply, or cannot be known.
 * @property {number} [balance] The payer's, now.
 * @property {number} [due] What returns to the payer before the payment.
 * @property {number} [pending] What the payer's pending slips take first.
 * @property {number} [after] What is left once all of that, and this slip, has landed.
 * @property {number} [pledged] What a bounty holds, with any pledge that the slip makes.
 * @property {number} [returned] What the closing of a bounty gives back to its backers.
 * @property {number} [voters] These three are as they would be afterwards, if any of them changes.
 * @property {number} [quorum]
 * @property {number} [high_quorum]
 *
 * @typedef {{figures: Figures, warnings: Warning[]}} Part
 * @typedef {{ledger: Ledger, draft: Draft, ballot: Ballot, viewer: string, known: Known[]}} Case
 *   `known` has the pending payments of the slip's payer, but for the slip itself.
 * @typedef {Part & {ballot: Ballot, signed: string[], missing: string[], cancels?: Slip}} Preview
 *   `cancels` is the payment of a void slip, if it is known.
 */

/** @type {Record<string, (c: Case, part: Part) => Promise<void>>} */
const previews = {
  transfer: previewPayment,
  pay: previewPayment,
  "bounty-open": previewPayment,
  "bounty-award": previewClosing,
  "bounty-cancel": previewClosing,
  "fund-create": previewFund,
  "fund-edit": previewFund,
  policy: previewPolicy,
  register: previewRegistration,
  recover: previewRecovery,
};

/**
 * @param {Ledger} ledger @param {Draft} draft
 * @param {{viewer: string, pending: Known[], issue?: number, text?: string}} seen The text may hold votes.
 * @returns {Promise<Preview>}
 */
export async function previewOf(ledger, draft, { viewer, pending, issue = 0, text = "" }) {
  const id = await slipId(draft);
  const known = pending.filter((other) => other.id !== id && pays(other.slip) && sameName(payerOf(other.slip), payerOf(draft)));
  const ballot = await ballotOf(ledger, draft, issue);
  /** @type {Part} */
  const part = { figures: {}, warnings: [] };
  await previews[draft.kind]?.({ ledger, draft, ballot, viewer, known }, part);

  const voted = await votesIn(ledger, draft, ballot, text, issue);
  if (authorCounts(ballot, draft)) voted.push(draft.from);
  const signed = ballot.voters.filter((name) => includesName(voted, name));
  const missing = ballot.voters.filter((name) => !includesName(voted, name));
  const cancels = draft.kind === "void" ? known.findLast((other) => other.slip.paymentId === draft.paymentId)?.slip : undefined;
  return { ...part, ballot, signed, missing, cancels };
}
