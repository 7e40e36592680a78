// Shows exactly what was read of a slip or a body, which may be less than a person sees in its text.

import { tryBody } from "../proof/body.js";
import { attempt, BodyError, total } from "../proof/fields.js";
import { parseSlip, payerOf } from "../proof/slip.js";
import { h } from "./dom.js";
import { amount, card, facts, memo, who } from "./parts.js";
import { table } from "./table.js";
import { count, date, money, visible } from "./text.js";

/** @import {Payment} from "../proof/fields.js" */
/** @import {Slip} from "../proof/slip.js" */
/** @import {Column} from "./table.js" */

/** @type {Column<Payment>[]} */
const columns = [
  { label: "To", look: "at-a", cell: (p) => who(p.to) },
  { label: "Memo", look: "fill whole at-e", cell: (p) => memo(p.memo) },
  { label: "Amount", look: "end at-b", cell: (p) => amount(p.amount) },
];

/** @param {string | undefined} value */
const code = (value) => value && h("bdi.hash", visible(value));

/** @param {Slip} slip */
const slipFacts = (slip) => facts([
  ["Kind", slip.kind],
  ["Author", who(slip.from)],
  ["Fund", slip.fund && who(payerOf(slip))],
  ["Signers", slip.signers && `any ${slip.threshold} of ${slip.signers.join(", ")}`],
  ["Payment id", code(slip.paymentId)],
  ["Subject", slip.subject && h("bdi", visible(slip.subject))],
  ["Arbiter", slip.arbiter && who(slip.arbiter)],
  ["Deadline", slip.deadline !== undefined && date(slip.deadline)],
  ["Bounty", slip.bounty && who(slip.bounty)],
  ["Key", code(slip.key)],
  ["Policy", code(slip.policy)],
  ["Login", slip.account],
  ["Expires", date(slip.expires)],
]);

/** Lists every payment, with no pages. It gives nothing for a text that cannot be read. @param {string} text */
export function reading(text) {
  const slip = attempt(() => parseSlip(text));
  const read = slip instanceof BodyError ? tryBody(text) : slip;
  if (read instanceof BodyError) return undefined;
  const { payments = [] } = read;
  const sum = payments.length ? `${count(payments.length, "payment")}, ${money(total(payments))} in all` : "No payment";
  return card("What was read", [
    slip instanceof BodyError ? facts([["From", who(read.from)]]) : slipFacts(slip),
    payments.length > 0 && table(columns, payments),
  ], h("span.muted", sum));
}
