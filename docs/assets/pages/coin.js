import { isHash } from "../proof/bytes.js";
import { checkCoin } from "../proof/checks.js";
import { payer, purpose } from "../view/columns.js";
import { h } from "../view/dom.js";
import { amount, card, copyable, empty, exactly, hashLink, heading, state, tag, threadLink, who } from "../view/parts.js";
import { number } from "../view/text.js";
import { verdict } from "../view/verdict.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Coin, Page} from "../types.js" */

/** @type {Page} */
export default async function coin(ledger, route) {
  const txid = route.subject.toLowerCase();
  if (!isHash(txid)) return state("That is not a txid", "A txid has 64 hex digits. The search box also takes the first few.");
  const found = await ledger.coin(txid);
  const story = found
    ? card("Life of this coin", h("ol.timeline", await Promise.all([origin(ledger, found), fate(ledger, found)])))
    : card("Not on this ledger", empty("No coin with this txid is listed, spent or unspent. What has only just landed can take a few minutes to appear."));
  return {
    title: found ? `Coin ${txid.slice(0, 10)}` : "No such coin",
    content: [
      heading(found ? ["Coin", found.spent_by ? tag("spent") : tag("unspent", "good")] : "No such coin", copyable(txid, "the txid")),
      found && h("div.card.hero", amount(found.amount), h("span.parties", h("span.muted", found.spent_by ? "was held by" : "held by"), who(found.owner))),
      h("div.split.even", story, verdict(checkCoin(ledger, txid))),
    ],
  };
}

/** @param {Ledger} ledger @param {string} verb @param {string} id A transfer's. */
async function event(ledger, verb, id) {
  const [t] = await ledger.details(id);
  const block = await ledger.row("blocks", t.block);
  return h("li",
    h("p", h("strong", `${verb} by`), who(payer(t)), purpose({ kind: t.kind, from: payer(t), to: "" }), "in", hashLink("tx", t.id), threadLink(ledger, t)),
    h("p", h("a", { href: `#/block/${block.commit}` }, `Block ${number(block.height)}`), exactly(block.time)));
}

/** @param {Ledger} ledger @param {Coin} coin */
async function origin(ledger, { made_by: maker }) {
  if (maker) return event(ledger, "Made", maker);
  const genesis = await ledger.row("blocks", 0);
  return h("li", h("p", h("strong", "Made at the genesis"), hashLink("block", genesis.commit)), h("p", exactly(genesis.time)));
}

/** @param {Ledger} ledger @param {Coin} coin */
async function fate(ledger, { spent_by: spender }) {
  return spender ? event(ledger, "Spent", spender) : h("li.open", h("p", h("strong", "Not spent"), `as of block ${number(ledger.tip.height)}`));
}
