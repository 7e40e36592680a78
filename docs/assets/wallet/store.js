// What this browser keeps for one ledger. It is in IndexedDB, whose transactions
// hold across tabs, where localStorage may show two tabs two different values.

import { Problem } from "./problem.js";

/**
 * @typedef {{key: string, vault: import("./key.js").Vault}} LockedKey
 *
 * @typedef {object} Holder
 * @property {string} name
 * @property {string} key
 * @property {LockedKey["vault"]} vault
 * @property {string} [request] The slip that registers or recovers the key, or binds the name.
 * @property {LockedKey[]} [next] The keys that signed rotations ask for, and those that they have replaced.
 *
 * @typedef {object} Entry A transfer slip of rules 1 that was written here.
 * @property {string} text
 * @property {number} funds What its inputs hold.
 * @property {number} signed
 * @property {number} [moves] How often the ledger had moved by then.
 * @property {string} payment The id of the first slip that was signed for the same payment.
 * @property {boolean} [cancelled]
 *
 * @typedef {object} Signed Any other slip that was written here, or a slip that was approved here.
 * @property {string} text With no forge, an approved slip has its votes below it.
 * @property {number} signed
 * @property {number} moves
 * @property {string} [link] The `id` of the link that asked for the payment.
 * @property {boolean} [withdrawn] Its author has given it up, and no void slip can say so.
 * @property {{issue: number, signature: string}} [vote] The holder's vote, on a slip of someone else's.
 *
 * @typedef {{version: number, revision: number, holder?: Holder, slips: Entry[], signed: Signed[]}} Stored
 *   A slip is stored before anyone sees it.
 */

/** Version 1 had no `signed`. A page that knows only that version would overlook pending payments, and so refuses. */
const version = 2;

/** Another tab has written since this one read. */
export class Overtaken extends Problem {
  constructor() {
    super("This wallet has just been used in another tab. Reload the page to see what happened there.");
  }
}

/**
 * Reads a ledger's record, and in the same transaction writes what `change` makes of it.
 * @param {string} ledgerId @param {(now: Stored) => Stored | undefined} [change] @returns {Promise<Stored>}
 */
function transact(ledgerId, change) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("gitcoin");
    opening.onerror = () => reject(opening.error);
    opening.onupgradeneeded = () => opening.result.createObjectStore("wallets");
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("wallets", change ? "readwrite" : "readonly", { durability: "strict" });
      const reading = transaction.objectStore("wallets").get(ledgerId);
      transaction.onabort = () => reject(transaction.error);
      reading.onsuccess = () => {
        const now = reading.result ?? { version, revision: 0, slips: [], signed: [] };
        const next = change?.(now);
        if (next) transaction.objectStore("wallets").put(next, ledgerId);
        transaction.oncomplete = () => resolve(next ?? now);
      };
      opening.result.close(); // once the transaction is over
    };
  }).catch(() => {
    throw new Problem("This browser does not let the page store anything, so it cannot keep a key or remember a payment. " +
      "Allow this site to store data, or free some space.");
  });
}

/** @param {string} ledgerId @returns {Promise<Stored>} */
export async function load(ledgerId) {
  const stored = await transact(ledgerId);
  if (stored.version === 1) return { ...stored, version, signed: [] };
  if (stored.version !== version) throw new Problem("A newer version of this page has written this browser’s wallet. Reload the page.");
  return stored;
}

/** Stores changes to what was read, unless it has changed since. @param {string} ledgerId @param {Stored} read @param {Partial<Stored>} changes */
export async function save(ledgerId, read, changes) {
  const next = { ...read, ...changes, revision: read.revision + 1 };
  if ((await transact(ledgerId, (now) => (now.revision === read.revision ? next : undefined))) !== next) throw new Overtaken();
}
