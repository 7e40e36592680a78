// Shows the outcome of checks that ran in the browser.

import { h } from "./dom.js";
import { icon } from "./parts.js";
import { count, visible } from "./text.js";

/** @import {Check} from "../proof/checks.js" */

const headlines = {
  pass: "Verified in your browser",
  // Not green, lest someone who was told of a payment take it for the proof of one.
  absent: "Verified as absent",
  note: "Partly verified",
  fail: "Verification failed",
  unknown: "Could not verify",
};

/** @param {Check} check */
function row({ outcome, title, detail, link, path }) {
  const steps = path?.map((s) => h("li", h("span.muted", s.left ? "left" : "right"), h("span.hash", s.sibling)));
  return h(`li.${outcome}`, h("span.mark", icon(outcome)), h("div",
    h("strong", title), h("p", visible(detail), link && [" ", h("a", { href: link.href }, link.text)]),
    steps?.length ? h("details", h("summary", `The proof’s ${count(steps.length, "step")}`), h("ol.path", steps)) : null));
}

/** What could not be checked is never shown as verified. @param {Promise<Check[]>} running */
export function verdict(running) {
  const panel = h("section.card.verdict", { "aria-busy": "true", "aria-live": "polite" }, h("div.card-top", h("h2", "Verifying…")));
  /** @param {keyof typeof headlines} outcome @param {Check[]} checks */
  const draw = (outcome, checks) => {
    panel.dataset.outcome = outcome;
    panel.replaceChildren(
      h("div.card-top", h("h2", outcome === "absent" && checks.some((c) => c.spent) ? "Verified as spent" : headlines[outcome]), h("a", { href: "#/verify" }, "What this proves")),
      h("ul.checks", checks.map(row)));
    panel.removeAttribute("aria-busy");
  };
  running.then(
    (checks) => {
      const any = (/** @type {Check["outcome"]} */ outcome) => checks.some((c) => c.outcome === outcome);
      const proved = checks.some((c) => c.absent) ? "absent" : "pass";
      draw(any("fail") ? "fail" : !any("pass") ? "unknown" : any("note") ? "note" : proved, checks);
    },
    (error) => draw("unknown", [{ outcome: "note", title: "The checks did not run", detail: `${error.message} Reload the page to try again.` }]),
  );
  return panel;
}
