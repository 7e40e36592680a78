// What surrounds every page: search, theme, banner and footer.

import { find, h } from "./dom.js";
import { commitLink, homeLink, threadLink, when } from "./parts.js";
import { ledgerName, number, setNames, visible } from "./text.js";

/** @import {Ledger} from "../ledger.js" */

export function startFrame() {
  const box = /** @type {HTMLInputElement} */ (find("#search input"));
  find("#search").addEventListener("submit", (event) => {
    event.preventDefault();
    if (box.value.trim()) location.hash = `#/search?${new URLSearchParams({ q: box.value.trim() })}`;
    box.value = "";
  });
  addEventListener("keydown", (event) => {
    const typing = event.target instanceof Element && event.target.matches("input, textarea");
    if (event.key !== "/" || typing || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    box.focus();
  });
  find("#skip").addEventListener("click", () => find("main").focus());
  startTheme();
}

function startTheme() {
  const root = document.documentElement.dataset;
  const key = "gitcoin-theme";
  /** A browser may forbid storage; the choice then lasts as long as the tab. @param {() => void} use */
  const ifStorage = (use) => {
    try {
      use();
    } catch (error) {
      if (!(error instanceof DOMException)) throw error;
    }
  };
  ifStorage(() => (root.theme = localStorage.getItem(key) ?? ""));
  find("#theme").addEventListener("click", () => {
    const dark = root.theme ? root.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    const theme = (root.theme = dark ? "light" : "dark");
    ifStorage(() => localStorage.setItem(key, theme));
  });
}

/** @param {Ledger} ledger */
function moveNotice({ summary, policy, repository, tip, hasForge }) {
  if (summary.elsewhere) {
    return h("div.banner.moved", h("strong", "This ledger has moved to ", homeLink({ forge: policy.forge ?? "", address: repository })),
      h("p", "This site is that of its old home. It may lack what has happened since, and takes no payment."));
  }
  // With no forge and no address, nothing tells the old site from the new one.
  return !hasForge && !policy.home && tip?.moved_to && h("div.banner.moved", h("strong", "This ledger has left its forge"),
    h("p", "If this site is that of its old home, it shows nothing later. Ask whoever keeps the ledger where it is published."));
}

/** @param {Ledger} ledger */
export function drawFrame(ledger) {
  const { tip, repository, summary: { failure } } = ledger;
  setNames(ledger.policy);
  find("#brand-name").textContent = ledgerName;
  find("#wallet-tab").hidden = !ledger.policy.slips;
  find("#bounties-tab").hidden = !ledger.paysById;
  find("#ledger-name").textContent = repository.split("/").slice(3).join("/");
  const footerLinks = () => [...find("footer").querySelectorAll("a")];
  const focused = footerLinks().findIndex((link) => link === document.activeElement);
  find("footer").replaceChildren(
    h("p", tip && ["Snapshot of block ", h("a", { href: `#/block/${tip.commit}` }, number(tip.height)), ", made ", when(tip.time), "."]),
    h("p", h("a", { href: "ledger.json" }, "ledger.json"), repository && h("a", { href: repository }, "Repository"),
      h("a", { href: "#/verify" }, "What can be verified")),
  );
  footerLinks()[focused]?.focus({ preventScroll: true });
  find("#banner").replaceChildren(moveNotice(ledger) || "", !failure ? "" : h("div.banner",
    h("strong", "This ledger fails its audit at block ", commitLink(ledger, failure.commit),
      failure.pull && [", proposal ", threadLink(ledger, { ...failure, moves: ledger.moves })]),
    h("p", h("code", failure.rule), " ", h("bdi", visible(failure.message))),
    h("p", tip && `All shown here is as of block ${number(tip.height)}, the last that passed. `,
      "Run ", h("code", "gitcoin audit"), " in a clone for the whole report."),
  ));
}
