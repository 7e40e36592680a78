// Checks a transaction as its page shows it. Awards, cancellations and returns have their checks here.

import { findBounties } from "../bounties.js";
import { date, money, shortOwner } from "../view/text.js";
import { checkSlipSignature, checkTerms, checkTransfer, fail, pass, sameCoins, unreadable } from "./checks.js";
import { releaseOutputs, returnId } from "./escrow.js";
import { BodyError, sameName, total } from "./fields.js";
import { payerOf, readSlip, slipId } from "./slip.js";
import { checkThreshold, checkVotes } from "./votes.js";

/** @import {Check} from "./checks.js" */
/** @import {Slip} from "./slip.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {Detail, Release} from "../types.js" */

/** @param {Ledger} ledger @param {Detail} detail @returns {Promise<Check[]>} */
export async function checkLanded(ledger, detail) {
  const { release } = detail;
  if (!release) return checkTransfer(ledger, detail);
  const { time } = await ledger.row("blocks", detail.block);
  if (detail.kind === "return") return [await checkDue(detail, release, time), await checkShares(detail, release)];

  const slip = await readSlip(detail.body);
  if (slip instanceof BodyError) return unreadable(slip);
  if (!sameName(slip.from, detail.author)) return [fail("The sender does not match", `Its slip names ${slip.from}.`)];
  const checks = [
    await checkSlipSignature(slip, detail.key, "had at the time"),
    await checkArbiter(ledger, slip, release.account),
    await checkShares(detail, release, slip),
    checkTerms(ledger, slip, time),
  ];
  if (slip.fund || detail.fund) checks.push(await checkThreshold(ledger, detail, slip));
  return [...checks, ...(await checkVotes(ledger, [{ ...detail, id: await slipId(slip) }]))];
}

/** @param {Detail} detail @param {Release} release @param {number} time That of its block. */
async function checkDue(detail, release, time) {
  if ((await returnId(release)) !== detail.id) {
    return fail("Its id does not match", "It is not the hash of the account and the deposits that are listed.");
  }
  const due = release.deposits.reduce((last, deposit) => Math.max(last, deposit.due), 0);
  if (time < due) return fail("It came too early", `Its block is dated before ${date(due)}, when it was due.`);
  return pass("It is a return, which nobody signs",
    `By the dates that this site lists, what ${shortOwner(release.account)} held was due back at ${date(due)}. Its block is not dated before that.`);
}

/** @param {Detail} detail @param {Release} release @param {Slip} [slip] */
async function checkShares({ inputs, outputs }, release, slip) {
  const spent = inputs.map((coin) => coin.id).sort().join();
  const deposited = [...new Set(release.deposits.map((deposit) => deposit.coin))].sort().join();
  const held = inputs.every((coin) => sameName(coin.owner, release.account));
  if (spent !== deposited || !held || total(inputs) !== total(release.deposits)) {
    return fail("The inputs do not match", `They are not the deposits of ${shortOwner(release.account)}.`);
  }
  if (!sameCoins(await releaseOutputs(release, slip), outputs)) {
    return fail("The outputs do not match", "They are not those that follow from the deposits and any awards.");
  }
  const awarded = total(slip?.payments ?? []);
  const back = `${money(total(inputs) - awarded)} go back to those who paid them in`;
  return pass("The amounts add up", awarded ? `${money(awarded)} are awarded from the oldest pledges, and ${back}.` : `All ${back}.`);
}

/**
 * Requires that a slip acts for the arbiter of a bounty. The bounty's name is a
 * hash of its terms, so the slip that opened it proves who that is.
 * @param {Ledger} ledger @param {Slip} slip @param {string} account
 */
export async function checkArbiter(ledger, slip, account) {
  const [bounty] = await findBounties(ledger, account);
  const [first] = await ledger.details(bounty?.pledges[0].transfer ?? "");
  const opening = await readSlip(first?.body ?? "");
  if (slip.bounty !== account || opening instanceof BodyError || !opening.arbiter || opening.payments?.[0].to !== account) {
    return fail("The bounty does not match", "This snapshot lists no slip that opened the bounty which it names.");
  }
  return sameName(opening.arbiter, payerOf(slip))
    ? pass("It is from the arbiter", `The id of ${shortOwner(account)} is the hash of terms that name ${opening.arbiter}.`)
    : fail("It is not from the arbiter", `The arbiter of ${shortOwner(account)} is ${opening.arbiter}, and not ${payerOf(slip)}.`);
}
