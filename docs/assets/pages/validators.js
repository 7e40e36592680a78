import { h } from "../view/dom.js";
import { amount, card, copyable, facts, heading, homeLink, people, stats, tag, when, who } from "../view/parts.js";
import { pagedTable } from "../view/table.js";
import { count, fundAccount, number } from "../view/text.js";

/** @import {Column} from "../view/table.js" */
/** @import {Page, Rules, Validator} from "../types.js" */

/** @type {Page} */
export default async function validators(ledger, route) {
  const { rules } = ledger.summary;
  const { policy, adopted, voters, needed, high_needed: high } = rules;
  const rows = ledger.list("validators");
  const council = await ledger.council();
  const of = (/** @type {number} */ n) => [number(n), " ", h("small", `of ${number(voters)}`)];
  const whoVotes = council.length ? "Everyone with a registered key can spend, and only the council votes." : "Everyone with a registered key.";
  const none = "Nobody has a key, so nobody can spend or vote.";
  return {
    title: "Validators",
    content: [
      heading("Validators", `${whoVotes} Scores are for information, and give no vote more weight.`),
      stats([
        council.length
          ? ["Council", number(voters), `of ${count(rows.length, "registered key")}`]
          : ["Validators", number(rows.length), "all of them vote"],
        ["Quorum", of(needed), `${policy.quorum}, for registrations and files`],
        ["High quorum", of(high), `${policy.high_quorum}, for policy and lost keys`],
      ]),
      council.length > 0 && card("Council", h("div.padded", people(council))),
      rules.has_funds && card("Funds", h("div.padded", people((await ledger.funds()).map((f) => fundAccount(f.name))))),
      h("div.card", await pagedTable(route, columns(council), rows, { none })),
      card("Policy in force", policyFacts(rules), tag(adopted ? "validators/policy.json" : "the defaults")),
    ],
  };
}

/** @param {string[]} council @returns {Column<Validator>[]} */
function columns(council) {
  const seated = new Set(council.map((name) => name.toLowerCase()));
  const votes = (/** @type {Validator} */ v) => !seated.size || seated.has(v.username.toLowerCase());
  return [
    {
      label: seated.size ? "Member" : "Validator", look: "at-a", order: (v) => v.username.toLowerCase(), rising: true,
      cell: (v) => h("span.parties", who(v.username), seated.has(v.username.toLowerCase()) && tag("council", "accent")),
    },
    { label: "Key", look: "fill at-c", cell: (v) => copyable(v.pubkey, `the key of ${v.username}`) },
    { label: "Status", cell: (v) => (votes(v) ? tag(v.status, v.status === "active" ? "good" : "") : tag("no vote")) },
    { label: "Score", look: "end at-b strong", cell: (v) => number(v.score), order: (v) => v.score, first: true },
    {
      label: "Last vote", look: "end at-d", order: (v) => v.last_vote ?? "",
      cell: (v) => (v.last_vote ? when(Date.parse(v.last_vote) / 1000) : h("span.muted", "none recorded")),
    },
  ];
}

/** @type {Record<string, string>} */
const subjects = { register: "registrations", recover: "lost keys", policy: "the policy", change: "files" };

/** @param {Rules} rules */
function signing({ policy, signed }) {
  if (policy.signed_votes) return "Must be signed";
  if (!signed.length) return "May be signed or plain comments";
  return `Must be signed on ${new Intl.ListFormat("en-GB").format(signed.map((kind) => subjects[kind]))}. Others may be plain comments`;
}

/** @param {Rules} rules */
function policyFacts(rules) {
  const p = rules.policy;
  return facts([
    ["Transfers are approved by", p.transfer_approval === "sender" ? "Their sender" : "Two thirds of a committee of up to 7 voters"],
    ["Home", p.home && homeLink({ forge: p.forge ?? "", address: p.home })],
    ["It has moved", p.moves && count(p.moves, "time")],
    ["Proposals come as", p.forge === "none" ? "Slips in files: this ledger has no forge" : p.slips ? "Slips in issues, or pull requests" : "Pull requests"],
    ["Proposals land", p.auto_merge ? "By themselves, once approved" : "When a maintainer merges them"],
    ["Votes", signing(rules)],
    ["Registering a key", p.paid_registration ? "Needs no vote for someone who has been paid" : "Needs the quorum"],
    ["A lost key", p.key_recovery ? "Can be replaced by vote" : "Cannot be replaced"],
    ["Recipients", p.registered_recipients_only ? "Must have a key" : "Need no key yet"],
    ["Payments", (p.rules ?? 1) > 1 && "Have ids, each of which lands once. Bounties are held in escrow"],
    ["An unclaimed payment", p.unclaimed_days && `Goes back to its payer after ${count(p.unclaimed_days, "day")}`],
    ["Largest transfer", p.max_amount ? amount(p.max_amount) : "No limit"],
    ["A transfer expires after", count(p.expiry_hours, "hour")],
    ["A proof stays good for", p.forge !== "none" && (p.proof_window ? `${count(p.proof_window, "block")} with payments` : "The latest block only")],
    ["Format", String(p.format)],
    ["Ledger id", p.ledger_id && copyable(p.ledger_id, "the ledger id")],
  ]);
}
