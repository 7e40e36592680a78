// The part of a preview that says what a slip does to who can sign or vote.

import { checkMoving, moveIn } from "../../proof/moving.js";
import { activeSigners } from "../../proof/votes.js";
import { count, fundAccount } from "../../view/text.js";
import { includesName } from "../context.js";
import { fundOf } from "./ballot.js";
import { councilOf, quorumOf, readPolicy } from "./policy.js";

/** @import {Case, Part} from "./preview.js" */
/** @import {Slip} from "../../proof/slip.js" */

/** Previews a new fund, or a change of its signers. @param {Case} c @param {Part} part */
export async function previewFund({ ledger, draft }, { warnings }) {
  const { signers = [], threshold } = draft;
  const now = await fundOf(ledger, draft);
  const removed = now?.signers.filter((name) => !includesName(signers, name)) ?? [];
  if (removed.length) {
    warnings.push({ id: "removes-signer", text: `It removes ${removed.join(", ")}, whose open slips and votes then count for nothing.` });
  }
  const confirmed = now?.unconfirmed?.filter((name) => includesName(signers, name)) ?? [];
  if (confirmed.length) {
    const text = `It lets the recovered key of ${confirmed.join(", ")} sign again. Ask them first, by a way that you trust, whether it is theirs.`;
    warnings.push({ id: "confirms-signer", text });
  }
  if (threshold === signers.length) {
    warnings.push({ id: "every-signer", text: "Every signer is then needed: without any one of them, the fund can neither pay nor change." });
  } else if (threshold === 1) {
    warnings.push({ id: "one-signer", text: "Any one signer can then empty the fund, or remove the others." });
  }
  if (ledger.policy.key_recovery && !ledger.hasForge && !ledger.paysById) {
    const voters = count(ledger.summary.rules.high_needed, "voter");
    warnings.push({ id: "recovery-signs", text: `With no forge, ${voters} can replace any signer’s key by a recovery, and then sign for them.` });
  }
}

/** Sets the figures of the votes to come, if they change. @param {Case} c @param {Record<string, unknown>} policy @param {number} voters @param {Part} part */
function addQuorums({ ledger }, policy, voters, { figures }) {
  const now = ledger.summary.rules;
  const next = { voters, quorum: quorumOf(policy.quorum, voters), high_quorum: quorumOf(policy.high_quorum, voters) };
  const changes = next.voters !== now.voters || next.quorum !== now.needed || next.high_quorum !== now.high_needed;
  if (changes) Object.assign(figures, next);
  return { ...next, changes };
}

/** Adds what the explorer's Verify says of a move, or of a claim to a name that a move has kept. @param {Case} c @param {string} id @param {Part} part */
async function addMoving({ ledger, draft }, id, { warnings }) {
  const checks = await checkMoving(ledger, /** @type {Slip} */ (draft));
  warnings.push(...checks.map(({ title, detail }) => ({ id, text: `${title}. ${detail}` })));
}

/** Tells whether the loss of one voter's key would be for good. @param {Record<string, unknown>} policy @param {number} high @param {number} voters */
const needsEveryKey = (policy, high, voters) => Boolean(policy.signed_votes || policy.signed_governance) && high === voters;

/** @param {Case} c @param {Part} part */
export async function previewPolicy(c, part) {
  const { ledger, draft } = c;
  const next = readPolicy(draft.policy ?? "");
  if (!next) return;
  const now = ledger.summary.rules;
  const after = addQuorums(c, next, councilOf(next).length || ledger.layout.validators.rows, part);
  const wasSo = !after.changes && needsEveryKey(now.policy, now.high_needed, now.voters);
  if (needsEveryKey(next, after.high_quorum, after.voters) && !wasSo) {
    const text = "Every voter must then sign a recovery or a change of policy. If one loses their key, neither can ever pass.";
    part.warnings.push({ id: "every-voter", text });
  }
  if (moveIn(ledger, /** @type {Slip} */ (draft))) await addMoving(c, "moves", part);
}

/** @param {Case} c @param {Part} part */
export async function previewRegistration(c, part) {
  const now = c.ledger.summary.rules;
  await addMoving(c, "kept-name", part);
  if (now.has_council) return;
  const after = addQuorums(c, now.policy, now.voters + 1, part);
  if (after.quorum > now.needed || after.high_quorum > now.high_needed) {
    part.warnings.push({ id: "quorum-rises", text: `More votes are then needed, even if ${c.draft.from} never votes.` });
  }
}

/** @param {Case} c @param {Part} part */
export async function previewRecovery(c, part) {
  const { ledger, draft: { from } } = c;
  const text = `Whoever holds the new key gets all that ${from} has. Nothing here shows that it is ${from}: ` +
    "ask them by a way that you trusted before, and compare the key.";
  part.warnings.push({ id: "new-key-unproven", text });
  await addMoving(c, "kept-name", part);
  for (const fund of (await ledger.funds()).filter((f) => includesName(f.signers, from))) {
    const account = fundAccount(fund.name);
    const others = activeSigners(fund).filter((name) => !includesName([from], name));
    if (!ledger.paysById) {
      part.warnings.push({ id: "signs-for-fund", text: `The new key also signs for ${account}.` });
    } else if (others.length < fund.threshold) {
      const frozen = `${account} could never pay again: too few other signers are left to confirm the new key.`;
      part.warnings.push({ id: "freezes-fund", text: frozen });
    } else {
      const waits = `The new key does not sign for ${account} until its other signers confirm it.`;
      part.warnings.push({ id: "suspends-signer", text: waits });
    }
  }
}
