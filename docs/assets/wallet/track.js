// Works out where each slip stands that this browser has written or approved.
//
// Nothing here keeps a payment from landing twice: the ledger does that, by its id.
// So a snapshot that is old, or a record that is lost, can only make this out of date.

import { frame, sha256 } from "../proof/bytes.js";
import { parseSlip, payerOf, slipId } from "../proof/slip.js";
import { bountyAt, isSigned, obstacleTo } from "./judge/obstacle.js";

/** @import {Wallet} from "./context.js" */
/** @import {Signed} from "./store.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {Payment} from "../proof/fields.js" */
/** @import {Draft, Slip} from "../proof/slip.js" */

/**
 * @typedef {"pending" | "landed" | "refused" | "replaced" | "cancelled" | "expired"} State
 *
 * @typedef {object} Tracked
 * @property {Signed} entry
 * @property {Slip} slip
 * @property {string} id The slip's.
 * @property {string} address What follows `#/wallet/` in the address of its page.
 * @property {State} state
 * @property {string} [reason] Why it is refused.
 * @property {string} [decidedBy] The landed slip that has settled it, which may be itself.
 * @property {Tracked} [successor] The version that has replaced it here.
 * @property {Tracked} [cancellation] A void slip for it that has yet to land.
 * @property {boolean} [mayLand] The ledger's own clock and state do not rule out that it lands, or just has.
 */

/** Returns what all versions of a slip have in common, of which at most one lands. Most kinds have none. @param {Draft} draft */
export function slotOf(draft) {
  return draft.paymentId ? `${payerOf(draft).toLowerCase()} ${draft.paymentId}` : draft.bounty;
}

/** As ledger.HashPayments in Go. @param {Payment[]} payments */
function hashPayments(payments) {
  return sha256(frame("gitcoin/payments/1", ...payments.flatMap((p) => [p.to.toLowerCase(), String(p.amount), p.memo])));
}

/** Tells whether a snapshot holds a slip. @param {Ledger} ledger @param {string} id */
export const hasLanded = async (ledger, id) => (await ledger.hashed(id)).targets.length > 0;

/**
 * Returns the state that a used id gives a slip, if its id is used.
 * @param {Ledger} ledger @param {Tracked} t @param {Tracked[]} versions @returns {Promise<Partial<Tracked> | undefined>}
 */
async function stateById(ledger, { slip, id, successor }, versions) {
  const used = slip.paymentId && (await ledger.usedId(payerOf(slip), slip.paymentId));
  if (!used) return undefined;
  const decidedBy = used.proposal;
  if (decidedBy === id) return { state: "landed", decidedBy };
  if (slip.kind === "void") {
    if (used.kind === "void") return { state: "landed", decidedBy };
    return { state: "refused", decidedBy, reason: "It came too late: the payment has landed." };
  }
  if (used.kind === "void") return { state: successor ? "replaced" : "cancelled", decidedBy };
  const fromElsewhere = !successor && !versions.some((version) => version.id === decidedBy);
  const isSame = fromElsewhere && used.payments === (await hashPayments(slip.payments ?? []));
  return { state: isSame ? "landed" : "replaced", decidedBy };
}

/** Returns the state of a slip that nothing on the ledger has settled. @param {Ledger} ledger @param {Tracked} t @returns {Promise<Partial<Tracked>>} */
async function openState(ledger, { entry, slip, successor, cancellation }) {
  if (entry.withdrawn) return { state: "cancelled" };
  if (successor) return { state: "replaced" };
  const lapsed = cancellation ? "cancelled" : "expired";
  if (slip.expires < ledger.tip.time) return { state: lapsed };
  const oldKey = `It was signed with a key that the ledger no longer lists for ${slip.from}.`;
  const reason = (await isSigned(ledger, slip)) ? await obstacleTo(ledger, slip) : oldKey;
  if (slip.expires < ledger.now) return { state: lapsed, mayLand: !reason };
  return reason ? { state: cancellation ? "cancelled" : "refused", reason } : { state: "pending", mayLand: true };
}

/** @param {Ledger} ledger @param {Tracked} t @param {Tracked[]} versions @returns {Promise<Partial<Tracked>>} */
async function stateOf(ledger, t, versions) {
  const byId = await stateById(ledger, t, versions);
  if (byId) return byId;
  if (!t.slip.paymentId && (await hasLanded(ledger, t.id))) return { state: "landed", decidedBy: t.id };
  const closer = t.slip.bounty && (await bountyAt(ledger, t.slip.bounty))?.payouts?.[0]?.transfer;
  const winner = closer && versions.find((version) => version.id.startsWith(closer));
  return winner ? { state: "replaced", decidedBy: winner.id } : openState(ledger, t);
}

/** Finds each slip's successor and cancellation. @param {Tracked[]} versions Of one slot, in the order of their signing. */
function linkVersions(versions) {
  const payments = versions.filter((t) => t.slip.kind !== "void" && !t.entry.withdrawn);
  const newest = payments.toSorted((a, b) => a.slip.expires - b.slip.expires).at(-1);
  if (!newest) return;
  for (const t of payments) if (t !== newest) t.successor = newest;
  newest.cancellation = versions.slice(versions.indexOf(newest)).findLast((t) => t.slip.kind === "void");
}

/** @param {Ledger} ledger @param {Signed[]} entries */
async function trackSigned(ledger, entries) {
  /** @type {Tracked[]} */
  const all = [];
  /** @type {Map<string, Tracked[]>} */
  const slots = new Map();
  for (const entry of entries) {
    const slip = parseSlip(entry.text);
    const id = await slipId(slip);
    const slot = slotOf(slip) ?? id;
    /** @type {Tracked} */
    const t = { entry, slip, id, address: id, state: "pending" };
    all.push(t);
    slots.set(slot, [...(slots.get(slot) ?? []), t]);
  }
  await Promise.all([...slots.values()].map(async (versions) => {
    linkVersions(versions);
    for (const t of versions) Object.assign(t, await stateOf(ledger, t, versions));
  }));
  return all;
}

/** Returns every slip that the browser has stored, oldest first. Only transfers of rules 1 load the logic of coins. @param {Wallet} wallet */
export async function track(wallet) {
  const { ledger, stored } = wallet;
  const transfers = stored.slips.length ? await (await import("./coins/track.js")).trackTransfers(wallet) : [];
  const all = [...transfers, ...(await trackSigned(ledger, stored.signed))];
  return all.sort((a, b) => a.entry.signed - b.entry.signed);
}

/** @param {Tracked[]} tracked */
export const pendingOf = (tracked) => tracked.filter((t) => t.state === "pending");
