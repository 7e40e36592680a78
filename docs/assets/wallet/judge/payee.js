// What a payer must know of a recipient.

import { sameName } from "../../proof/fields.js";
import { count, date } from "../../view/text.js";
import { day } from "../draft.js";
import { whyUnpayable } from "./obstacle.js";

/** @import {Warning} from "./preview.js" */
/** @import {Ledger} from "../../ledger.js" */

/** After a move, a name and the login that is spelled like it may be two people's. @param {Ledger} ledger @param {string} name */
async function confusionOf(ledger, name) {
  const holder = await ledger.nameOf(name);
  if (holder && !sameName(holder, name)) {
    return `The login ${name} has the name ${holder} on this ledger, and can never spend what is paid to ${name}. ` +
      `To pay them, name ${holder}.`;
  }
  const login = await ledger.loginOf(name);
  if (!login || sameName(login, name)) return "";
  return `This pays the holder whose login on ${ledger.forgeName} is ${login}, and not whoever is called ${name} there.`;
}

/** @param {Ledger} ledger @param {string} name @param {string} backTo Who gets the payment back, or "" if nobody does. */
async function describeKeyless(ledger, name, backTo) {
  const account = await ledger.account(name);
  const days = ledger.policy.unclaimed_days ?? 0;
  const returns = backTo && days
    ? ` If they have not joined ${count(days, "day")} after it lands, about ${date(ledger.now + days * day).slice(0, 10)}, it returns to ${backTo}.`
    : "";
  if (account?.unbound) {
    return `${account.name} has had no key since before the ledger moved, and can spend this only if the high quorum votes them in.${returns}`;
  }
  if (account) return `${account.name} has no key yet, and can spend this after joining.${returns}`;
  const taker = ledger.hasForge ? `has that name on ${ledger.forgeName}` : "joins by that name";
  return `${name} has no key, and has never been paid here. Check the spelling: whoever ${taker} gets it` +
    (returns ? `.${returns}` : ", and it cannot be taken back.");
}

/**
 * Returns the warning about a person or a fund, if there is one.
 * @param {Ledger} ledger @param {string} name
 * @param {string} backTo Who gets an unclaimed payment back, or "" for a slip whose payments never return.
 * @returns {Promise<Warning | undefined>}
 */
export async function payeeWarning(ledger, name, backTo) {
  const confusion = await confusionOf(ledger, name);
  if (confusion) return { id: "other-login", text: confusion };
  const refusal = await whyUnpayable(ledger, name);
  if (refusal) return { id: "unpayable", text: refusal };
  const account = await ledger.account(name);
  if (account?.terms) return undefined;
  if (!account?.has_key) return { id: "no-key", text: await describeKeyless(ledger, name, backTo) };
  if (!account.unbound) return undefined;
  const text = `${account.name} is unbound since the ledger moved. This pays whoever had that name before, ` +
    `and not whoever has it on ${ledger.forgeName}.`;
  return { id: "unbound", text };
}
