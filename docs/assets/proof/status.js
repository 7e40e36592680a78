// Says where a slip stands that this snapshot does not list: pending, refused, replaced, cancelled or expired.

import { findBounties } from "../bounties.js";
import { date, isBounty, money, shortOwner } from "../view/text.js";
import { fail, linked, note, otherLedger } from "./checks.js";
import { total } from "./fields.js";
import { checkArbiter } from "./landed.js";
import { moveIn } from "./moving.js";
import { payerOf, picksCoins } from "./slip.js";

/** @import {Check} from "./checks.js" */
/** @import {Slip} from "./slip.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {Bounty, UsedId} from "../types.js" */

/** @param {Ledger} ledger @param {string} ledgerId Empty if it names none. @param {Slip} [slip] @returns {Promise<Check[]>} */
export async function checkUnlanded(ledger, ledgerId, slip) {
  const { policy, summary } = ledger;
  if (ledgerId && summary.rules.adopted && ledgerId !== policy.ledger_id) return [otherLedger(ledgerId, policy.ledger_id)];
  if (!slip) return [note("It has not landed", "This snapshot does not list it, so it has changed nothing yet.")];
  if (!policy.slips && !moveIn(ledger, slip)) return [fail("This ledger takes no slips", "Its policy allows pull requests alone.")];
  if ((slip.paymentId || slip.bounty) && !ledger.paysById) {
    return [fail("This ledger takes no such slip", `A slip of the kind ${slip.kind} needs rules 2, which this ledger has not adopted.`)];
  }
  const used = slip.paymentId && (await ledger.usedId(payerOf(slip), slip.paymentId));
  if (used) return [await checkUsed(ledger, slip, used)];
  if (slip.expires < ledger.tip.time) return [fail("It has expired", `It had not landed by ${date(slip.expires)}.`)];

  const findings = slip.bounty ? await checkClosing(ledger, slip, slip.bounty) : await checkPayable(ledger, slip);
  return findings.some((check) => check.outcome === "fail") ? findings : [...findings, pending(ledger, slip)];
}

/** @param {Ledger} ledger @param {Slip} slip */
function pending(ledger, { expires }) {
  if (expires < ledger.now) {
    return note("It has not landed, and has expired",
      `By this device’s clock its time ran out at ${date(expires)}. Only a block that this site has yet to show could hold it.`);
  }
  return note("It has not landed", `This snapshot does not list it, so it has changed nothing yet. It expires at ${date(expires)}.`);
}

/** @param {Ledger} ledger @param {Slip} slip @param {UsedId} used By another slip. */
async function checkUsed(ledger, slip, used) {
  const when = date(used.time);
  if (used.kind === "void") {
    const title = slip.kind === "void" ? "The payment was cancelled already" : "It was cancelled";
    const check = fail(title, `Another slip cancelled its payment id at ${when}. Nothing was paid under that id, and nothing can be.`);
    return linked(check, `#/block/${(await ledger.row("blocks", used.block)).commit}`, "See the cancellation");
  }
  const check = slip.kind === "void"
    ? fail("It came too late", `The payment that it would cancel landed at ${when}.`)
    : fail("It was replaced", `Another slip with its payment id landed at ${when}, so this one never can.`);
  return linked(check, `#/tx/${used.proposal}`, "See what was paid");
}

/** @param {Bounty} bounty */
function closed({ id, closing, deadline }) {
  const why = closing && closing !== "expired" ? `It was ${closing}` : `Its deadline was ${date(deadline)}`;
  return linked(fail("The bounty is closed", `${why}, so this slip can never land.`), `#/bounty/${id}`, "See the bounty");
}

/** @param {string} account */
const unlisted = (account) => note("The bounty is not listed", `This cannot land unless ${shortOwner(account)} is opened first.`);

/** Finds what keeps a payment by id from landing now. @param {Ledger} ledger @param {Slip} slip */
async function checkPayable(ledger, slip) {
  if (!picksCoins(slip.kind)) return [];
  const { payments = [], deadline } = slip;
  const checks = [];
  if (deadline === undefined) {
    for (const account of new Set(payments.map((payment) => payment.to).filter(isBounty))) {
      const [bounty] = await findBounties(ledger, account);
      if (!bounty) checks.push(unlisted(account));
      else if (!ledger.isOpen(bounty)) checks.push(closed(bounty));
    }
  } else if (deadline <= ledger.now) {
    checks.push(fail("Its deadline has passed", `No bounty can open after its deadline, ${date(deadline)}.`));
  }
  const balance = (await ledger.account(payerOf(slip)))?.balance ?? 0;
  if (balance < total(payments)) {
    checks.push(note("The balance does not cover it",
      `${payerOf(slip)} has ${money(balance)}, which is ${money(total(payments) - balance)} short. It is refused unless more comes in first.`));
  }
  return checks;
}

/** Finds what keeps an award or a cancellation from landing now. @param {Ledger} ledger @param {Slip} slip @param {string} account */
async function checkClosing(ledger, slip, account) {
  const [bounty] = await findBounties(ledger, account);
  if (!bounty) return [unlisted(account)];
  if (!ledger.isOpen(bounty)) return [closed(bounty)];
  const checks = [await checkArbiter(ledger, slip, account)];
  if (!bounty.can_close) {
    checks.push(fail("The arbiter can no longer close it", `A key that signs for ${bounty.arbiter} has been recovered. The pledges return at the deadline.`));
  }
  const awarded = total(slip.payments ?? []);
  if (awarded > bounty.pledged) {
    checks.push(note("The pledges do not cover it", `It awards ${money(awarded)}, and ${money(bounty.pledged)} are pledged. It is refused unless more comes in first.`));
  }
  return checks;
}
