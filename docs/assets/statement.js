// Statements, from the movements that package books has published. A test holds the CSV to that of `gitcoin statement`.

import { csvField } from "./view/csv.js";

/** @import {Ledger} from "./ledger.js" */
/** @import {Booked, BooksIndex} from "./types.js" */

/**
 * Whole days in UTC, both included, as 2027-03-15. Either is empty where the period has no end.
 * @typedef {{since: string, until: string}} Period
 */

/** @type {Period} */
export const allTime = { since: "", until: "" };

/** @param {string} name A month or a year, as 2027-03 or 2027. @returns {Period} */
export function periodOf(name) {
  const [year, month] = name.split("-");
  const lastDay = new Date(Date.UTC(Number(year), Number(month ?? 12), 0)).getUTCDate();
  return { since: `${year}-${month ?? "01"}-01`, until: `${year}-${month ?? "12"}-${lastDay}` };
}

/** @param {string} day @param {Period} period */
const isAfter = (day, { until }) => until !== "" && day > until;

/** @param {string} a @param {string} b */
function compareNames(a, b) {
  const [x, y] = [a.toLowerCase(), b.toLowerCase()];
  return Number(x > y) - Number(x < y);
}

/**
 * Loads the movements of the months that begin with a text, and no others.
 * @param {Ledger} ledger @param {BooksIndex} index @param {string} prefix
 * @returns {Promise<Booked[]>}
 */
export async function movementsIn(ledger, index, prefix) {
  const months = index.months.filter((m) => m.month.startsWith(prefix));
  return months.length ? ledger.list("movements").slice(months[0].first, months[months.length - 1].end) : [];
}

/**
 * Returns who received most in payments and awards, first. A genesis share, a pledge and what came back are not earned,
 * and what a name left unclaimed is taken off again.
 * @param {Booked[]} movements
 */
export function ranking(movements) {
  /** @type {Map<string, {name: string, received: number, payments: number}>} */
  const totals = new Map();
  for (const { kind, from = "", to, amount } of movements) {
    const unclaimed = kind === "return" && totals.get(from);
    if (unclaimed) unclaimed.received -= amount;
    if (kind !== "payment" && kind !== "award") continue;
    const total = totals.get(to) ?? { name: to, received: 0, payments: 0 };
    total.received += amount;
    total.payments++;
    totals.set(to, total);
  }
  return [...totals.values()]
    .filter((total) => total.received > 0)
    .sort((a, b) => b.received - a.received || compareNames(a.name, b.name))
    .map((total, i) => ({ ...total, rank: i + 1 }));
}

/**
 * Returns the opening balance and the movements of one account, or of each that held anything in the period.
 * @param {Booked[]} movements @param {string} account Empty for all. @param {Period} period
 */
function balancesOf(movements, account, period) {
  /** @type {Map<string, {name: string, opening: bigint, own: Booked[]}>} */
  const balances = new Map();
  if (account) balances.set(account, { name: account, opening: 0n, own: [] });
  for (const m of movements) {
    if (isAfter(m.date, period)) continue;
    for (const name of [m.from, m.to]) {
      if (!name || (account && name !== account)) continue;
      const balance = balances.get(name) ?? { name, opening: 0n, own: [] };
      if (m.date < period.since) balance.opening += changeOf(m, name);
      else balance.own.push(m);
      balances.set(name, balance);
    }
  }
  return [...balances.values()]
    .filter((b) => account || b.opening !== 0n || b.own.length > 0)
    .sort((a, b) => compareNames(a.name, b.name));
}

/** @param {Booked} m @param {string} account */
const changeOf = (m, account) => BigInt(m.to === account ? m.amount : -m.amount);

const columns = ["date", "account", "kind", "with", "amount", "balance", "unit", "memo", "subject", "number", "transaction", "txid"];
/** These hold a stranger's text. */
const textColumns = new Set(["unit", "memo", "subject"]);

/**
 * Returns what `gitcoin statement --format csv` writes.
 * @param {Ledger} ledger @param {string} account As the ledger spells it, or empty for all. @param {Period} period
 */
export async function statementCSV(ledger, account, period) {
  const [index, movements] = await Promise.all([ledger.books(), ledger.all("movements")]);
  const unit = ledger.policy.symbol || "GTC";
  const lines = [columns.join(",")];
  /** @param {Record<string, string | number | bigint | undefined>} cells */
  const write = (cells) => lines.push(columns.map((column) => {
    const value = String((column === "unit" ? unit : cells[column]) ?? "");
    return textColumns.has(column) ? csvField(value) : value;
  }).join(","));

  for (const { name, opening, own } of balancesOf(movements, account, period)) {
    let balance = opening;
    write({ date: period.since, account: name, kind: "opening", amount: opening, balance });
    for (const m of own) {
      const amount = changeOf(m, name);
      balance += amount;
      write({ ...m, account: name, with: m.to === name ? m.from : m.to, amount, balance, transaction: m.transfer, txid: m.coin });
    }
    write({ date: period.until, account: name, kind: "closing", balance });
  }
  for (const note of index.notes) {
    if (note.last >= period.since && !isAfter(note.first, period)) write({ date: note.last, kind: "note", memo: note.text });
  }
  return `${lines.join("\n")}\n`;
}
