// The ids under which a ledger of rules 2 pays, as pkg/txbody derives them.

import { frame, sha256 } from "./bytes.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {UsedId} from "../types.js" */

/** The source of a text that a link has carried. */
export const fromLink = "gitcoin/link-id/1";

/**
 * Returns the id that every machine gives to a text.
 * @param {string} source @param {string} text @param {number} cancelled How many earlier ids of the text are cancelled.
 */
export async function derivePaymentId(source, text, cancelled) {
  return (await sha256(frame(source, text, String(cancelled)))).slice(0, 32);
}

/**
 * Returns the first id of a text that its payer has not cancelled, and the slip that has paid it, if any.
 * @param {Ledger} ledger @param {string} payer @param {string} source @param {string} text
 * @returns {Promise<{id: string, paid?: UsedId}>}
 */
export async function currentId(ledger, payer, source, text) {
  for (let cancelled = 0; ; cancelled++) {
    const id = await derivePaymentId(source, text, cancelled);
    const used = await ledger.usedId(payer, id);
    if (used?.kind !== "void") return { id, paid: used };
  }
}
