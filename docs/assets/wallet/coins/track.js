// Gives the transfers of rules 1 the states that every other slip has.

import { sameName } from "../../proof/fields.js";
import { parseSlip, payerOf } from "../../proof/slip.js";
import { survey } from "./purse.js";

/** @import {Attempt, State as AttemptState} from "./purse.js" */
/** @import {Wallet} from "../context.js" */
/** @import {State, Tracked} from "../track.js" */
/** @import {Ledger} from "../../ledger.js" */

/** One that is held up can still land, and so is pending. @type {Record<AttemptState, State>} */
const states = {
  landed: "landed",
  pending: "pending",
  stalled: "pending",
  failed: "refused",
  rekeyed: "refused",
  cancelled: "cancelled",
  expired: "expired",
};

/** @param {Attempt} a */
function reasonFor({ state }) {
  if (state === "rekeyed") return "It was signed with a key that the ledger no longer lists for you.";
  return state === "failed" ? "It conflicts with another payment, which has landed. Check that one before you pay again." : undefined;
}

/** @param {Ledger} ledger @param {Attempt} a @returns {Tracked & {attempt: Attempt}} */
export function asTracked(ledger, a) {
  const { text, signed, moves = 0, cancelled, payment } = a.entry;
  const isOpen = ["pending", "stalled", "cancelled", "expired"].includes(a.state);
  return {
    attempt: a,
    entry: { text, signed, moves, withdrawn: cancelled },
    slip: a.slip,
    id: a.id,
    address: payment,
    state: cancelled && a.state !== "landed" ? "cancelled" : states[a.state],
    reason: reasonFor(a),
    decidedBy: a.state === "landed" ? a.id : a.beatenBy,
    mayLand: isOpen && a.slip.expires >= ledger.tip.time,
  };
}

/** Returns the transfers that the holder has written, for themselves and for funds. @param {Wallet} wallet */
export async function trackTransfers({ ledger, stored, holder }) {
  const own = stored.slips.map((entry) => parseSlip(entry.text)).filter((slip) => sameName(slip.from, holder.name));
  const tracked = [];
  for (const payer of new Set(own.map((slip) => payerOf(slip).toLowerCase()))) {
    const account = await ledger.account(payer);
    const payments = account ? (await survey(ledger, account, stored.slips)).payments : [];
    tracked.push(...payments.map((a) => asTracked(ledger, a)));
  }
  return tracked;
}
