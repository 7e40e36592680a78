// A wallet that can sign: its key is the one that the ledger lists.

import { Ledger } from "../ledger.js";
import { sameName } from "../proof/fields.js";
import { activeSigners } from "../proof/votes.js";
import { fundAccount } from "../view/text.js";
import { Problem } from "./problem.js";
import { load } from "./store.js";

/** @import {Holder, Stored} from "./store.js" */
/** @import {Account} from "../types.js" */
/** @typedef {{ledger: Ledger, stored: Stored, holder: Holder, account: Account}} Wallet */

/** Reads what is stored, and throws a Problem unless it can sign on a snapshot. @param {Ledger} ledger @returns {Promise<Wallet>} */
export async function openWallet(ledger) {
  const stored = await load(ledger.policy.ledger_id);
  const { holder } = stored;
  const account = holder && (await ledger.account(holder.name));
  const takesSlips = ledger.policy.slips && !ledger.summary.failure && !ledger.summary.elsewhere;
  if (!takesSlips || !holder || !account || account.keys.at(-1)?.key !== holder.key || account.unbound) {
    throw new Problem("The ledger or this wallet has changed since the page was opened. Reload it.");
  }
  return { ledger, stored, holder, account };
}

/** Opens the wallet on the newest snapshot. A form does so when it is sent, since it may have stood open for hours. */
export const reopenWallet = async () => openWallet(await Ledger.open());

/** @param {string[]} names @param {string} name */
export const includesName = (names, name) => names.some((listed) => sameName(listed, name));

/** Returns the accounts that the holder can write for: their own, and then their funds. @param {Wallet} wallet */
export async function payersOf({ ledger, account }) {
  const funds = (await ledger.funds()).filter((fund) => includesName(activeSigners(fund), account.name));
  return [account.name, ...funds.map((fund) => fundAccount(fund.name))];
}
