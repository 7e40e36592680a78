// Takes the key out of this browser.

import { h } from "../view/dom.js";
import { rotationWarning } from "./backup.js";
import { form, input, redraw, submit } from "./form.js";
import { Problem } from "./problem.js";
import { save } from "./store.js";

/** @import {Stored} from "./store.js" */
/** @import {Ledger} from "../ledger.js" */

/** The slips stay, since they may still land. @param {Ledger} ledger @param {Stored} stored @param {string} title */
export function removal(ledger, stored, title) {
  const sure = input({ id: "sure", type: "checkbox" });
  const remove = async () => {
    if (!sure.checked) throw new Problem("Find your backup first, and then tick the box.", sure);
    await save(ledger.policy.ledger_id, stored, { holder: undefined });
    redraw();
  };
  return h("details.card", h("summary", title), form(remove, [
    h("p", "Your balance stays on the ledger. Afterwards you can load your backup with a new passphrase, load another key, or start again."),
    rotationWarning(stored.holder),
    h("label.choice", sure, "I have the backup of this key, or no longer need it"),
  ], submit("Remove the key", false)));
}
