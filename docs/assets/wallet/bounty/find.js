// Finds the bounty that a link names.

import { findBounties } from "../../bounties.js";
import { h } from "../../view/dom.js";
import { amount, facts, subjectOf, who } from "../../view/parts.js";
import { count, date } from "../../view/text.js";
import { whyClosed } from "../judge/obstacle.js";
import { Problem } from "../problem.js";

/** @import {Ledger} from "../../ledger.js" */
/** @import {Bounty} from "../../types.js" */

/** @param {Ledger} ledger */
export function requireBounties(ledger) {
  if (!ledger.paysById) throw new Problem("This ledger has no bounties. They come with rules 2, which its voters can adopt.");
}

/** Returns the one open bounty with an id, or throws a Problem. @param {Ledger} ledger @param {string} id It may be cut short. */
export async function openBounty(ledger, id) {
  requireBounties(ledger);
  const found = await findBounties(ledger, id);
  if (found.length > 1) throw new Problem("Several bounties have an id that begins so. Open the one that you mean from the list of bounties.");
  if (!found.length) throw new Problem("This site shows no such bounty. One that has only just been opened takes a few minutes to appear.");
  const closed = whyClosed(ledger, found[0]);
  if (closed) throw new Problem(closed);
  return found[0];
}

/** @param {{id: string}} bounty */
export const accountOf = ({ id }) => `bounty/${id}`;

/** @param {Bounty} bounty */
export function bountyCard(bounty) {
  return h("div.card", facts([
    ["Bounty for", subjectOf(bounty)],
    ["Pledged", [amount(bounty.pledged), ` by ${count(bounty.backers, "backer")}`]],
    ["Arbiter", who(bounty.arbiter)],
    ["Deadline", date(bounty.deadline)],
  ]));
}
