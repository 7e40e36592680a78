// Who received most in a month, a year or all time, and the books of that period.

import { allTime, movementsIn, periodOf, ranking } from "../statement.js";
import { h } from "../view/dom.js";
import { exportButton } from "../view/export.js";
import { amount, card, command, heading, state, who } from "../view/parts.js";
import { pagedTable } from "../view/table.js";
import { number } from "../view/text.js";

/** @import {Column} from "../view/table.js" */
/** @import {Page} from "../types.js" */

const monthName = new Intl.DateTimeFormat("en", { month: "long", timeZone: "UTC" });

/** @type {Page} */
export default async function statements(ledger, route) {
  const index = await ledger.books();
  const months = index.months.map((m) => m.month);
  const name = route.subject || months[months.length - 1];
  if (!/^(all|(19[7-9]\d|[2-9]\d{3})(-(0[1-9]|1[0-2]))?)$/.test(name)) {
    return state("No such period", "Write it as 2027-03, 2027 or all.");
  }
  const isAll = name === "all";
  const period = isAll ? allTime : periodOf(name);
  const rows = ranking(await movementsIn(ledger, index, isAll ? "" : name));
  const days = isAll ? "From the genesis on." : `From ${period.since} to ${period.until} in UTC, both days included.`;

  /** @param {string} to @param {string} label */
  const choice = (to, label) => h(to === name ? "a.button.primary" : "a.button", { href: `#/statements/${to}`, "aria-current": to === name && "true" }, label);
  const years = [...new Set(months.map((month) => month.slice(0, 4)))];
  const year = isAll ? years[years.length - 1] : name.slice(0, 4);
  return {
    title: "Statements",
    content: [
      heading("Statements", days, [
        exportButton(ledger, "", period, `statement-${name}`),
        h("a.button", { href: "feeds/ledger.atom", type: "application/atom+xml" }, "Atom feed"),
      ]),
      h("div.actions", { role: "group", "aria-label": "Period" },
        choice("all", "All time"),
        years.map((y) => choice(y, y)),
        months.filter((month) => month.startsWith(year)).map((month) => choice(month, monthName.format(new Date(month))))),
      card("Received most", await pagedTable(route, columns, rows, { none: "Nobody was paid in this period." }),
        h("span.muted", "in payments and awards")),
      card("In a clone", h("div.padded",
        h("p.muted", "The same books for any dates, also as JSON, or as a journal for hledger or Beancount."),
        command(isAll ? "gitcoin statement" : `gitcoin statement --since ${name} --until ${name}`))),
    ],
  };
}

/** @type {Column<ReturnType<typeof ranking>[number]>[]} */
const columns = [
  { label: "Rank", look: "muted", cell: (r) => number(r.rank), order: "listed", rising: true },
  { label: "Account", look: "fill at-a", cell: (r) => who(r.name), order: (r) => r.name.toLowerCase(), rising: true },
  { label: "Payments", look: "end muted", cell: (r) => number(r.payments), order: (r) => r.payments },
  { label: "Received", look: "end at-b", cell: (r) => amount(r.received), order: (r) => r.received },
];
