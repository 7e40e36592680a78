// Asks whom to pay. A link only fills this form in.

import { Ledger } from "../ledger.js";
import { isOwner, maxItems, nameRule, sameName, total } from "../proof/fields.js";
import { h } from "../view/dom.js";
import { button, heading, state } from "../view/parts.js";
import { isFund, money, number, unit } from "../view/text.js";
import { advance, callout, field, form, input, submit } from "./form.js";
import { prepare } from "./coins/order.js";
import { Problem } from "./problem.js";
import { caution, review } from "./review.js";

/** @import {Purse} from "./coins/purse.js" */
/** @import {Payment} from "../proof/fields.js" */
/** @import {Route, View} from "../types.js" */

const maxMemo = 1000;

/** @param {HTMLInputElement} box */
const loginIn = (box) => box.value.trim().replace(/^@/, "");

/** Takes groups of three, as the pages write them, and never a fraction. @param {HTMLInputElement} box */
function amountIn(box) {
  const text = box.value.normalize("NFKC").trim();
  const amount = /^[1-9](\d*|\d{0,2}([, ]\d{3})+)$/.test(text) ? Number(text.replace(/\D/g, "")) : NaN;
  if (!Number.isSafeInteger(amount)) throw new Problem("Write the amount as a whole number above zero, such as 50.", box);
  return amount;
}

/** One recipient's fields. @param {Ledger} ledger @param {string} sender @param {number} n @param {string[]} values */
function line(ledger, sender, n, values) {
  const to = input({ id: `to-${n}`, value: values[0], list: "names", placeholder: ledger.hasForge && !ledger.moves && `Name on ${ledger.forgeName}`, autocomplete: "off" });
  const amount = input({ id: `amount-${n}`, value: values[1], inputmode: "numeric", autocomplete: "off" });
  const memo = input({ id: `memo-${n}`, value: values[2], autocomplete: "off", autocapitalize: "sentences" });
  const rule = nameRule(ledger.policy);
  const warning = h("div.wide", { role: "status" });
  const check = async () => {
    const name = loginIn(to);
    const text = isOwner(name, rule.takes) && (await caution(ledger, name).catch(() => "")); // the review asks again
    if (name === loginIn(to)) warning.replaceChildren(text ? callout("warn", h("p", text)) : "");
  };
  to.addEventListener("change", check);
  return {
    checked: check(),
    element: h("div.line", { role: "group", "aria-label": "A recipient" },
      field("To", to), field(`Amount in ${unit}`, amount), warning,
      h("div.wide", field("What for (optional, and public)", memo))),
    isBlank: () => ![to, amount, memo].some((box) => box.value.trim()),
    /** @param {Ledger} latest @returns {Promise<Payment>} */
    async read(latest) {
      const name = loginIn(to);
      if (!isOwner(name, rule.takes)) throw new Problem(`Say whom to pay, by a name of ${rule.words}.`, to);
      if (sameName(name, sender)) throw new Problem("That is your own name. Name someone else to pay.", to);
      const account = await latest.account(name);
      if (isFund(name) ? !account : latest.policy.registered_recipients_only && !account?.has_key) throw new Problem(await caution(latest, name), to);
      if (memo.value.length > maxMemo) throw new Problem(`Keep the memo within ${number(maxMemo)} characters.`, memo);
      return { to: account?.name ?? name, amount: amountIn(amount), memo: memo.value.replace(/\p{White_Space}/gu, " ").trim() };
    },
  };
}

/** Those paid before come first, then the largest accounts. @param {Ledger} ledger @param {Purse} purse */
async function suggestions(ledger, { account }) {
  const largest = await ledger.list("balances").slice(0, ledger.layout.balances.per_shard);
  const names = new Set([...account.history.map((m) => m.to).reverse(), ...largest.map((b) => b.name)]);
  names.delete(account.name);
  return h("datalist", { id: "names" }, [...names].map((value) => h("option", { value })));
}

/** @param {Ledger} ledger @param {Purse} purse @param {Route} route @returns {Promise<View>} */
export async function send(ledger, purse, { query }) {
  const asked = ["to", "amount", "memo"].map((name) => query.getAll(name));
  const count = Math.max(1, ...asked.map((values) => values.length));
  if (count > maxItems) return state("This link cannot be used", `It asks for more than ${maxItems} payments, the most that one slip makes.`);
  if (asked.some((values) => values.length && values.length !== count)) {
    return state("This link cannot be used", "It does not say which amount or memo is whose. Ask for a new one.");
  }
  const lines = Array.from({ length: count }, (_, i) => line(ledger, purse.account.name, i, asked.map((values) => values[i])));
  await Promise.all(lines.map((l) => l.checked));
  const list = h("div.lines", lines.map((l) => l.element));
  const add = button("Add a recipient", () => {
    const next = line(ledger, purse.account.name, lines.length, []);
    lines.push(next);
    list.append(next.element);
    next.element.querySelector("input")?.focus();
  });

  const stage = h("div.wallet");
  const proceed = async () => {
    const latest = await Ledger.open();
    const filled = lines.filter((l) => !l.isBlank());
    const order = [];
    for (const l of filled.length ? filled : lines) order.push(await l.read(latest));
    await review(stage, await prepare(latest, order), () => advance(stage, page));
  };
  const page = [
    heading("Pay", `From ${purse.account.name}, who has ${money(total(purse.coins))} to spend.`),
    asked[1].length > 0 && callout("accent", h("p", "A link has filled this in. Nothing is paid until you have checked it and signed.")),
    h("div.card", form(proceed, [list, await suggestions(ledger, purse)], [submit("Review"), add])),
  ];
  stage.append(...page.filter((part) => part !== false));
  return { title: "Pay", content: stage };
}
