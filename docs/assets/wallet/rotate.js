// Replaces the holder's key with a new one, on the old key's signature.

import { h } from "../view/dom.js";
import { heading } from "../view/parts.js";
import { firstBackup } from "./backup.js";
import { reviewOf } from "./confirm.js";
import { reopenWallet } from "./context.js";
import { form, submit, unlocking } from "./form.js";
import { lock, newSeed, publicKeyOf } from "./key.js";
import { planSlip } from "./plan.js";
import { Steps } from "./steps.js";

/** @import {Wallet} from "./context.js" */
/** @import {Plan} from "./plan.js" */
/** @import {LockedKey} from "./store.js" */
/** @import {View} from "../types.js" */

/** The new key is stored with the slip, and takes over once the ledger lists it. @param {Wallet} wallet @param {LockedKey} next @returns {Promise<Plan>} */
async function planRotation(wallet, next) {
  const { holder, account } = wallet;
  const plan = await planSlip(wallet, { kind: "rotate", from: account.name, key: next.key });
  return { ...plan, record: (text) => ({ ...plan.record(text), holder: { ...holder, next: [...(holder.next ?? []), next] } }) };
}

/** @param {Wallet} wallet @returns {View} */
export function rotate({ holder }) {
  const steps = new Steps();
  const { box, fields, seed } = unlocking(holder);
  const makeKey = async () => {
    await seed(); // so that the new key is locked with the right passphrase
    const fresh = newSeed();
    const next = { key: await publicKeyOf(fresh), vault: await lock(fresh, box.value) };
    box.value = "";
    const review = reviewOf(steps, (wallet) => planRotation(wallet, next));
    steps.next(firstBackup({ name: holder.name, key: next.key }, fresh, async () => review(await reopenWallet())));
  };
  const points = h("ul.points",
    h("li", "You keep your name, your balance and your seats. Nobody votes on it."),
    h("li", "Once it lands, your old backup is of no use, and nor is any slip or vote of yours that is still pending."),
    h("li", "This browser goes over to the new key by itself, with the same passphrase. Other devices need the new backup."));
  return {
    title: "Change your key",
    content: steps.start([
      heading("Change your key", "Do this if someone else may have seen your backup."),
      h("div.card", form(makeKey, [points, fields], submit("Make a new key"))),
    ]),
  };
}
