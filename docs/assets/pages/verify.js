import { checkClaim } from "../proof/claim.js";
import { h } from "../view/dom.js";
import { button, card, command, copyable, empty, heading, icon } from "../view/parts.js";
import { reading } from "../view/reading.js";
import { number } from "../view/text.js";
import { verdict } from "../view/verdict.js";

/** @import {Ledger} from "../ledger.js" */
/** @import {Page} from "../types.js" */

/** @type {Page} */
export default async function verify(ledger, route) {
  const box = /** @type {HTMLTextAreaElement} */ (h("textarea", { id: "claim", rows: 11, spellcheck: "false", autocapitalize: "none" }));
  const result = h("div");
  const run = () => result.replaceChildren(box.value.trim() ? resultOf(ledger, box.value) : card("Result", empty(
    "Nothing is checked yet. Load the latest transfer, then change one digit of its amount, signature or proof and watch this turn red.")));
  const keep = keeper(box);
  box.addEventListener("input", () => {
    run();
    keep();
  });
  const [asked] = await ledger.details(route.query.get("tx") ?? "");
  box.value = history.state?.claim ?? (!asked ? "" : asked.unsigned || !asked.body ? asked.id : asked.body);
  run();
  const clear = () => {
    box.value = "";
    box.dispatchEvent(new Event("input"));
  };

  const latest = ledger.summary.transfers[0];
  return {
    title: "Verify",
    content: [
      heading("Verify", "These checks run in your browser, with its own cryptography. What you paste stays there."),
      h("div.split.even",
        card("Check a slip, a transfer or a coin", h("div.padded",
          h("label", { for: "claim" }, "Paste a slip, the body of a transfer’s pull request, or the id of a transaction or a coin"), box,
          h("div.actions", latest && h("a.button.primary", { href: `#/verify?tx=${latest.id}`, id: "example" }, "Load the latest transfer"),
            button("Clear", () => (asked ? (location.hash = "#/verify") : clear()))))),
        result),
      h("div.split.even", card("What this proves", proved()), card("What only an audit proves", unproved(ledger))),
    ],
  };
}

/** @param {Ledger} ledger @param {string} pasted */
function resultOf(ledger, pasted) {
  const running = checkClaim(ledger, pasted);
  const result = h("div.view", verdict(running.then(({ checks }) => checks)));
  running.then(({ text }) => result.append(reading(text) ?? ""), () => {}); // the verdict shows any error
  return result;
}

/** Returns what keeps a box's text for Back and for a reload. @param {HTMLTextAreaElement} box */
function keeper(box) {
  const page = location.href;
  const save = () => box.isConnected && location.href === page && history.replaceState({ claim: box.value }, "");
  box.addEventListener("blur", save);
  let timer = 0;
  // Safari refuses more than about three such saves a second.
  return () => {
    clearTimeout(timer);
    timer = setTimeout(save, 400);
  };
}

/** @param {"pass" | "note"} look @param {[string, string][]} points */
const list = (look, points) => h("ul.checks.plain", points.map(([title, text]) => h(`li.${look}`, h("span.mark", icon(look)), h("div", h("strong", title), h("p", text)))));

const proved = () => list("pass", [
  ["Who agreed to a transfer", "The key that this site lists for the sender at that time signed its inputs, recipients, amounts and memos."],
  ["Who wrote a slip", "Every field is signed, the ledger’s id and the expiry among them. Any other line inside a slip is flagged."],
  ["Who voted", "A signed vote was made by the key that this site lists for the voter, for that proposal alone."],
  ["That a fund agreed", "As many of the signers that this site lists for it signed as its threshold asks, leaving out those who were paid."],
  ["That a bounty was shared out rightly", "Its arbiter signed the awards, they used the oldest pledges, and the rest went back to its backers."],
  ["That it made no money", "Its outputs are worth what its inputs are, and each txid follows from its owner and amount."],
  ["That a coin is unspent", "Its txid hashes up to the Merkle root that this site shows."],
  ["That a coin is spent or unknown", "On a ledger of format 2, its place under that root is empty or holds another."],
]);

/** @param {Ledger} ledger */
function unproved({ tip }) {
  return [
    list("note", [
      ["That the keys and the root are the ledger’s", "They come from this site, as does the code that checks them."],
      ["That the history is whole and lawful", "No coin minted or spent twice, no transfer left out, every balance right and every quorum met."],
    ]),
    h("div.padded", h("p", "Run this in a clone, and compare the root that it prints:"),
      command(`gitcoin audit --rev ${tip.commit.slice(0, 12)}`),
      h("p.muted", `The root of block ${number(tip.height)}: `, copyable(tip.root, "the Merkle root"))),
  ];
}
