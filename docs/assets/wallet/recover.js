// Asks the voters to replace a key that is lost.

import { parseSlip } from "../proof/slip.js";
import { h } from "../view/dom.js";
import { card, heading } from "../view/parts.js";
import { firstBackup } from "./backup.js";
import { draftOf } from "./draft.js";
import { ballotRows, effectCard, warningNotes } from "./effect.js";
import { advance, callout, field, form, input, nameIn, newPassphraseIn, passphrase, redraw, submit, unlocking } from "./form.js";
import { askForVotes } from "./govern/deliver.js";
import { obstacleTo } from "./judge/obstacle.js";
import { previewOf } from "./judge/preview.js";
import { lock, newSeed, publicKeyOf, sign } from "./key.js";
import { handOver } from "./post.js";
import { Problem } from "./problem.js";
import { save } from "./store.js";

/** @import {Holder, Stored} from "./store.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {Bytes} from "../proof/bytes.js" */
/** @import {View} from "../types.js" */

/** @param {Ledger} ledger @param {Stored} stored @param {Holder} holder @param {Bytes} seed */
async function keepRequest(ledger, stored, holder, seed) {
  const request = await sign(seed, draftOf(ledger, { kind: "recover", from: holder.name, key: holder.key }));
  await save(ledger.policy.ledger_id, stored, { holder: { ...holder, request } });
  redraw();
}

/** The page of a browser that has no key. @param {Ledger} ledger @param {Stored} stored @returns {View} */
export function askForRecovery(ledger, stored) {
  if (!ledger.policy.key_recovery) throw new Problem("This ledger’s policy forbids recovering a lost key. Only your backup can bring it back.");
  const stage = h("div.wallet");
  const login = input({ id: "name", name: "username", autocomplete: "username" });
  const { box, element } = passphrase("new-password", "Choose a passphrase", "It locks the new key in this browser.");
  const makeKey = async () => {
    const account = await ledger.account(nameIn(login));
    if (!account?.has_key) throw new Problem("Nobody has joined this ledger under that name. Check its spelling.", login);
    const seed = newSeed();
    const holder = { name: account.name, key: await publicKeyOf(seed), vault: await lock(seed, newPassphraseIn(box)) };
    advance(stage, firstBackup(holder, seed, () => keepRequest(ledger, stored, holder, seed)));
  };
  const voters = ledger.summary.rules.has_council ? "the council votes" : "the members vote";
  stage.append(
    heading("Ask for a recovery", `You make a new key, and ${voters} on putting it in the place of the one that you lost.`),
    h("div.card", form(makeKey, [field("Your name on this ledger", login), element], submit("Make my new key"))));
  return { title: "Ask for a recovery", content: stage };
}

/**
 * Returns the page of a holder whose key waits for the voters, or nothing if no such request stands.
 * @param {Ledger} ledger @param {Stored} stored @param {Holder} holder
 */
export async function awaitRecovery(ledger, stored, holder) {
  const { request: text } = holder;
  const slip = text && parseSlip(text);
  if (!text || !slip || slip.kind !== "recover" || (await obstacleTo(ledger, slip))) return undefined;
  const top = heading("Your recovery needs votes", "This page moves on by itself once it has landed, and you can close it meanwhile.");
  if (slip.expires < ledger.now) {
    const { fields, seed } = unlocking(holder);
    const again = async () => keepRequest(ledger, stored, holder, await seed());
    return [top, card("Sign a new request", form(again, [h("p", "Your request has expired."), fields], submit("Sign")))];
  }
  const preview = await previewOf(ledger, slip, { viewer: holder.name, pending: [] });
  return [
    top,
    await effectCard(ledger, slip, preview, ballotRows(preview).slice(0, 1)),
    warningNotes(preview.warnings.filter(({ id }) => id !== "new-key-unproven")),
    card(ledger.hasForge ? "Post your request" : "Send your request in", h("div.form", await handOver(ledger, text))),
    askForVotes(ledger, { entry: { text } }, preview),
    callout("accent", h("p", "The voters cannot see that it is you who asks. Tell them by a way that they trust, and read them the whole new key.")),
  ];
}
