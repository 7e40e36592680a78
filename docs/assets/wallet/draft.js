// Completes a slip with what ties it to a ledger, as package draft does in Go.

import { picksCoins } from "../proof/slip.js";
import { isFund } from "../view/text.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Draft} from "../proof/slip.js" */
/** @typedef {Omit<Draft, "ledgerId" | "expires">} Content */

export const day = 86400;

/** The least life of a slip that is no payment, and of a fund's payment. */
const votingTime = 30 * day;
const signingTime = 7 * day;

/** Tells whether a slip pays from its payer's own balance. @param {{kind: string}} slip */
export const pays = ({ kind }) => kind === "transfer" || picksCoins(kind);

/** Tells whether a slip is signed by the key that it asks for. @param {{kind: string}} slip */
export const asksForKey = ({ kind }) => kind === "register" || kind === "recover";

/** @param {{kind: string}} slip */
const namesCommit = ({ kind }) => ["rotate", "recover", "policy", "bind", "fund-edit"].includes(kind);

/** Returns the part of a slip that says whose coins it decides over. @param {string} author @param {string} account */
export function actingFor(author, account) {
  return isFund(account) ? { from: author, fund: account.slice("fund/".length) } : { from: author };
}

/** @param {Ledger} ledger @param {Content} content */
function lifeOf({ policy }, content) {
  const expiry = policy.expiry_hours * 3600;
  if (!pays(content)) return Math.max(expiry, votingTime);
  return content.fund ? Math.max(expiry, signingTime) : expiry;
}

/**
 * A block takes the version that expires last, so the draft outlives the slips that it supersedes, whatever the clocks say.
 * @param {Ledger} ledger @param {Content} content @param {{expires: number}[]} [superseded] @returns {Draft}
 */
export function draftOf(ledger, content, superseded = []) {
  const expires = Math.max(ledger.now + lifeOf(ledger, content), ...superseded.map((slip) => slip.expires + 1));
  const after = namesCommit(content) ? ledger.tip.commit : undefined;
  return { ...content, ledgerId: ledger.policy.ledger_id, after, expires };
}
