// The button that saves a statement.

import { statementCSV } from "../statement.js";
import { download, h } from "./dom.js";

/**
 * @param {import("../ledger.js").Ledger} ledger @param {string} account Empty for all.
 * @param {import("../statement.js").Period} period @param {string} name What the file is called after.
 */
export function exportButton(ledger, account, period, name) {
  const element = h("button.button", { type: "button", id: "export", "aria-live": "polite" }, "Export CSV");
  element.addEventListener("click", async () => {
    element.textContent = "Exporting…";
    try {
      // Without the byte-order mark, Excel reads UTF-8 as its own code page.
      download(`gitcoin-${name.replace("/", ".")}.csv`, "text/csv", `\ufeff${await statementCSV(ledger, account, period)}`);
      element.textContent = "Export CSV";
    } catch {
      element.textContent = "The export failed. Try again";
    }
  });
  return element;
}
