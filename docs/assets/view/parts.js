// The small pieces that pages are made of.

import { h, svg } from "./dom.js";
import { age, date, isBounty, isFund, number, shortOwner, timestamp, unit, visible } from "./text.js";

/** @import {Child} from "./dom.js" */
/** @import {Ledger} from "../ledger.js" */

const icons = {
  arrow: "M3 8h10M9 4l4 4-4 4",
  pass: "M3.5 8.5l3 3 6-7",
  fail: "M4.5 4.5l7 7M11.5 4.5l-7 7",
  note: "M8 7.5V12M8 4.2v.1",
  copy: "M6 6h7.5v7.5H6zM10 3.5v-1H2.5V10h1",
  out: "M6 4h6v6M12 4l-8 8",
};

/** @param {keyof typeof icons} name */
export const icon = (name) => svg("svg", { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: icons[name] }));

/** A login's own colour is a help to the eye, and no proof of who it is. @param {string} login */
export function avatar(login) {
  let hue = 0;
  for (const c of login.toLowerCase()) hue = (hue * 131 + c.charCodeAt(0) * 47) % 360;
  const initial = isBounty(login) ? "★" : login.split("/").at(-1)?.[0];
  return h(login.includes("/") ? "span.avatar.fund" : "span.avatar", { "--hue": hue, "data-initial": initial, "aria-hidden": "true" });
}

/** Links to the page of a person, a fund or a bounty. @param {string} owner */
export function who(owner) {
  return h("a.who", { href: isBounty(owner) ? `#/${owner}` : `#/account/${owner}` }, avatar(owner), h("span", shortOwner(owner)));
}

/** A bounty's subject is text, unless the site's maker has found it to be an address that may be a link. @param {{subject: string, link?: boolean}} bounty */
export const subjectOf = ({ subject, link }) => (link ? h("a", { href: subject, rel: "nofollow ugc" }, subject, icon("out")) : h("bdi", visible(subject)));

/** @param {string[]} names */
export const people = (names) => h("span.tags", names.map(who));

/** @param {number} n @param {"" | "+" | "−"} [sign] */
export const amount = (n, sign = "") => h(sign === "+" ? "span.amount.gain" : "span.amount", sign, number(n), " ", h("small", h("bdi", unit)));

/** @param {number} time */
export const when = (time) => h("time", { datetime: timestamp(time), title: date(time) }, age(time));

/** @param {number} time */
export const exactly = (time) => [date(time), " ", h("span.muted", "(", when(time), ")")];

/** Keyboards add the marks of direction to ordinary text, so those are dropped and not escaped. @param {string | undefined} text */
export const memo = (text) => text && h("bdi.memo", visible(text.replace(/[\u061c\u200e\u200f]/g, "")));

/** @param {string} text @param {"" | "good" | "warn" | "bad" | "accent"} [tone] */
export const tag = (text, tone = "") => h(tone ? `span.tag.${tone}` : "span.tag", text);

/** @param {"tx" | "coin" | "block"} page @param {string} hash */
export const hashLink = (page, hash) => h("a.hash", { href: `#/${page}/${hash}` }, hash.slice(0, 10));

/** @param {string | undefined} repository @param {string} path @param {string} text */
function forgeLink(repository, path, text) {
  return repository ? h("a.hash", { href: `${repository}/${path}` }, text, icon("out")) : h("span.hash", text);
}

/** Numbers start again after a move, so each leads to the home that gave it. @param {Ledger} ledger @param {import("../types.js").Road} road */
export function threadLink(ledger, { pull, slip, moves = 0 }) {
  if (!pull) return undefined;
  const here = moves === ledger.moves;
  const home = here ? { forge: ledger.policy.forge, address: ledger.repository } : ledger.summary.departures?.find((d) => d.moves === moves);
  const link = forgeLink(home?.address, `${slip ? "issues" : home?.forge === "gitea" ? "pulls" : "pull"}/${pull}`, `#${pull}`);
  if (!here) link.title = "At a home that the ledger has left";
  return link;
}

/** Names a home, to follow "to" or "at". @param {import("../types.js").Home} home */
export function homeLink({ forge, address }) {
  if (address) return h("a", { href: address }, address.replace(/^https?:\/\//, ""));
  return forge === "none" ? "a home with no forge" : "another forge";
}

/** Says what keeps an account from spending. @param {import("../types.js").Balance} account */
export const hindrances = ({ name, has_key: hasKey, unbound }) => [unbound && tag("unbound", "warn"), !hasKey && !isFund(name) && tag("no key", "warn")];

/** @param {Ledger} ledger @param {string} commit */
export const commitLink = (ledger, commit) => forgeLink(ledger.repository, `commit/${commit}`, commit.slice(0, 12));

/** @param {string} label @param {() => unknown} act */
export function button(label, act) {
  const element = h("button.button", { type: "button" }, label);
  element.addEventListener("click", act);
  return element;
}

/** Text in full, with a button that copies it. @param {string} text @param {string} what @param {string} [shown] */
export function copyable(text, what, shown = text) {
  const copy = h("button.copy", { type: "button", "aria-label": `Copy ${what}`, title: `Copy ${what}` }, icon("copy"));
  copy.addEventListener("click", async () => {
    const copied = await navigator.clipboard.writeText(text).then(() => true, () => false);
    copy.replaceChildren(icon(copied ? "pass" : "fail"));
    setTimeout(() => copy.replaceChildren(icon("copy")), 1500);
  });
  return h("span.copyable", h("span.hash", shown), isSecureContext && copy);
}

/** @param {string} line */
export const command = (line) => h("div.command", copyable(line, "the command"));

/** @param {Child} title @param {Child} [lead] @param {Child} [actions] */
export function heading(title, lead, actions) {
  return h("div.heading", h("div", h("h1", title), lead && h("p", lead)), actions && h("div.actions", actions));
}

/** @param {string} title @param {Child} body @param {Child} [aside] */
export const card = (title, body, aside) => h("section.card", h("div.card-top", h("h2", title), aside), body);

/** @param {[string, Child, Child?][]} figures Label, value and remark. */
export function stats(figures) {
  return h("dl.stats", figures.map(([label, value, remark]) => h("div", h("dt", label), h("dd.value", value), remark && h("dd", remark))));
}

/** @param {[string, Child][]} rows Those without a value are left out. */
export const facts = (rows) => h("dl.facts", rows.map(([label, value]) => (value ? h("div", h("dt", label), h("dd", value)) : null)));

/** @param {Child} text */
export const empty = (text) => h("p.empty", text);

/** A page that has only something to say. @param {string} title @param {Child} text @param {Child} [action] @returns {{title: string, content: Child, live?: boolean}} */
export function state(title, text, action = h("a.button", { href: "#/" }, "Go to the overview")) {
  return { title, content: h("div.state", h("h1", title), h("p", text), action) };
}

/** @param {string} what */
export function notFound(what) {
  return state(`No such ${what}`, `This snapshot has no such ${what}. Check the address; what has only just landed can take a few minutes to appear.`);
}
