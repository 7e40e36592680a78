// How lists show a bounty.

import { h } from "./dom.js";
import { amount, tag, when, who } from "./parts.js";
import { count, visible } from "./text.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Column} from "./table.js" */
/** @import {BountyRow} from "../types.js" */

/** Links to a bounty's page. An address is shown without its scheme. @param {BountyRow} bounty */
export const bountyLink = ({ id, subject }) =>
  h("a.subject", { href: `#/bounty/${id}` }, h("bdi", visible(subject.replace(/^https:\/\/(?=.)/, ""))));

/** Says why a bounty cannot be won, if it cannot. @param {Ledger} ledger @param {BountyRow} bounty */
export function bountyTag(ledger, bounty) {
  if (bounty.closing) return tag(bounty.closing, bounty.closing === "awarded" ? "good" : "");
  if (!ledger.isOpen(bounty)) return tag("deadline passed", "warn");
  return !bounty.can_close && tag("cannot be awarded", "warn");
}

/** @param {Ledger} ledger @returns {Column<BountyRow>[]} */
export const bountyColumns = (ledger) => [
  { label: "Subject", look: "fill whole at-a", cell: (b) => [bountyLink(b), " ", bountyTag(ledger, b)] },
  { label: "Arbiter", look: "at-c", cell: (b) => h("span.parties", h("span.caption", "arbiter"), who(b.arbiter)) },
  { label: "Backers", look: "end muted", cell: (b) => count(b.backers, "backer"), order: (b) => b.backers },
  { label: "Pledged", look: "end at-b", cell: (b) => amount(b.pledged), order: "listed" },
  { label: "Deadline", look: "end at-d", cell: (b) => [h("span.caption", "deadline "), when(b.deadline)], order: (b) => b.deadline, rising: true },
];
