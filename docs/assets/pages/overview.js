import { barChart } from "../view/charts.js";
import { contents, proposalCount, transferColumns } from "../view/columns.js";
import { h } from "../view/dom.js";
import { amount, card, command, copyable, empty, heading, stats, tag, when, who } from "../view/parts.js";
import { table } from "../view/table.js";
import { compact, count, money, number, percent, shortDate, unit } from "../view/text.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Block, Page, Summary} from "../types.js" */

/** @type {Page} */
export default async function overview(ledger) {
  const { summary, layout, tip } = ledger;
  const recent = summary.transfers.length
    ? table(transferColumns(ledger), summary.transfers)
    : empty("No coin has moved yet. The first transfer will appear here.");
  return {
    title: "Overview", live: true,
    content: [
      heading("Ledger overview", ["Snapshot of block ", number(tip.height), ", made ", when(tip.time), "."], auditTags(summary)),
      h("ol.chain", { "aria-label": "Latest blocks" }, summary.blocks.map((b) => cube(b, summary.blocks))),
      stats([
        ["Supply", amount(summary.supply), `in ${count(summary.coins, "unspent coin")}`],
        ["Holders", number(summary.holders), count(layout.validators.rows, summary.rules.has_council ? "registered key" : "validator")],
        ["Transfers", number(layout.transfers.rows), `in ${count(layout.blocks.rows, "block")}`],
        ["Height", number(tip.height), "commits in all"],
        ["Merkle root", copyable(tip.root, "the Merkle root", tip.root.slice(0, 10)), `format ${tip.format}`],
      ]),
      h("div.split", activity(summary), holdings(summary)),
      card("Latest transfers", recent, h("a", { href: "#/transactions" }, "All transactions")),
      !summary.elsewhere && getStarted(ledger),
    ],
  };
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
function holdings({ top, supply, holders, spread }) {
  const rest = top.reduce((left, b) => left - b.balance, supply);
  const shares = top.map((b) => ({ label: who(b.name), balance: b.balance }));
  if (rest > 0) shares.push({ label: h("span.muted", count(holders - top.length, "other")), balance: rest });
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
