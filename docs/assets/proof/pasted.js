// Checks a body or a slip that a visitor has pasted, whether or not it has landed.

import { fundAccount, isBounty, number } from "../view/text.js";
import { authorOf, tryBody } from "./body.js";
import { checkCoins, checkProofs, checkSignature, checkSlipSignature, fail, linked, note, pass, unreadable } from "./checks.js";
import { attempt, BodyError, isOwner, namedLines, nameRule, sameName } from "./fields.js";
import { checkMoving, moveIn } from "./moving.js";
import { isSlip, readSlip, slipId } from "./slip.js";
import { checkUnlanded } from "./status.js";
import { signedMessage } from "./transfer.js";
import { checkUnread } from "./unread.js";
import { checkThreshold, checkVotes } from "./votes.js";

/** @import {Body} from "./body.js" */
/** @import {Check} from "./checks.js" */
/** @import {Slip} from "./slip.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {Detail} from "../types.js" */

/** @param {Ledger} ledger @param {string} text @returns {Promise<Check[]>} */
export async function checkText(ledger, text) {
  const marked = attempt(() => isSlip(text));
  const slip = marked === true ? await readSlip(text) : marked || undefined;
  if (slip instanceof BodyError) return unreadable(slip);
  const body = tryBody(text);
  const { from, payments = [] } = slip ?? (body instanceof BodyError ? { from: "" } : body);
  const names = [from, slip?.arbiter, ...(slip?.signers ?? []), ...payments.map((p) => p.to).filter((to) => !isBounty(to))];
  const rule = nameRule(ledger.policy);
  const odd = names.find((name) => name && !isOwner(name, rule.takes));
  if (odd) return [fail("This ledger takes no such name", `“${odd}” is not of ${rule.words}.`)];
  const checks = slip && slip.kind !== "transfer" ? checkOtherSlip(ledger, slip) : body instanceof BodyError ? unreadable(body) : checkPayment(ledger, body);
  return [...checkUnread(text), ...(await checks), ...(slip ? await checkApprovals(ledger, slip, text) : [])];
}

/** @param {Ledger} ledger @param {Slip} slip @param {string} text */
async function checkApprovals(ledger, slip, text) {
  const id = await slipId(slip);
  const landed = (await findLanded(ledger, id))?.proposal;
  const lines = namedLines(text).filter(([name]) => name === "VOTE").map(([, value]) => value.split(/\s+/));
  // A move may come as a file on any ledger, and what has landed with no number came as one.
  const filed = landed ? !landed.pull : !ledger.hasForge || moveIn(ledger, slip);
  const votes = !filed ? [] : await Promise.all(lines.map(async ([voter, signature = ""]) => (
    { voter: voter.slice(0, 39), signature, key: landed?.votes?.find((v) => sameName(v.voter, voter))?.key ?? (await keyNow(ledger, voter)) })));
  const checks = await checkVotes(ledger, [{ id, votes, before_policy: landed ? landed.before_policy : !ledger.summary.rules.adopted }]);
  if (!landed) checks.push(...(await checkMoving(ledger, slip)));
  if (lines.length > votes.length) checks.push(note("Its VOTE lines count for nothing", "On this ledger, a vote is a comment under the slip’s issue."));
  if (slip.fund && slip.kind !== "fund-create") {
    const ballot = landed ?? { votes, key: await keyNow(ledger, slip.from), fund: (await ledger.account(fundAccount(slip.fund)))?.terms?.at(-1) };
    checks.push(await checkThreshold(ledger, ballot, slip, Boolean(landed)));
  }
  return checks;
}

/** Finds a proposal of any kind, with its block and its page. @param {Ledger} ledger @param {string} id */
export async function findLanded(ledger, id) {
  const [detail] = await ledger.details(id);
  if (detail) return { proposal: detail, block: await ledger.row("blocks", detail.block), page: `#/tx/${id}` };
  const other = await ledger.proposal(id);
  return other && { ...other, page: `#/block/${other.block.commit}` };
}

/** @param {{block: {height: number}, page: string}} landed */
export const hasLanded = ({ block, page }) => linked(pass("It has landed", `This snapshot lists it in block ${number(block.height)}.`), page, "See it");

/** @param {Ledger} ledger @param {string} name */
const keyNow = async (ledger, name) => (await ledger.account(name))?.keys.at(-1)?.key;

/** @param {Ledger} ledger @param {Body} body */
async function checkPayment(ledger, body) {
  const inputs = (await Promise.all(body.inputs.map((id) => ledger.coin(id)))).filter((c) => c !== undefined);
  const spent = inputs.find((c) => c.spent_by)?.spent_by;
  const [spender] = spent ? await ledger.details(spent) : [];
  const waits = body.slip && inputs.length < body.inputs.length && inputs.every((c) => sameName(c.owner, body.from));
  return Promise.all([
    spender && sameName(spender.author, authorOf(body))
      ? checkSignature(body, spender.key, "had at the time")
      : checkSignature(body, await keyNow(ledger, authorOf(body)), "has now"),
    waits
      ? note("It spends a coin that is not listed", "That may be the change of a slip that has yet to land, or no coin at all.")
      : checkCoins(body, inputs),
    ...(body.slip ? [] : [checkProofs(ledger, body)]),
    ...(spender ? [checkSpender(body, spender)] : await checkUnlanded(ledger, body.ledgerId, body.slip)),
  ]);
}

/** @param {Body} body @param {Detail} spender The transfer that spent an input. */
function checkSpender(body, spender) {
  const landed = tryBody(spender.body);
  const name = `transaction ${spender.id.slice(0, 10)}`;
  // Of an unsigned transfer git holds no memo, and its coins say all the rest.
  const essence = spender.unsigned ? (/** @type {Body} */ b) => b.outputIds.join() : signedMessage;
  const check = !(landed instanceof BodyError) && essence(landed) === essence(body)
    ? pass("It has landed", `This snapshot lists it as ${name}.`)
    : fail("It is not what landed", `An input was spent by ${name}, which says something else.`);
  return linked(check, `#/tx/${spender.id}`, "See that transaction");
}

/** @param {Ledger} ledger @param {Slip} slip */
async function checkOtherSlip(ledger, slip) {
  const landed = await findLanded(ledger, await slipId(slip));
  const [key, which] = slip.kind === "register" || slip.kind === "recover" ? [slip.key, "asks for"]
    : landed ? [landed.proposal.key, "had at the time"] : [await keyNow(ledger, slip.from), "has now"];
  const signature = await checkSlipSignature(slip, key, which);
  return landed ? [signature, hasLanded(landed)] : [signature, ...(await checkUnlanded(ledger, slip.ledgerId, slip))];
}
