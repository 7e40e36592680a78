// Follows a transfer's inputs back through the pending slips that would make them.

import { transferOf } from "../../proof/body.js";
import { deriveOutputs } from "../../proof/transfer.js";

/** @import {Known} from "../judge/preview.js" */
/** @import {Ledger} from "../../ledger.js" */
/** @import {Draft} from "../../proof/slip.js" */

/**
 * Returns the coins that some pending transfers would make, with the slip that makes each.
 * @param {Ledger} ledger @param {Known[]} transfers In any order.
 */
async function pendingCoins(ledger, transfers) {
  /** @type {Map<string, {amount: number, maker: Known}>} */
  const made = new Map();
  const waiting = new Set(transfers);
  for (let before = Infinity; waiting.size < before;) {
    before = waiting.size;
    for (const maker of waiting) {
      const body = transferOf(maker.slip);
      const inputs = await Promise.all(body.inputs.map(async (id) => made.get(id) ?? ledger.coin(id)));
      if (inputs.includes(undefined)) continue;
      const funds = inputs.reduce((sum, coin) => sum + (coin?.amount ?? 0), 0);
      for (const { id, amount } of await deriveOutputs(body, funds)) made.set(id, { amount, maker });
      waiting.delete(maker);
    }
  }
  return made;
}

/**
 * Returns the pending slips that must land before a transfer, oldest first, and those that need one of
 * the same coins. They are complete if every input is on the ledger or would be made by one of them.
 * @param {Ledger} ledger @param {Draft} draft @param {Known[]} pending
 */
export async function traceInputs(ledger, draft, pending) {
  const transfers = pending.filter((other) => other.slip.inputs);
  const made = await pendingCoins(ledger, transfers);
  /** @type {Set<Known>} */
  const earlier = new Set();
  /** @type {Set<string>} */
  const needed = new Set();
  let complete = true;
  /** @param {Draft} slip */
  async function follow({ inputs = [] }) {
    for (const id of inputs.filter((input) => !needed.has(input))) {
      needed.add(id);
      const maker = made.get(id)?.maker;
      if (maker) {
        await follow(maker.slip);
        earlier.add(maker);
      } else if (!(await ledger.coin(id))) {
        complete = false;
      }
    }
  }
  await follow(draft);
  const conflicts = transfers.filter((other) => !earlier.has(other) && other.slip.inputs?.some((id) => needed.has(id)));
  return { earlier: [...earlier], conflicts, complete };
}
