// What follows when deposits leave an escrow. docs/protocol.md specifies it, under "Returns".

import { frame, sha256 } from "./bytes.js";
import { total } from "./fields.js";
import { slipMessage } from "./slip.js";
import { nameCoins } from "./transfer.js";

/** @import {Slip} from "./slip.js" */
/** @import {Deposit, Holding, Release} from "../types.js" */

/** @param {Release} release */
export function returnId({ account, deposits }) {
  return sha256(frame("gitcoin/proposal/1", "return", account, ...deposits.map((deposit) => deposit.coin)));
}

/** Returns what is left for each payer once the oldest deposits have paid an amount. @param {Deposit[]} deposits @param {number} awarded */
function refunds(deposits, awarded) {
  /** @type {Map<string, number>} */
  const left = new Map();
  let owed = awarded;
  for (const { payer, amount } of deposits) {
    const used = Math.min(owed, amount);
    owed -= used;
    if (used < amount) left.set(payer, (left.get(payer) ?? 0) + amount - used);
  }
  return [...left].map(([owner, amount]) => ({ owner, amount }));
}

/**
 * Returns the awards and then the refunds, or none if the deposits fall short.
 * @param {Release} release @param {Slip} [slip] A return has none. @returns {Promise<Holding[]>}
 */
export async function releaseOutputs(release, slip) {
  const awards = (slip?.payments ?? []).map(({ to, amount }) => ({ owner: to, amount }));
  if (total(awards) > total(release.deposits)) return [];
  const nonce = await (slip ? sha256(slipMessage(slip)) : returnId(release));
  return nameCoins(nonce, [...awards, ...refunds(release.deposits, total(awards))]);
}
