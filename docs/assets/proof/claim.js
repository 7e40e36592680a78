// Finds out what a visitor has pasted into Verify, and checks it.

import { findBounties } from "../bounties.js";
import { isHash } from "./bytes.js";
import { checkCoin, linked, note } from "./checks.js";
import { attempt, namedLines } from "./fields.js";
import { checkLanded } from "./landed.js";
import { checkText, findLanded, hasLanded } from "./pasted.js";
import { checkProposals } from "./votes.js";

/** @import {Check} from "./checks.js" */
/** @import {Ledger} from "../ledger.js" */
/** @typedef {{checks: Check[], text: string}} Result The text is the slip or the body that was checked, if any. */

const whatToPaste = "Paste a whole slip, from GITCOIN_SLIP to SIGNATURE, the body of a transfer’s pull request, or the id of a transaction or a coin.";

/** A text that is too long claims to be one, so that it gets the reason. @param {string} text */
const claimsToBeSigned = (text) => attempt(() => namedLines(text).some(([name]) => /^(GITCOIN_SLIP|TX_VERSION)$/.test(name))) !== false;

/** @param {Ledger} ledger @param {string} pasted @returns {Promise<Result>} */
export async function checkClaim(ledger, pasted) {
  const id = /^["'`]?([0-9a-f]{4,64})…?["'`]?$/i.exec(pasted.trim())?.[1];
  if (id) return checkId(ledger, id.toLowerCase());
  if (claimsToBeSigned(pasted)) return { checks: await checkText(ledger, pasted), text: pasted };

  const text = pasted.replace(/^[ \t]*(>[ \t]*)+/gm, "");
  if (!claimsToBeSigned(text)) return only(note("This is not a slip or an id", whatToPaste));
  const quoted = note("It is quoted", "It was read without the > before each line. The ledger does not read a quotation, so hand it in without them.");
  return { checks: [quoted, ...(await checkText(ledger, text))], text };
}

/** @param {Check} check @returns {Result} */
const only = (check) => ({ checks: [check], text: "" });

/** @param {Ledger} ledger @param {string} start All of an id, or its first digits. @returns {Promise<Result>} */
async function checkId(ledger, start) {
  const { coins, targets } = await ledger.hashed(start);
  const ids = new Set([...coins.map((coin) => coin.id), ...targets.map((target) => target.hash)]);
  const search = `#/search?q=${start}`;
  if (ids.size > 1) return only(linked(note("Several ids begin so", "Paste more of its digits."), search, "See them"));
  if (coins.length) return { checks: await checkCoin(ledger, coins[0].id), text: "" };

  const details = await ledger.details(start);
  if (details.length === 1) return { checks: await checkLanded(ledger, details[0]), text: details[0].body };
  const landed = !details.length && targets.length > 0 && (await findLanded(ledger, targets[0].hash));
  if (landed) return { checks: [hasLanded(landed), ...(await checkProposals(ledger, [landed.proposal]))], text: landed.proposal.text ?? "" };
  if (targets.length || (await findBounties(ledger, start)).length) {
    return only(linked(note("This is no transaction’s id", `It names a commit, a Merkle root or a bounty. ${whatToPaste}`), search, "See what it names"));
  }
  if (isHash(start)) return { checks: await checkCoin(ledger, start), text: "" };
  return only(note("Nothing has this id", `What has only just landed can take a few minutes to appear. ${whatToPaste}`));
}
