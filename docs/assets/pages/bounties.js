// The board of bounties.

import { bountyColumns } from "../view/bounty.js";
import { h } from "../view/dom.js";
import { card, heading, state, when } from "../view/parts.js";
import { pagedTable } from "../view/table.js";
import { money, number } from "../view/text.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Column} from "../view/table.js" */
/** @import {BountyRow, Page} from "../types.js" */

/** @type {Page} */
export default async function bounties(ledger, route) {
  if (!ledger.paysById) {
    return state("This ledger has no bounties", ["They need rules 2. A validator can ask for those with ", h("code", "gitcoin propose rules=2"), "."]);
  }
  const open = ledger.list("open_bounties");
  const closed = ledger.list("closed_bounties");
  const none = "No bounty is open. Anyone with a balance can open one, for an issue or for anything that a line can describe.";
  return {
    title: "Bounties",
    content: [
      heading("Bounties", "The ledger holds each pledge until the arbiter awards it. What is not awarded by the deadline goes back to its backers.",
        !ledger.summary.elsewhere && h("a.button.primary", { href: "#/pledge", id: "open-bounty" }, "Open a bounty")),
      card("Open", await pagedTable(route, bountyColumns(ledger), open, { name: "open", none }),
        open.length > 0 && h("span.muted", `${number(open.length)} with ${money(ledger.summary.pledged)} in all`)),
      closed.length > 0 && card("Closed", await pagedTable(route, closedColumns(ledger), closed, { name: "closed", none: "None." })),
    ],
  };
}

/** @param {Ledger} ledger @returns {Column<BountyRow>[]} */
function closedColumns(ledger) {
  const [subject, arbiter, backers, pledged] = bountyColumns(ledger);
  return [
    subject,
    arbiter,
    backers,
    { ...pledged, order: (b) => b.pledged },
    { label: "Closed", look: "end at-d", cell: (b) => when(b.closed ?? b.deadline), order: "listed" },
  ];
}
