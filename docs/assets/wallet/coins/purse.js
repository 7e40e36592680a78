// Works out where a holder's signed slips stand, and what the next one may spend.
//
// A snapshot can be minutes old, and storage can be lost, so neither is trusted
// to be whole. Each slip spends every coin that its holder has. Whatever else
// has been signed for those coins, here or elsewhere, then conflicts with it,
// unless it is a slip that this one knowingly builds on.

import { transferOf } from "../../proof/body.js";
import { maxItems, sameName, total } from "../../proof/fields.js";
import { parseSlip, payerOf, slipId } from "../../proof/slip.js";
import { deriveOutputs } from "../../proof/transfer.js";
import { money } from "../../view/text.js";
import { isSigned } from "../judge/obstacle.js";
import { tooLittle } from "../pay/plan.js";
import { Problem } from "../problem.js";

/** @import {Entry} from "../store.js" */
/** @import {Ledger} from "../../ledger.js" */
/** @import {Payment} from "../../proof/fields.js" */
/** @import {Slip} from "../../proof/slip.js" */
/** @import {Account, Holding} from "../../types.js" */

/**
 * Only "landed" and "failed" are final. A slip that is cancelled, expired, signed with
 * another key or stalled behind such a one is set aside, and might land all the same.
 * @typedef {"landed" | "failed" | "pending" | "cancelled" | "expired" | "rekeyed" | "stalled"} State
 *
 * @typedef {object} Attempt A signed slip, as of one snapshot.
 * @property {Entry} entry
 * @property {string} id
 * @property {Slip} slip
 * @property {Payment[]} order
 * @property {State} state
 * @property {Map<string, string>} claims Who spends each coin if it lands: it, or an unlanded slip that it builds on.
 * @property {Attempt} [parent] That slip.
 * @property {string} [beatenBy] The transfer that has spent its coins.
 * @property {boolean} [ahead] It was signed on a later snapshot.
 *
 * @typedef {Holding & {maker?: Attempt}} Coin With a maker, it is pending change.
 * @typedef {{account: Account, attempts: Attempt[], payments: Attempt[], coins: Coin[]}} Purse
 *   Of each payment's attempts, `payments` has the one that tells how it stands.
 */

/** @param {Ledger} ledger @param {Account} account @param {Entry[]} entries @returns {Promise<Purse>} */
export async function survey(ledger, account, entries) {
  const landed = new Set(account.history.map((m) => m.transfer));
  const held = new Set(account.coins.map((c) => c.id));
  /** @type {Map<string, Coin>} */
  const free = new Map(account.coins.map((c) => [c.id, c]));
  /** @type {Map<string, Attempt>} */
  const makers = new Map();

  /** @param {Attempt} a @param {Slip} slip @returns {Promise<State>} */
  async function stateOf(a, slip) {
    const { inputs = [] } = slip;
    if (landed.has(a.id.slice(0, 32))) return "landed";
    for (const input of inputs.filter((id) => !held.has(id))) {
      const maker = makers.get(input);
      a.beatenBy = (await ledger.coin(input))?.spent_by ?? maker?.beatenBy;
      if (a.beatenBy || maker?.state === "failed") return "failed";
      if (maker) {
        a.parent = maker;
        maker.claims.forEach((spender, coin) => a.claims.set(coin, spender));
      } else if (ledger.tip.time > slip.expires) {
        return "failed"; // the snapshot is the later one, so the coin is gone from history
      } else {
        a.ahead = true;
      }
    }
    if (a.entry.cancelled) return "cancelled";
    if (slip.expires < ledger.now) return "expired";
    if (!(await isSigned(ledger, slip))) return "rekeyed";
    return a.ahead || inputs.every((id) => free.has(id)) ? "pending" : "stalled";
  }

  /** @type {Attempt[]} */
  const attempts = [];
  for (const entry of entries) {
    const slip = parseSlip(entry.text);
    if (!sameName(payerOf(slip), account.name)) continue;
    const [id, body] = [await slipId(slip), transferOf(slip)];
    /** @type {Attempt} */
    const a = { entry, id, slip, order: body.payments, state: "pending", claims: new Map(body.inputs.map((coin) => [coin, id])) };
    a.state = await stateOf(a, slip);
    attempts.push(a);
    if (a.state === "landed") continue;
    const change = (await deriveOutputs(body, entry.funds))[body.payments.length];
    if (change) makers.set(change.id, a);
    if (a.state !== "pending") continue;
    for (const input of body.inputs) free.delete(input);
    if (change && !a.ahead) free.set(change.id, { ...change, maker: a });
  }
  return { account, attempts, payments: standing(attempts), coins: [...free.values()] };
}

/** @param {Attempt[]} attempts */
function standing(attempts) {
  const weight = (/** @type {Attempt | undefined} */ a) => (a?.state === "landed" ? 2 : a?.state === "pending" ? 1 : 0);
  /** @type {Map<string, Attempt>} */
  const payments = new Map();
  for (const a of attempts) if (weight(a) >= weight(payments.get(a.entry.payment))) payments.set(a.entry.payment, a);
  return [...payments.values()];
}

/** @param {Attempt} a */
export const isFinal = (a) => a.state === "landed" || a.state === "failed";

/** Throws a Problem if a pending slip was signed on a later snapshot than this one. @param {Attempt[]} attempts */
export function requireFresh(attempts) {
  if (attempts.some((a) => a.ahead && a.state === "pending")) {
    throw new Problem("This site is showing an older state of the ledger than it did before. Try again in a few minutes.");
  }
}

/** Returns the coins for a new slip, which builds on every pending one and conflicts with every one that is set aside. @param {Purse} purse @param {number} amount */
export function chooseCoins({ account, attempts, coins }, amount) {
  requireFresh(attempts);
  const inputs = coins.toSorted((a, b) => Number(!a.maker) - Number(!b.maker) || b.amount - a.amount || (a.id < b.id ? -1 : 1)).slice(0, maxItems);
  if (total(inputs) < amount) {
    if (total(coins) < amount) throw tooLittle(account.name, total(coins), amount);
    throw new Problem(`The coins are too many for one payment. Send up to ${money(total(inputs))} now, and the rest afterwards.`);
  }
  /** @type {Map<string, string>} */
  const claims = new Map(inputs.flatMap((c) => [[c.id, "the new slip"], ...(c.maker?.claims ?? [])]));
  const conflicts = (/** @type {Attempt} */ a) => [...a.claims].some(([coin, spender]) => (claims.get(coin) ?? spender) !== spender);
  // Coins that a pending slip spends whole are out of this one's reach, and so is whatever else was signed for them.
  const builtOn = new Set(claims.values());
  if (!attempts.every((a) => isFinal(a) || (a.state === "pending" ? builtOn.has(a.id) : conflicts(a)))) {
    throw new Problem("An earlier payment could still land beside this one. Wait until what is pending has landed, or cancel it, and try again in a few minutes.");
  }
  return inputs;
}

/** Tells whether any new slip could be signed now. @param {Purse} purse */
export function canPay(purse) {
  try {
    return chooseCoins(purse, 1).length > 0;
  } catch (error) {
    if (error instanceof Problem) return false;
    throw error;
  }
}
