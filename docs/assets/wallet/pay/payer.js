// The field that says whose balance pays: the holder's, or that of one of their funds.

import { sameName } from "../../proof/fields.js";
import { h } from "../../view/dom.js";
import { money } from "../../view/text.js";
import { payersOf } from "../context.js";
import { field } from "../form.js";
import { Problem } from "../problem.js";

/** @import {Wallet} from "../context.js" */

/** Someone with no fund gets no field. It throws a Problem if a link asks for another's account. @param {Wallet} wallet @param {string | null} asked */
export async function payerField(wallet, asked) {
  const payers = await payersOf(wallet);
  if (asked && !payers.some((name) => sameName(name, asked))) {
    throw new Problem(`It pays from ${asked.slice(0, 50)}, for which you do not sign.`);
  }
  const options = await Promise.all(payers.map(async (name) => {
    const balance = (await wallet.ledger.account(name))?.balance ?? 0;
    return h("option", { value: name, selected: sameName(name, asked ?? "") }, `${name} (${money(balance)})`);
  }));
  const box = /** @type {HTMLSelectElement} */ (h("select", { id: "from" }, options));
  return { element: payers.length > 1 && field("From", box), read: () => box.value || payers[0] };
}
