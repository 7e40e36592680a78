import { h } from "../view/dom.js";
import { card, command, commitLink, copyable, empty, heading, tag } from "../view/parts.js";
import { pagedTable } from "../view/table.js";
import { number, visible } from "../view/text.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Column} from "../view/table.js" */
/** @import {Anchor, AnchorSource, Page, Route} from "../types.js" */

/** @type {Page} */
export default async function anchors(ledger, route) {
  /** @type {{sources: AnchorSource[], notes: string[]}} */
  const { sources, notes } = await ledger.shard("anchors");
  const none = ["This ledger lists no anchor. A maintainer can start with ", h("code", "gitcoin anchor bitcoin init"),
    " or ", h("code", "gitcoin anchor ethereum deploy"), "."];
  return {
    title: "Anchors",
    content: [
      heading("Anchors", "An anchor records a commit on a public chain, so that a rewritten history can be caught."),
      sources.length > 0
        ? h("p.notice", h("strong", "Listed, not verified."), " These are the ledger’s own claims. This page asks no chain; the command under each list does.")
        : h("div.card", empty(none)),
      await Promise.all(sources.map((source, i) => sourceCard(ledger, route, source, i))),
      notes.length > 0 && card("Files that are not published", h("ul.padded", notes.map((note) => h("li", h("bdi", visible(note)))))),
    ],
  };
}

/** @param {Ledger} ledger @param {Route} route @param {AnchorSource} source @param {number} i */
async function sourceCard(ledger, route, { path, chain, anchors, error }, i) {
  const bitcoin = chain === "bitcoin";
  const rows = anchors.map((anchor, place) => ({ ...anchor, place }));
  const none = error ? `This file cannot be read: ${visible(error)}.` : "This file lists none yet.";
  const verify = bitcoin ? `gitcoin anchor bitcoin verify ${path} --esplora URL` : "gitcoin anchor ethereum verify --network NAME --rpc URL";
  return card(bitcoin ? "Bitcoin marks" : "Ethereum checkpoints", [
    await pagedTable(route, columns(ledger, bitcoin), rows, { name: `${chain}${i}`, none }),
    h("div.padded.ruled", command(verify)),
  ], h("a.hash", { href: path }, path));
}

/** @param {string | undefined} text @param {string} what */
const brief = (text, what) => text && copyable(text, what, `${text.slice(0, 12)}…`);

/** @param {Ledger} ledger @param {boolean} bitcoin @returns {Column<Anchor & {place: number}>[]} */
function columns(ledger, bitcoin) {
  /** @type {Column<Anchor>[]} */
  const ethereum = [
    { label: "Contract", cell: (a) => brief(a.contract, "the contract") },
    { label: "Publisher", cell: (a) => brief(a.publisher, "the publisher") },
    { label: "Mined in", look: "end at-d", cell: (a) => a.block && `block ${number(a.block)}` },
  ];
  return [
    { label: "Entry", look: "muted", cell: (a) => number(a.place + 1), order: "listed" },
    { label: "Commit", look: "at-a", cell: (a) => (a.commit ? commitLink(ledger, a.commit) : h("span.muted", "start of the trail")) },
    { label: "Transaction", look: "fill at-c", cell: (a) => copyable(a.tx, "the transaction") },
    ...(bitcoin ? [] : ethereum),
    { label: "Network", look: "end at-b", cell: (a) => tag(a.network) },
  ];
}
