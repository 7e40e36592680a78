// Gives this browser a key: a new one with its backup, or one from a file.

import { toBase64 } from "../proof/bytes.js";
import { nameRule } from "../proof/fields.js";
import { h } from "../view/dom.js";
import { card, heading } from "../view/parts.js";
import { date, money } from "../view/text.js";
import { chosenSeed, firstBackup } from "./backup.js";
import {
  advance, callout, field, form, input, nameIn, newPassphraseIn, passphrase, redraw, shortestPassphrase, submit,
} from "./form.js";
import { lock, newSeed, publicKeyOf } from "./key.js";
import { Locked } from "./keyfile.js";
import { Problem } from "./problem.js";
import { progress, signRequest } from "./request.js";
import { save } from "./store.js";

/** @import {Holder, Stored} from "./store.js" */
/** @import {Ledger} from "../ledger.js" */
/** @import {Bytes} from "../proof/bytes.js" */
/** @import {Route, View} from "../types.js" */
/** @typedef {{ledger: Ledger, stored: Stored, stage: HTMLElement, asked: string}} Joining Asked is the name that a link suggests. */

/** @param {Route} route */
function leadFor({ page, query }) {
  if (page === "wallet" || page === "join") return "A wallet is a key that signs your payments. It takes about two minutes, with nothing to install.";
  if (page !== "send") return "To sign, you first need your key. What you came for will be here when you are done.";
  const forPayee = query.has("to") ? " If this link pays you, you need not follow it: it is for the payer." : "";
  return `To pay, you first need a key. The payment will be here when you are done.${forPayee}`;
}

/** @param {Ledger} ledger @param {Stored} stored @param {Route} route @returns {Promise<View>} */
export async function join(ledger, stored, route) {
  const asked = route.query.get("name") ?? "";
  const j = { ledger, stored, stage: h("div.wallet"), asked: nameRule(ledger.policy).takes(asked) ? asked : "" };
  const account = await ledger.account(j.asked);
  const waiting = account && !account.has_key && account.balance > 0 &&
    callout("good", h("p", h("strong", `${money(account.balance)} is waiting for ${account.name}.`),
      account.unbound ? " It is kept for whoever had that name before the ledger moved." : " It is yours to spend once you have joined.",
      account.join_by ? ` Join by ${date(account.join_by)}, or it starts to return to whoever paid it.` : ""));
  /** @param {Holder} holder @param {Bytes} seed */
  const backUp = (holder, seed) => advance(j.stage, firstBackup(holder, seed, () => keep(j, holder, seed), progress(ledger, 1)));
  const fresh = card("Make a key", naming(j, newSeed(), "Make my key", backUp));
  j.stage.append(
    heading("Set up your wallet", leadFor(route)),
    waiting || "",
    ...(ledger.summary.unbound ? [card("Joined before the ledger moved? Load your key", loading(j)), fresh] : [progress(ledger, 0), fresh, card("Joined before?", loading(j))]));
  return { title: "Set up your wallet", content: j.stage };
}

/**
 * Asks whose key it is, and for the passphrase that locks it here.
 * @param {Joining} j @param {Bytes} seed @param {string} label @param {(holder: Holder, seed: Bytes) => unknown} next
 * @param {string} [owner] The name that the ledger lists for the key.
 */
function naming({ ledger, asked }, seed, label, next, owner) {
  const login = input({ id: "name", name: "username", autocomplete: "username", value: owner ?? asked, readonly: Boolean(owner) });
  const { box, element } = passphrase("new-password", "Choose a passphrase",
    `At least ${shortestPassphrase} characters. You will type it for each payment.${ledger.hasForge ? ` Do not use your password for ${ledger.forgeName}.` : ""}`);
  const help = ledger.hasForge ? "As at the end of your profile’s address." : "Others will pay you by this name.";
  const rule = nameRule(ledger.policy);
  const isNew = !owner && Boolean(ledger.summary.unbound) && input({ id: "new", type: "checkbox" });
  return form(async () => {
    const name = nameIn(login);
    if (!rule.takes(name)) throw new Problem(`A name has ${rule.words}, and is not an e-mail address.`, login);
    const account = await ledger.account(name);
    const bound = !owner && (await ledger.nameOf(name));
    if (bound) throw new Problem(`That login has the name ${bound} on this ledger. Load the backup of its key.`, login);
    if (!owner && account?.has_key) {
      throw new Problem(`${account.name} has joined already, with another key. If that is you, load the backup of that key, or ask for a recovery.`, login);
    }
    if (isNew && !isNew.checked) {
      throw new Problem("If you had a key before the move, load its backup instead: an account that joins afresh can never have its old name and balance. If not, tick the box.", isNew);
    }
    await next({ name: account?.name ?? name, key: await publicKeyOf(seed), vault: await lock(seed, newPassphraseIn(box)) }, seed);
  }, [
    field(ledger.hasForge && !owner ? `Your username on ${ledger.forgeName}` : "Your name on this ledger", login, !owner && help), element,
    isNew && h("label.choice", isNew, "I had no key on this ledger before it moved"),
  ], submit(label));
}

/** @param {Joining} j */
function loading(j) {
  const picker = input({ id: "keyfile", type: "file" });
  const fileLock = passphrase("current-password", "The file’s passphrase", undefined, "file-passphrase");
  fileLock.element.hidden = true;
  // A password manager keeps a passphrase under a name.
  fileLock.element.prepend(input({ name: "username", autocomplete: "username", value: "key file", hidden: true }));
  /** @param {unknown} error @returns {never} */
  const askPassphrase = (error) => {
    if (!(error instanceof Locked)) throw error;
    fileLock.element.hidden = false;
    throw new Problem(error.message, fileLock.box);
  };
  const exposure = callout("warn", h("p", "Whoever serves this page could take a key that you load into it. ",
    "If you sit on the council or sign for a fund, that key guards more than your own balance. Load it only if you trust them with it."));
  const lost = j.ledger.policy.key_recovery && h("p.help", "Lost the key and its backup? ", h("a", { href: "#/wallet/recover" }, "Ask for a recovery"));
  return form(async () => {
    const seed = await chosenSeed(picker, fileLock.box.value).catch(askPassphrase);
    const [key, members] = await Promise.all([publicKeyOf(seed), j.ledger.all("validators")]);
    // The two are spelled alike, and anyone could sign with a public key that was taken for a seed.
    if (members.some((m) => m.pubkey === toBase64(seed))) throw new Problem("This is a public key, which is no secret. Choose the private key’s file.");
    const owner = members.find((m) => m.pubkey === key)?.username;
    advance(j.stage, [
      heading(owner ? `Welcome back, ${owner}` : "Join with this key", owner ? "The ledger lists this key as yours." : "The ledger does not list this key yet."),
      card("Keep it in this browser", naming(j, seed, "Keep my key", (holder) => keep(j, holder, seed), owner)),
    ]);
  }, [exposure, field("Your backup, or another key file", picker, "It is read here, and sent nowhere."), fileLock.element, lost], submit("Load my key", false));
}

/** @param {Joining} j @param {Holder} holder @param {Bytes} seed */
async function keep({ ledger, stored }, holder, seed) {
  const account = await ledger.account(holder.name);
  const request = account?.has_key ? undefined : await signRequest(ledger, holder, seed);
  await save(ledger.policy.ledger_id, stored, { holder: { ...holder, request } });
  redraw();
}
