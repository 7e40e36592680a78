import { bountyLink, bountyTag } from "../view/bounty.js";
import { barChart } from "../view/charts.js";
import { contents, parties, proposalCount, reason, transferColumns } from "../view/columns.js";
import { h } from "../view/dom.js";
import { amount, card, command, copyable, empty, heading, stats, tag, when, who } from "../view/parts.js";
import { table } from "../view/table.js";
import { compact, count, isBounty, money, number, percent, shortDate, unit } from "../view/text.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Block, Movement, Page, Summary} from "../types.js" */

/** @type {Page} */
export default async function overview(ledger) {
  const { summary, layout, tip } = ledger;
  const recent = summary.transfers.length
    ? table(transferColumns(ledger), summary.transfers)
    : empty("Nothing has been paid yet. The first transfer will appear here.");
  return {
    title: "Overview",
    content: [
      heading("Ledger overview", ["Last updated ", when(tip.time), "."], auditTags(summary)),
      ledger.paysById ? h("div.split.even.level", openBounties(ledger), thanks(ledger)) : summary.thanks.length > 0 && thanks(ledger),
      stats([
        ["Supply", amount(summary.supply), ledger.paysById ? `${money(summary.pledged)} of it pledged` : `in ${count(summary.coins, "unspent coin")}`],
        ["Holders", number(summary.holders), count(layout.validators.rows, summary.rules.has_council ? "registered key" : "validator")],
        ["Transfers", number(layout.transfers.rows), `in ${count(layout.blocks.rows, "block")}`],
      ]),
      h("div.split", activity(summary), holdings(summary)),
      card("Latest transfers", recent, h("a", { href: "#/transactions" }, "All transactions")),
      h("ol.chain", { "aria-label": "Latest blocks" }, summary.blocks.map((b) => cube(b, summary.blocks))),
      stats([
        ["Height", number(tip.height), "commits in all"],
        ["Merkle root", copyable(tip.root, "the Merkle root", tip.root.slice(0, 10)), `format ${tip.format}`],
      ]),
      !summary.elsewhere && getStarted(ledger),
    ],
  };
}

/** @param {Ledger} ledger */
function openBounties(ledger) {
  const { bounties, elsewhere, layout } = ledger.summary;
  const rows = bounties.map((b) => h("li", bountyLink(b), amount(b.pledged),
    h("span.tags.muted", bountyTag(ledger, b), h("span", `${count(b.backers, "backer")} · deadline `, when(b.deadline)))));
  const none = empty(["No bounty is open. ", !elsewhere && h("a", { href: "#/pledge" }, "Open the first")]);
  const all = layout.open_bounties.rows > rows.length ? `All ${number(layout.open_bounties.rows)}` : "All bounties";
  return card("Open bounties", rows.length ? h("ul.feed", rows) : none, h("a", { href: "#/bounties" }, all));
}

/** @param {Ledger} ledger */
function thanks({ summary }) {
  /** @param {Movement} m */
  const sides = ({ from = "", to }) =>
    (isBounty(from) ? h("span.parties", who(to), h("a", { href: `#/${from}` }, "won a bounty")) : parties(from, to, 1));
  const rows = summary.thanks.map((m) => h("li", sides(m), amount(m.amount),
    reason(m), h("a.muted", { href: `#/tx/${m.transfer}` }, when(m.time))));
  return card("Recent thanks", rows.length ? h("ul.feed", rows) : empty("Awards, and payments that say what they are for, will appear here."));
}

/** @param {Summary} summary */
function auditTags({ failure, warnings, signatures_verified: signatures }) {
  if (failure) return tag("Audit failed", "bad");
  return [tag(`Audit passed · ${count(signatures, "signature")}`, "good"),
    warnings > 0 && h("a.tag.warn", { href: "#/blocks?sort=audit" }, count(warnings, "warning"))];
}

/** A block is filled as far as it compares with the fullest of those shown. @param {Block} block @param {Block[]} all */
function cube(block, all) {
  const look = block.genesis ? "genesis" : block.transfers ? "transfers" : "others";
  return h("li", h(`a.cube.${look}`, { href: `#/block/${block.commit}`, "--part": proposalCount(block) / Math.max(1, ...all.map(proposalCount)) },
    h("strong", number(block.height)),
    h("span", contents(block)[0]),
    h("span", block.volume > 0 && `${compact(block.volume)} ${unit}`),
    when(block.time)));
}

/** @param {Summary} summary */
function activity({ activity: { start, step, counts, volume } }) {
  const [length, span] = step >= 86400 ? [86400, "day"] : step >= 3600 ? [3600, "hour"] : [60, "minute"];
  const per = `Transfers per ${step === length ? span : count(step / length, span)}`;
  const day = (/** @type {number} */ i) => shortDate(start + i * step, step);
  const ticks = [0, counts.length >> 1, counts.length - 1].map(day);
  const chart = barChart(`${per}.`, counts, ticks, (i) => `${count(counts[i], "transfer")} · ${compact(volume[i])} ${unit} · ${day(i)}`);
  return card("Activity", chart, h("span.muted", `${per}, UTC`));
}

/** @param {Summary} summary */
function holdings({ top, supply, holders, spread, pledged }) {
  const rest = top.reduce((left, b) => left - b.balance, supply - pledged);
  const shares = top.map((b) => ({ label: who(b.name), balance: b.balance }));
  if (rest > 0) shares.push({ label: h("span.muted", count(holders - top.length, "other")), balance: rest });
  if (pledged > 0) shares.push({ label: h("a", { href: "#/bounties" }, "Bounties"), balance: pledged });
  const most = Math.max(...spread);
  const sizes = spread.map((n, i) => h("li", { title: `${count(n, "holder")} with ${number(10 ** i)} to ${money(10 ** (i + 1) - 1)}` },
    h("span", n > 0 && compact(n)), h("i", { "--part": n / most }), h("span.muted", `${compact(10 ** i)}+`)));
  return card("Holdings", h("div.holdings",
    h("div.stack", shares.map((s) => h("i", { "--part": s.balance / supply }))),
    h("ol.legend", shares.map((s) => h("li", h("i"), s.label, h("span", percent(s.balance, supply))))),
    h("h3", `Holders by balance, in ${unit}`),
    h("ol.sizes", sizes.slice(Math.min(spread.findIndex(Boolean), Math.max(0, spread.length - 5)))),
  ), h("a", { href: "#/balances" }, "All balances"));
}

/** @param {Ledger} ledger */
function getStarted({ repository, hasForge, summary: { rules, unbound } }) {
  const out = hasForge ? "" : " --out my.slip";
  const road = !hasForge ? "a slip: a file for whoever keeps the ledger" : rules.policy.slips ? "a slip: a few lines in an issue" : "a pull request";
  const vote = rules.has_council ? "The council votes you in." : "The validators vote you in.";
  const joining = rules.policy.paid_registration
    ? "If you have been paid, it needs no vote. If not, the council votes you in."
    : `${vote} ${rules.policy.registered_recipients_only ? "Only then can you be paid." : "You can be paid before that."}`;
  const steps = [
    ["Clone the ledger", "A clone holds the whole history. The next steps run in it, with the gitcoin command.", `git clone ${repository || "ADDRESS"}`],
    ["Register a key", `${joining}${unbound ? " If you had a key before the ledger moved, run gitcoin bind instead." : ""}`, `gitcoin register${out}`],
    ["Pay someone", `A transfer is ${road}, signed with your key.`, `gitcoin send bob 50 -m thanks${out}`],
    ["Check everything", "Replay every block and signature, offline.", "gitcoin audit"],
  ];
  return card(rules.policy.slips ? "Get started on the command line" : "Get started",
    h("ol.steps", steps.map(([title, text, line]) => h("li", h("h3", title), h("p", text), command(line)))),
    rules.policy.slips && h("a", { href: "#/wallet" }, "Or join in your browser, with nothing to install"));
}
