// Saves a key as a file: when it is new, and again at any time.

import { h } from "../view/dom.js";
import { button, card, heading } from "../view/parts.js";
import { callout, field, form, go, input, newPassphraseIn, passphrase, shortestPassphrase, submit, unlocking } from "./form.js";
import { backupName, readKeyFile, saveBackup } from "./keyfile.js";
import { Problem } from "./problem.js";

/** @import {Holder} from "./store.js" */
/** @import {Bytes} from "../proof/bytes.js" */
/** @import {Child} from "../view/dom.js" */
/** @import {View} from "../types.js" */

/** @param {HTMLInputElement} picker @param {string} [filePassphrase] */
export async function chosenSeed({ files }, filePassphrase) {
  if (!files?.length) throw new Problem("Choose the file first.");
  return readKeyFile(files[0], filePassphrase);
}

/**
 * The step that a new key must pass. Reading the backup back is the only way to know that the browser has saved it.
 * @param {{name: string, key: string}} holder @param {Bytes} seed @param {() => Promise<unknown>} next @param {Child} [progress]
 */
export function firstBackup(holder, seed, next, progress) {
  const name = backupName(holder);
  const saving = button("Download the backup", () => saveBackup(holder, seed));
  saving.classList.add("primary");
  const picker = input({ id: "backup", type: "file" });
  const finish = async () => {
    if (String(await chosenSeed(picker)) !== String(seed)) throw new Problem(`That file holds another key. Choose ${name}.`, picker);
    await next();
  };
  return [
    heading("Save your backup", "A browser can forget what it stores. This file is your way back, also if you forget the passphrase."),
    progress,
    card("Your key, as a file", form(finish, [
      h("div.actions", saving),
      callout("warn", h("p", "The file is not locked. Keep it where only you can reach it, such as in a password manager, and send it to nobody.")),
      field("Now choose that file, to be sure that it is saved", picker, ["It is called ", h("span.hash", name), ", and is likely among your downloads."]),
    ], submit("Continue"))),
  ];
}

/** While a rotation is pending, a backup of the stored key does not hold the next one. @param {Holder | undefined} holder */
export function rotationWarning(holder) {
  if (!holder?.next) return "";
  return callout("warn", h("p", "You have asked for a new key. A backup that you save now has only the old one, so keep the file of the new key too."));
}

/** Downloads the stored key, locked if the holder wishes. @param {Holder} holder */
export function backupForm(holder) {
  const { fields, seed } = unlocking(holder);
  const help = `At least ${shortestPassphrase} characters. Without one, whoever gets the file can spend what you have.`;
  const lock = passphrase("new-password", "A passphrase for the file (optional)", help, "file-passphrase");
  const done = h("div", { role: "status" });
  const download = async () => {
    done.replaceChildren();
    const chosen = lock.box.value && newPassphraseIn(lock.box);
    await saveBackup(holder, await seed(), chosen);
    const how = chosen ? "It is locked, and is of no use without its passphrase." : "It is not locked, so send it to nobody.";
    done.append(callout("good", h("p", "Look for ", h("span.hash", backupName(holder, Boolean(chosen))), ` among your downloads. ${how}`)));
  };
  return form(download, [rotationWarning(holder), fields, lock.element, done], submit("Download the backup"));
}

/** @param {{holder: Holder}} wallet @returns {View} */
export function backupPage({ holder }) {
  const lead = "Any browser’s wallet can load this file, and so can the gitcoin command.";
  return {
    title: "Save a backup",
    content: h("div.wallet", heading("Save a backup", lead, go("#/wallet", "Your wallet")), h("div.card", backupForm(holder))),
  };
}
