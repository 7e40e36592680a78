// Checks what the pages show against signatures and the Merkle root.

import { date, money, number } from "../view/text.js";
import { authorOf, tryBody } from "./body.js";
import { verifySignature } from "./bytes.js";
import { releaseOutputs } from "./escrow.js";
import { BodyError, sameName, total } from "./fields.js";
import { checkAbsent, checkPresent, treeLevels, treePath, triePath } from "./merkle.js";
import { picksCoins, proposalId, readSlip, slipMessage } from "./slip.js";
import { deriveOutputs, genesisId, signedMessage } from "./transfer.js";
import { checkThreshold, checkVotes } from "./votes.js";

/** @import {Body} from "./body.js" */
/** @import {Slip} from "./slip.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {Coin, Detail, Holding, Step} from "../types.js" */
/**
 * @typedef {object} Check
 * @property {"pass" | "note" | "fail"} outcome
 * @property {string} title
 * @property {string} detail
 * @property {{href: string, text: string}} [link] To a page of this site.
 * @property {Step[]} [path]
 * @property {boolean} [absent] What it proves is that a coin is not there.
 * @property {boolean} [spent] That coin is listed as spent.
 */

/** @param {Check["outcome"]} outcome @returns {(title: string, detail: string) => Check} */
const checked = (outcome) => (title, detail) => ({ outcome, title, detail });
export const [pass, note, fail] = [checked("pass"), checked("note"), checked("fail")];

/** @param {Check} check @param {string} href @param {string} text @returns {Check} */
export const linked = (check, href, text) => ({ ...check, link: { href, text } });

/** @param {Holding} a @param {Holding | undefined} b */
const sameCoin = (a, b) => a.id === b?.id && a.amount === b.amount && sameName(a.owner, b.owner);

/** @param {Holding[]} derived @param {Holding[]} shown */
export const sameCoins = (derived, shown) => derived.length === shown.length && derived.every((coin, i) => sameCoin(coin, shown[i]));

/** @param {BodyError} error */
export const unreadable = (error) => [fail("This is not a well-formed transfer or slip", `It cannot be read: ${error.message}.`)];

/** @param {Body} body @param {string | undefined} key @param {string} which */
export async function checkSignature(body, key, which) {
  if (!key) return fail("The sender has no key", `This ledger lists no key for ${authorOf(body)}.`);
  return (await verifySignature(key, signedMessage(body), body.signature))
    ? pass("The signature is valid", `The key that ${authorOf(body)} ${which} signed exactly these inputs, recipients, amounts and memos.`)
    : fail("The signature does not match", `The key that ${authorOf(body)} ${which} did not sign this.`);
}

/** Is checkSignature for a slip that names no coins. @param {Slip} slip @param {string | undefined} key @param {string} which */
export async function checkSlipSignature(slip, key, which) {
  const caveat = which === "asks for" ? " That does not show who holds the key." : "";
  return key && (await verifySignature(key, slipMessage(slip), slip.signature))
    ? pass("The signature is valid", `The key that ${slip.from} ${which} signed every field of the slip.${caveat}`)
    : fail("The signature does not match", `No key that ${slip.from} ${which} signed this.`);
}

/** @param {Body} body @param {Holding[]} inputs @param {Holding[]} [shown] The outputs on the page. */
export async function checkCoins(body, inputs, shown) {
  if (inputs.map((c) => c.id).sort().join() !== body.inputs.join() || !inputs.every((c) => sameName(c.owner, body.from))) {
    return fail("The inputs do not match", `The coins that it names are not all coins of ${body.from} on this ledger.`);
  }
  const outputs = await deriveOutputs(body, total(inputs));
  if (!outputs.length) return fail("The amounts do not add up", `It pays more than the ${money(total(inputs))} that its inputs hold.`);
  const named = body.version === 2 || outputs.map((c) => c.id).join() === body.outputIds.join();
  return named && (!shown || sameCoins(outputs, shown))
    ? pass("The coins add up", `${money(total(inputs))} go in and as many come out, and each new txid is the hash that its owner and amount give.`)
    : fail("The outputs do not match", "The new coins are not those that follow from the payments and the inputs.");
}

/** @param {Ledger} ledger @param {Body} body */
export async function checkProofs(ledger, body) {
  if (!body.root) return note("It carries no Merkle proof", "Only an audit shows that its inputs were unspent.");
  const places = await ledger.places("root", body.root);
  if (!places.length) return fail("The Merkle root is unknown", `No block of this snapshot has the root ${body.root.slice(0, 16)}….`);
  const block = await ledger.row("blocks", places[0]);
  const held = await Promise.all(body.inputs.map((id, i) => checkPresent(block.format, block.root, id, body.proofs[i])));
  const root = `the root of block ${number(block.height)}`;
  return held.every(Boolean)
    ? pass("The Merkle proofs hold", `Each input hashes up to ${root}, and so was unspent there.`)
    : fail("A Merkle proof does not hold", `The proof for the input ${body.inputs[held.indexOf(false)].slice(0, 16)}… does not lead to ${root}.`);
}

/** A slip has no Merkle proof, and has these instead. @param {Ledger} ledger @param {Slip} slip @param {number} landed */
export function checkTerms({ policy }, { ledgerId, expires }, landed) {
  if (ledgerId !== policy.ledger_id) return otherLedger(ledgerId, policy.ledger_id);
  return landed <= expires
    ? pass("It came in time", `It names this ledger, and its block is dated before its expiry, ${date(expires)}.`)
    : fail("It came too late", `Its block is dated after its expiry, ${date(expires)}.`);
}

/** @param {string} named @param {string} ours */
export const otherLedger = (named, ours) => fail("It is for another ledger", `It names the ledger ${named}, and this one is ${ours}.`);

/** Checks a payment from a balance, as its page shows it. @param {Ledger} ledger @param {Detail} detail */
export async function checkTransfer(ledger, detail) {
  const body = tryBody(detail.body);
  if (body instanceof BodyError) return unreadable(body);
  if (!sameName(authorOf(body), detail.author)) return [fail("The sender does not match", `Its body names ${authorOf(body)}.`)];
  const slip = body.slip && (await readSlip(detail.body));
  if (slip instanceof BodyError) return unreadable(slip);
  const byId = slip && picksCoins(slip.kind);
  const signature = () => (byId ? checkSlipSignature(slip, detail.key, "had at the time") : checkSignature(body, detail.key, "had at the time"));
  // A payment by id names no coins, so any of its payer's will do.
  const inputs = byId ? detail.inputs.map((coin) => coin.id).sort() : body.inputs;
  const checks = await Promise.all([
    detail.unsigned
      ? note("Git holds no signature for it", "It landed before the ledger required one, so nothing here shows that the sender agreed.")
      : signature(),
    checkCoins({ ...body, inputs }, detail.inputs, detail.outputs),
    body.slip ? checkTerms(ledger, body.slip, (await ledger.row("blocks", detail.block)).time) : checkProofs(ledger, body),
  ]);
  if (body.slip?.fund || detail.fund) checks.push(await checkThreshold(ledger, detail, body.slip));
  return [...checks, ...(await checkVotes(ledger, [{ ...detail, id: await proposalId(slip?.kind ?? "transfer", signedMessage(body)) }]))];
}

/** Works out the coins that a transaction makes. One that cannot be read makes none. @param {Detail} detail */
async function outputsOf({ kind, body: text, inputs, release }) {
  if (!release) {
    const body = tryBody(text);
    return body instanceof BodyError ? [] : deriveOutputs(body, total(inputs));
  }
  const slip = kind === "return" ? undefined : await readSlip(text);
  return slip instanceof BodyError ? [] : releaseOutputs(release, slip);
}

/** Checks that a txid is the hash of the owner and amount shown. @param {Ledger} ledger @param {Coin} coin */
async function checkName(ledger, coin) {
  const good = pass("Its owner and amount match", `Its txid is the hash that ${coin.owner} and ${money(coin.amount)} give.`);
  if (!coin.made_by) {
    if ((await genesisId(coin.owner, coin.amount)) === coin.id) return good;
    return note("Its owner and amount are not confirmed", "Its txid is not their hash, as is so in the genesis of some early ledgers. Compare genesis/genesis.json.");
  }
  for (const maker of await ledger.details(coin.made_by)) {
    if ((await outputsOf(maker)).some((c) => sameCoin(c, coin))) return good;
  }
  return fail("Its owner or amount does not match", "The transfer that made this txid gave it another owner or amount.");
}

/** @param {Ledger} ledger @param {string} txid */
const trieProof = async (ledger, txid) => triePath(await ledger.branch(txid.slice(0, ledger.layout.proof_digits)), txid);

/** @param {Ledger} ledger @param {Coin} coin @returns {Promise<Check>} */
async function checkUnspent(ledger, { id, leaf = 0 }) {
  const { format, root, height } = ledger.tip;
  const path = format === 2 ? (await trieProof(ledger, id)).proof : await treePath(await ledger.branch(leaf >> treeLevels), leaf % 2 ** treeLevels);
  const top = `${root.slice(0, 16)}…, the Merkle root of block ${number(height)}`;
  return (await checkPresent(format, root, id, path))
    ? { ...pass("It is unspent", `Its txid hashes up to ${top}.`), path }
    : fail("The Merkle proof does not hold", `It is shown as unspent, but its proof does not lead to ${top}.`);
}

/** @param {Ledger} ledger @param {string} txid @returns {Promise<Check>} */
async function checkGone(ledger, txid) {
  const { format, root, height } = ledger.tip;
  if (format !== 2) return note("Its absence is not proved", "A ledger of format 1 has proofs only for unspent coins. Format 2 also proves absence.");
  const absence = await trieProof(ledger, txid);
  const place = `Its place under the Merkle root of block ${number(height)}`;
  const holds = absence.other ? "holds another txid" : "is empty";
  return (await checkAbsent(root, txid, absence))
    ? { ...pass("It is not an unspent coin", `${place} ${holds}, so nobody can spend it.`), path: absence.proof, absent: true }
    : fail("The proof of absence does not hold", `${place} could not be shown to lack it.`);
}

/** @param {Ledger} ledger @param {string} txid @param {string} spender @returns {Promise<Check>} */
async function checkSpent(ledger, txid, spender) {
  const gone = await checkGone(ledger, txid);
  const check = gone.absent ? { ...gone, title: "It has been spent", spent: true } : gone;
  return linked(check, `#/tx/${spender}`, "See the transaction that spent it");
}

/** @param {Ledger} ledger @param {string} txid */
export async function checkCoin(ledger, txid) {
  const coin = await ledger.coin(txid);
  if (!coin) return [await checkGone(ledger, txid)];
  return Promise.all([coin.spent_by ? checkSpent(ledger, txid, coin.spent_by) : checkUnspent(ledger, coin), checkName(ledger, coin)]);
}
