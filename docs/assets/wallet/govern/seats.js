// The forms that say who signs for a fund, and who sits on the council.

import { isOwner, nameRule } from "../../proof/fields.js";
import { h } from "../../view/dom.js";
import { heading, tag } from "../../view/parts.js";
import { fundAccount } from "../../view/text.js";
import { reviewOf } from "../confirm.js";
import { includesName, reopenWallet } from "../context.js";
import { field, form, input, submit } from "../form.js";
import { writtenPolicy } from "../judge/policy.js";
import { planSlip } from "../plan.js";
import { Problem } from "../problem.js";
import { Steps } from "../steps.js";

/** @import {Wallet} from "../context.js" */
/** @import {Content} from "../draft.js" */
/** @import {Ledger} from "../../ledger.js" */
/** @import {Child} from "../../view/dom.js" */
/** @import {Route, View} from "../../types.js" */

/**
 * A box for each who holds a seat, ticked to stay, and a field for more names.
 * @param {string} legend @param {string[]} names @param {string[]} [unconfirmed]
 */
function seatFields(legend, names, unconfirmed = []) {
  const boxes = names.map((name) => input({ id: `keep-${name}`, type: "checkbox", checked: true }));
  const added = input({ id: "add", autocomplete: "off" });
  const choices = names.map((name, i) => h("label.choice", boxes[i], name, includesName(unconfirmed, name) && tag("recovered key", "warn")));
  return {
    fields: [
      names.length > 0 && h("fieldset", h("legend", legend), choices),
      field(names.length ? "Add" : legend, added, "Names on this ledger, with commas between them. Each must have joined."),
    ],
    /** Returns the names as the ledger spells them. @param {Ledger} ledger */
    async read(ledger) {
      const rule = nameRule(ledger.policy);
      const typed = added.value.split(/[\s,]+/).filter(Boolean).map((name) => name.replace(/^@/, ""));
      const odd = typed.find((name) => !rule.takes(name));
      if (odd !== undefined) throw new Problem(`“${odd.slice(0, 50)}” is not a name of ${rule.words}.`, added);
      const spelled = await Promise.all(typed.map(async (name) => (await ledger.account(name))?.name ?? name));
      return [...names.filter((_, i) => boxes[i].checked), ...spelled];
    },
  };
}

/** @param {string} title @param {string} lead @param {Child} fields @param {(wallet: Wallet) => Promise<Content>} read @returns {View} */
function proposalForm(title, lead, fields, read) {
  const steps = new Steps();
  const review = reviewOf(steps, async (wallet) => planSlip(wallet, await read(wallet)));
  const proceed = async () => review(await reopenWallet());
  return { title, content: steps.start([heading(title, lead), h("div.card", form(proceed, fields, submit("Review")))]) };
}

/** A form lists the seats as they were when it was opened, so a slip from it must not undo a later change. @param {unknown} shown @param {unknown} now */
function requireUnchanged(shown, now) {
  if (JSON.stringify(shown) === JSON.stringify(now)) return;
  // A reload would otherwise fill the form with the old seats again.
  history.replaceState({ ...history.state, typed: {} }, "");
  throw new Problem("The seats have changed since this page was opened. Reload it.");
}

/** Creates a fund, or with `name` in the address changes its signers. @param {Wallet} wallet @param {Route} route @returns {Promise<View>} */
export async function fundForm({ ledger, account }, { query }) {
  const asked = query.get("name");
  const termsIn = async (/** @type {Ledger} */ snapshot) => (asked ? (await snapshot.account(fundAccount(asked)))?.terms?.at(-1) : undefined);
  const fund = await termsIn(ledger);
  if (asked && !fund) throw new Problem("There is no such fund on this ledger.");
  const name = input({ id: "fund", autocomplete: "off", placeholder: "treasury" });
  const seats = seatFields("Signers", fund?.signers ?? [account.name], fund?.unconfirmed);
  const threshold = input({ id: "threshold", inputmode: "numeric", value: fund?.threshold ?? 2, autocomplete: "off" });
  /** @param {Wallet} latest */
  const read = async (latest) => {
    requireUnchanged(fund, await termsIn(latest.ledger));
    const chosen = fund?.name ?? name.value.trim().replace(/^fund\//, "");
    if (!isOwner(fundAccount(chosen))) throw new Problem("Name the fund with up to 39 letters, digits and hyphens.", name);
    if (!/^\d{1,3}$/.test(threshold.value.trim())) throw new Problem("Give the number of signatures, such as 2.", threshold);
    const signers = await seats.read(latest.ledger);
    return { kind: fund ? "fund-edit" : "fund-create", from: account.name, fund: chosen, signers, threshold: Number(threshold.value) };
  };
  const fields = [
    !fund && field("Its name", name),
    seats.fields,
    field("Signatures for a payment", threshold, "Keep it below the number of signers, so that the fund outlives a lost key."),
  ];
  if (!fund) return proposalForm("Create a fund", "A fund pays once enough of its signers agree. The voters must approve it.", fields, read);
  const confirms = fund.unconfirmed?.length ? " Any change, even one that keeps everyone, confirms a recovered key." : "";
  return proposalForm(`Signers of ${fundAccount(fund.name)}`, `Untick whoever is to leave. Today’s signers must approve.${confirms}`, fields, read);
}

/** @param {Wallet} wallet @returns {Promise<View>} */
export async function councilForm({ ledger, account }) {
  const council = await ledger.council();
  const seats = seatFields("Members", council);
  /** @param {Wallet} latest */
  const read = async (latest) => {
    const policy = await writtenPolicy(latest.ledger);
    requireUnchanged(council, policy.council);
    return { kind: "policy", from: account.name, policy: JSON.stringify({ ...policy, council: await seats.read(latest.ledger) }) };
  };
  const lead = council.length ? "Untick whoever is to leave. Today’s council must approve, by the high quorum."
    : "Today everyone votes. With a council, only its members do.";
  return proposalForm("Change the council", lead, seats.fields, read);
}
