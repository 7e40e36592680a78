// Says what a slip that has yet to land would do about a ledger's home, or about a name that a move has kept.

import { money } from "../view/text.js";
import { fail, note } from "./checks.js";

/** @import {Check} from "./checks.js" */
/** @import {Slip} from "./slip.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {Account, Policy} from "../types.js" */

/** Returns the policy of a slip that would take the ledger elsewhere. @param {Ledger} ledger @param {Slip} slip @returns {Policy | undefined} */
export function moveIn(ledger, { policy }) {
  try {
    const next = JSON.parse(policy ?? "");
    return next?.moves === ledger.moves + 1 ? next : undefined;
  } catch {
    return undefined; // it is no policy, and so no move
  }
}

/** @param {Ledger} ledger @param {Slip} slip @returns {Promise<Check[]>} */
export async function checkMoving(ledger, slip) {
  const next = moveIn(ledger, slip);
  const account = await ledger.account(slip.from);
  if (next) return [describeMove(next)];
  if (account?.unbound) return [checkKept(slip, account)];
  return slip.kind === "bind" ? [fail("The name is not unbound", `${slip.from} does not wait for an account on this ledger.`)] : [];
}

/** @param {Policy} next */
function describeMove({ forge, home }) {
  const where = typeof home === "string" && home ? home.slice(0, 200) : forge === "none" ? "a home with no forge" : "a forge whose address it does not give";
  return note("It would move the ledger", `The ledger would live at ${where}, and nothing more would land here. Every balance and key stays. ` +
    (forge === "none" ? "" : "Each holder must bind their name there with their key. ") +
    "Its POLICY line replaces the whole policy, and gitcoin approve lists every change.");
}

/** @param {Slip} slip @param {Account} account */
function checkKept({ kind, account: login, coin }, { name, balance }) {
  if (kind === "bind") return note(`It would bind the name ${name} to the login ${login}`, "Only that account can post it, and it needs no vote. The name keeps its key and its coins.");
  if (kind !== "register" && kind !== "recover") return note(`The name ${name} is unbound`, "This can land only once its holder has bound it to an account.");
  if (coin) return fail("A kept name cannot join by a coin", `${name} was paid before the ledger moved, and a login does not show whose that name was.`);
  return note(`Nothing shows that this is the ${name} from before the move`,
    `It claims a kept name, and this key would get its ${money(balance)}. The same login proves nothing: before you vote, ask them by a way that you trusted before.`);
}
