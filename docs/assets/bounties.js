// Finds a snapshot's bounties, by id and by subject.

import { sha256 } from "./proof/bytes.js";

/** @import {Ledger} from "./ledger.js" */
/** @import {Bounty, BountyRow} from "./types.js" */

/**
 * Returns every bounty whose id begins with at least four digits. They may follow "bounty/".
 * @param {Ledger} ledger @param {string} start @returns {Promise<Bounty[]>}
 */
export async function findBounties(ledger, start) {
  const prefix = start.toLowerCase().replace(/^bounty\//, "");
  const digits = ledger.layout.bounty_digits;
  if (!digits || !/^[0-9a-f]{4,32}$/.test(prefix)) return [];
  /** @type {Bounty[]} */
  const shard = await ledger.shard(`bounties/${prefix.slice(0, digits)}`);
  return shard.filter((bounty) => bounty.id.startsWith(prefix));
}

const addressForm = /^https?:\/\/[A-Za-z0-9.-]+(:[0-9]+)?([/?#][\w.~:/?#@!$&+,;=%-]*)?$/;

/** Returns the form in which subjects are compared, as ledger.PlainSubject does in Go. @param {string} subject */
export function plainSubject(subject) {
  const trimmed = subject.replace(/^\p{White_Space}+|\p{White_Space}+$/gu, "");
  const folded = trimmed.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  return addressForm.test(folded) ? folded.split("#")[0].replace(/\/+$/, "") : folded;
}

/** Names a subject in the table of subjects, and names its badge. @param {string} subject */
export const subjectKey = async (subject) => (await sha256(plainSubject(subject))).slice(0, 32);

/**
 * Returns the bounties of a subject: those with no outcome, largest first, and then the closed ones.
 * @param {Ledger} ledger @param {string} subject @returns {Promise<BountyRow[]>}
 */
export async function bountiesFor(ledger, subject) {
  if (!ledger.layout.subjects) return [];
  return (await ledger.lookUp("subjects", await subjectKey(subject))) ?? [];
}
