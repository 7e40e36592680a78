// What a transfer signs, and the coins that follow from it. docs/protocol.md specifies both.

import { frame, sha256 } from "./bytes.js";
import { total } from "./fields.js";
import { slipMessage } from "./slip.js";

/** @import {Body} from "./body.js" */
/** @import {Holding} from "../types.js" */

/** @param {Body} body */
export function signedMessage({ version, ledgerId, from, inputs, payments, outputIds, slip }) {
  if (slip) return slipMessage(slip);
  if (version === 2) {
    return frame("gitcoin/transfer/2", ledgerId, from, inputs.join(), ...payments.flatMap((p) => [p.to, String(p.amount), p.memo]));
  }
  const [{ to, amount, memo }] = payments;
  const lines = {
    TX_VERSION: 1, FROM: from, TO: to, AMOUNT: amount, INPUT_TXIDS: inputs.join(),
    OUTPUT_TO_TXID: outputIds[0], OUTPUT_CHANGE_TXID: outputIds[1], MEMO: memo,
  };
  return Object.entries(lines).filter(([, value]) => value).map(([name, value]) => `${name}:${value}`).join("\n");
}

/**
 * Returns the payments' coins and then any change, or none if the funds fall short.
 * @param {Body} body @param {number} funds @returns {Promise<Holding[]>}
 */
export async function deriveOutputs(body, funds) {
  const { version, from, inputs, payments } = body;
  const change = funds - total(payments);
  if (change < 0) return [];
  const coins = payments.map((p) => ({ owner: p.to, amount: p.amount }));
  if (change > 0) coins.push({ owner: from, amount: change });
  if (version === 2) return nameCoins(await sha256(signedMessage(body)), coins);
  const nonce = await sha256(`${from}${payments[0].to}${payments[0].amount}${inputs.join()}`);
  return Promise.all(coins.map(async ({ owner, amount }, i) => (
    { id: await sha256(`${owner}${amount}${nonce}${i ? "change" : ""}`), owner, amount })));
}

/** Gives new coins their txids, as version 2 does. @param {string} nonce @param {{owner: string, amount: number}[]} coins */
export function nameCoins(nonce, coins) {
  return Promise.all(coins.map(async ({ owner, amount }, i) => (
    { id: await sha256(frame("gitcoin/coin/2", nonce, String(i), owner, String(amount))), owner, amount })));
}

/** @param {string} owner @param {number} amount */
export const genesisId = (owner, amount) => sha256(`${owner}${amount}${"0".repeat(64)}`);
