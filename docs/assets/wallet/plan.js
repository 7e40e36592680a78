// A slip that is ready to be signed, and the one way in which the wallet signs and stores it.

import { slipId } from "../proof/slip.js";
import { draftOf } from "./draft.js";
import { obstacleTo } from "./judge/obstacle.js";
import { sign } from "./key.js";
import { Problem } from "./problem.js";
import { save } from "./store.js";
import { pendingOf, slotOf, track } from "./track.js";

/** @import {Wallet} from "./context.js" */
/** @import {Content} from "./draft.js" */
/** @import {Stored} from "./store.js" */
/** @import {Tracked} from "./track.js" */
/** @import {Bytes} from "../proof/bytes.js" */
/** @import {Draft} from "../proof/slip.js" */

/**
 * @typedef {{to: string, amount: number, time: number, transfer?: string}} Repeat A landed payment that looks like this one.
 *
 * @typedef {object} Plan
 * @property {Wallet} wallet
 * @property {Draft} draft
 * @property {string} address Of the slip's page, once it is stored.
 * @property {(text: string) => Partial<Stored>} record Returns what to store with the signed slip.
 * @property {Tracked[]} pending The slips that stay pending beside it.
 * @property {Tracked} [replaces]
 * @property {Repeat[]} [repeats]
 */

/** Throws a Problem if the ledger would refuse a slip. @param {Wallet} wallet @param {Draft} draft */
export async function requireNoObstacle({ ledger }, draft) {
  const obstacle = await obstacleTo(ledger, draft);
  if (obstacle) throw new Problem(obstacle);
}

/**
 * Plans any slip but a transfer of rules 1. It supersedes the versions of it that this browser knows.
 * @param {Wallet} wallet @param {Content} content @param {{link?: string, tracked?: Tracked[]}} [options]
 * @returns {Promise<Plan>}
 */
export async function planSlip(wallet, content, { link, tracked } = {}) {
  const { ledger, stored } = wallet;
  const all = tracked ?? (await track(wallet));
  const slot = slotOf(draftOf(ledger, content));
  const isVoid = content.kind === "void";
  // A slip with no slot must still differ from one that was signed in the same second.
  const related = all.filter(({ slip, entry }) => (slot ? slotOf(slip) === slot : slip.kind === content.kind && !entry.vote));
  const superseded = related.filter(({ slip }) => isVoid || slip.kind !== "void");
  const draft = draftOf(ledger, content, superseded.map((t) => t.slip));
  await requireNoObstacle(wallet, draft);
  const replaces = slot && !isVoid ? superseded.find((t) => t.mayLand) : undefined;
  return {
    wallet,
    draft,
    replaces,
    address: await slipId(draft),
    pending: pendingOf(all).filter((t) => t !== replaces),
    record: (text) => ({ signed: [...stored.signed, { text, signed: ledger.now, moves: ledger.moves, link }] }),
  };
}

/** Signs a plan, unless another tab has got in between. Nobody sees a slip that is not stored. @param {Plan} plan @param {Bytes} seed */
export async function commit({ wallet, draft, record }, seed) {
  const text = await sign(seed, draft);
  await save(draft.ledgerId, wallet.stored, record(text));
  return text;
}
