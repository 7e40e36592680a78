// Hands a signed slip over: to the forge's page for a new issue, or as text.

import { total } from "../proof/fields.js";
import { parseSlip, payerOf, slipId } from "../proof/slip.js";
import { download, h } from "../view/dom.js";
import { button, icon } from "../view/parts.js";
import { shortOwner } from "../view/text.js";

/** @import {Ledger} from "../ledger.js" */

/**
 * Signing in on the way encodes the address once more. GitHub takes about 8,000 bytes. Gitea keeps it
 * in a cookie meanwhile, and a browser, or a proxy with all the other headers, takes 4,096.
 */
const maxAddress = { github: 7000, gitea: 3000 };

/** A fence keeps a memo from mentioning anyone, or being shown as anything but text. @param {string} text */
const fenced = (text) => `\`\`\`\n${text}\n\`\`\`\n`;

/** Names a slip in one line with no free text, as pkg/txbody does. @param {string} text */
export function titleOf(text) {
  const slip = parseSlip(text);
  const { kind, from, payments = [], bounty = "" } = slip;
  const recipients = payments.length === 1 ? shortOwner(payments[0].to) : `${payments.length} recipients`;
  const paid = `${recipients} ${total(payments)} GTC`;
  switch (kind) {
    case "transfer":
    case "pay":
      return `tx: ${payerOf(slip)} → ${paid}`;
    case "void":
      return `void: the payment ${slip.paymentId?.slice(0, 12)} of ${payerOf(slip)}`;
    case "bounty-open":
      return `${kind}: ${payerOf(slip)} → ${paid}`;
    case "bounty-award":
      return `${kind}: ${shortOwner(bounty)} → ${paid}`;
    case "bounty-cancel":
      return `${kind}: ${shortOwner(bounty)}`;
    case "fund-create":
    case "fund-edit":
      return `${kind}: ${payerOf(slip)}, ${slip.threshold} of ${slip.signers?.length}`;
    case "policy":
      return "policy: change the rules";
    case "bind":
      return `bind: ${from} to the account ${slip.account}`;
    default:
      return `${kind}: ${from}`;
  }
}

/** @param {Ledger} ledger @param {Record<string, string>} fields */
const newIssue = ({ hasForge, repository }, fields) => (hasForge && repository ? `${repository}/issues/new?${new URLSearchParams(fields)}` : "");

/** Returns the address of a filled-in issue, or "" if there can be none. @param {Ledger} ledger @param {string} text */
export function issueAddress(ledger, text) {
  const address = newIssue(ledger, { title: titleOf(text), body: fenced(text) });
  return encodeURIComponent(address).replaceAll("*", "%2A").length <= maxAddress[ledger.onGitea ? "gitea" : "github"] ? address : "";
}

/** A browser may refuse, so the next page has the same link. @param {Ledger} ledger @param {string} text */
export function openIssue(ledger, text) {
  const address = issueAddress(ledger, text);
  if (address) open(address, "_blank", "noopener");
}

/** @param {string} href @param {string} label */
export const outward = (href, label) => h("a", { href, target: "_blank", rel: "noopener" }, label, icon("out"));

/** Links to the issues that the reader has opened, if there is a forge to link to. @param {Ledger} ledger */
export function ownIssues({ hasForge, repository, onGitea }) {
  const query = onGitea ? "type=created_by&state=all" : "q=is:issue+author:@me";
  return hasForge && repository && outward(`${repository}/issues?${query}`, "Your issues");
}

/**
 * Links to the open issues that hold a slip, or only a slip of one fund.
 * @param {Ledger} ledger @param {string} label @param {string} [fund]
 */
export function openSlips({ hasForge, repository, onGitea }, label, fund) {
  const words = fund ? `GITCOIN_SLIP "FUND: ${fund}"` : "GITCOIN_SLIP";
  const query = new URLSearchParams(onGitea ? { state: "open", q: words } : { q: `is:issue is:open in:body ${words}` });
  return hasForge && repository && outward(`${repository}/issues?${query}`, label);
}

/** @param {string} label @param {string} text */
export function copyButton(label, text) {
  const copy = button(label, async () => {
    copy.textContent = await navigator.clipboard.writeText(text).then(() => "Copied", () => "Select the text to copy it");
  });
  copy.ariaLive = "polite";
  return copy;
}

/** Names who must post. After a move, that login need not be the name. @param {Ledger} ledger @param {string} name @param {string} [login] */
export const signedInAs = async (ledger, name, login) => ["Signed in as ", h("strong", login ?? (await ledger.loginOf(name)) ?? name)];

/** @param {string} text */
export const signedText = (text) => h("pre.slip", { tabindex: 0, role: "group", "aria-label": "The signed text" }, text);

/** Returns the buttons that copy a slip, and save it as a file. @param {string} text */
export async function fileButtons(text, copied = text) {
  const slip = parseSlip(text);
  const name = `${slip.from}-${(await slipId(slip)).slice(0, 10)}.slip`;
  return [copyButton("Copy the slip", copied), button("Download it", () => download(name, "text/plain", `${text}\n`))];
}

/** Says how to send a slip in, with the means. @param {Ledger} ledger @param {string} text */
export async function handOver(ledger, text) {
  const slip = parseSlip(text);
  const means = await fileButtons(text, ledger.hasForge ? fenced(text) : text);
  const shown = signedText(text);
  const filled = issueAddress(ledger, text);
  const page = filled || newIssue(ledger, { title: titleOf(text) });
  const go = page && Object.assign(outward(page, `Open ${ledger.forgeName}`), { id: "post", className: "button primary" });
  const create = [...(await signedInAs(ledger, slip.from, slip.account)), ", press ", h("strong", ledger.onGitea ? "Create Issue" : "Create"), "."];
  if (filled) {
    return [h("p", `A new issue opens on ${ledger.forgeName}, filled in. `, create), h("div.actions", go),
      h("details", h("summary", "See the slip, or copy it"), h("div.form", shown, h("div.actions", means)))];
  }
  const how = !ledger.hasForge ? "Send this slip to whoever keeps the ledger, by mail or in a chat. It holds no secret, and nobody can alter it."
    : [page ? `This slip is too long for a link. Copy it, open ${ledger.forgeName}, and paste it as the issue’s description. `
      : `Copy this slip into a new issue of the ledger’s repository on ${ledger.forgeName}. `, create];
  return [h("p", how), h("div.actions", means, go), shown];
}
