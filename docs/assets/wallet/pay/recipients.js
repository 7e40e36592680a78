// The fields that say whom to pay: a row for each recipient, or a pasted list.

import { isOwner, maxItems, nameRule, sameName } from "../../proof/fields.js";
import { h } from "../../view/dom.js";
import { button } from "../../view/parts.js";
import { isFund, number, unit } from "../../view/text.js";
import { amountIn, callout, field, input, nameIn, textArea } from "../form.js";
import { whyUnpayable } from "../judge/obstacle.js";
import { payeeWarning } from "../judge/payee.js";
import { Problem } from "../problem.js";
import { typedBefore } from "../steps.js";
import { maxMemo, plainMemo, readList } from "./list.js";

/** @import {Ledger} from "../../ledger.js" */
/** @import {Payment} from "../../proof/fields.js" */
/** @typedef {{to?: string, amount?: string, memo?: string}} Asked What a link puts in one row. */

/** Returns the rows that a link asks for, which are at least one. It throws a Problem for a link that is unclear. @param {URLSearchParams} query @returns {Asked[]} */
export function askedIn(query) {
  const [tos, amounts, memos] = ["to", "amount", "memo"].map((name) => query.getAll(name));
  const length = Math.max(1, tos.length, amounts.length, memos.length);
  if (length > maxItems) throw new Problem(`It asks for more than ${maxItems} payments, the most that one slip makes.`);
  if ([tos, amounts, memos].some((values) => values.length && values.length !== length)) {
    throw new Problem("It does not say which amount or memo is whose. Ask for a new one.");
  }
  return Array.from({ length }, (_, i) => ({ to: tos[i], amount: amounts[i], memo: memos[i] }));
}

/**
 * Returns a recipient's name as the ledger spells it, or throws a Problem.
 * @param {Ledger} ledger @param {string} name @param {string} payer Who cannot be paid, or "".
 */
async function recipient(ledger, name, payer) {
  const rule = nameRule(ledger.policy);
  if (!isOwner(name, rule.takes)) throw new Problem(`Say whom to pay, by a name of ${rule.words}.`);
  if (sameName(name, payer)) {
    throw new Problem(isFund(payer) ? "That is the fund that pays. Name someone else." : "That is your own name. Name someone else to pay.");
  }
  const refusal = await whyUnpayable(ledger, name);
  if (refusal) throw new Problem(refusal);
  return (await ledger.account(name))?.name ?? name;
}

/** Gives a Problem the field to correct, and words to put before its own. @param {HTMLElement} box */
function blaming(box, start = "") {
  return (/** @type {unknown} */ error) => {
    throw error instanceof Problem ? new Problem(start + error.message, box) : error;
  };
}

/** One recipient's fields. @param {Ledger} ledger @param {number} n @param {Asked} asked @param {string} backTo */
function row(ledger, n, asked, backTo) {
  const placeholder = ledger.hasForge && !ledger.moves && `Name on ${ledger.forgeName}`;
  const to = input({ id: `to-${n}`, value: asked.to, list: "names", placeholder, autocomplete: "off" });
  const amount = input({ id: `amount-${n}`, value: asked.amount, inputmode: "numeric", autocomplete: "off" });
  const memo = input({ id: `memo-${n}`, value: asked.memo, autocomplete: "off", autocapitalize: "sentences" });
  const status = h("div.wide", { role: "status" });
  const check = async () => {
    const name = nameIn(to);
    const isName = isOwner(name, nameRule(ledger.policy).takes);
    const warning = isName && (await payeeWarning(ledger, name, backTo).catch(() => undefined)); // the review asks again
    if (name === nameIn(to)) status.replaceChildren(warning ? callout("warn", h("p", warning.text)) : "");
  };
  to.addEventListener("change", check);
  return {
    checked: check(),
    element: h("div.line", { role: "group", "aria-label": "A recipient" },
      field("To", to), field(`Amount in ${unit}`, amount), status,
      h("div.wide", field("What for (optional, and public)", memo))),
    isBlank: () => ![to, amount, memo].some((box) => box.value.trim()),
    /** @param {Ledger} latest @param {string} payer @returns {Promise<Payment>} */
    async read(latest, payer) {
      const name = await recipient(latest, nameIn(to), payer).catch(blaming(to));
      if (memo.value.length > maxMemo) throw new Problem(`Keep the memo within ${number(maxMemo)} characters.`, memo);
      return { to: name, amount: amountIn(amount), memo: plainMemo(memo.value) };
    },
  };
}

/** @param {Ledger} ledger @param {HTMLTextAreaElement} box @param {string} payer */
async function pastedPayments(ledger, box, payer) {
  const listed = async () => readList(box.value, nameRule(ledger.policy).takes);
  const payments = [];
  for (const { line, to, amount, memo } of await listed().catch(blaming(box))) {
    const name = await recipient(ledger, to, payer).catch(blaming(box, `Line ${line} of the list: `));
    payments.push({ to: name, amount, memo });
  }
  return payments;
}

/** Those paid before come first, then the largest accounts. @param {Ledger} ledger @param {string} holder */
async function suggestions(ledger, holder) {
  const paid = (await ledger.account(holder))?.history.map((m) => m.to).reverse() ?? [];
  const largest = await ledger.list("balances").slice(0, ledger.layout.balances.per_shard);
  const names = [...new Set([...paid, ...largest.map((b) => b.name)])].filter((name) => name !== holder && isOwner(name));
  return h("datalist", { id: "names" }, names.map((value) => h("option", { value })));
}

/** @param {Ledger} ledger @param {string} holder @param {Asked[]} asked @param {string} backTo Who gets an unclaimed payment back, or "". */
export async function recipientFields(ledger, holder, asked, backTo) {
  const typedRows = Object.keys(typedBefore()).filter((id) => id.startsWith("to-")).length;
  const rows = Array.from({ length: Math.max(asked.length, typedRows) }, (_, i) => row(ledger, i, asked[i] ?? {}, backTo));
  await Promise.all(rows.map((r) => r.checked));
  const lines = h("div.lines", rows.map((r) => r.element));
  const list = textArea({ id: "list", rows: 6, placeholder: "bob, 50, for the docs\ncarol, 75" });
  const listHelp = "A row for each payment: the name, the amount, and any memo. Copy those columns from a spreadsheet.";
  return {
    fields: [lines, await suggestions(ledger, holder), h("details", h("summary", "Paste a list"), field("The list", list, listHelp))],
    addButton: button("Add a recipient", () => {
      const next = row(ledger, rows.length, {}, backTo);
      rows.push(next);
      lines.append(next.element);
      next.element.querySelector("input")?.focus();
    }),
    /** Returns the rows' payments and then the list's. @param {Ledger} latest @param {string} payer Who cannot be paid, or "". */
    async read(latest, payer) {
      const pasted = await pastedPayments(latest, list, payer);
      const filled = rows.filter((r) => !r.isBlank());
      const payments = [];
      for (const r of filled.length || pasted.length ? filled : rows) payments.push(await r.read(latest, payer));
      return [...payments, ...pasted];
    },
  };
}
