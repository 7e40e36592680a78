// Words numbers and times, and keeps a stranger's text inert.

const whole = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const brief = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });
const relative = new Intl.RelativeTimeFormat("en");

/** @param {number} n */
export const number = (n) => whole.format(n);

/** What the ledger calls itself and its coin. Both are a stranger's text. */
export let [ledgerName, unit] = ["GitCoin", "GTC"];

/** @param {{name?: string, symbol?: string}} policy */
export function setNames({ name, symbol }) {
  [ledgerName, unit] = [visible(name || "GitCoin"), visible(symbol || "GTC")];
}

/** @param {number} n */
export const money = (n) => `${number(n)} ${unit}`;

/** @param {number} n */
export const compact = (n) => brief.format(n);

/** @param {number} n @param {string} noun It must take an s in the plural. */
export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

/** Never rounds a part to none or to all. @param {number} part @param {number} all */
export function percent(part, all) {
  const share = (100 * part) / all;
  if (part > 0 && share < 0.01) return "<0.01%";
  if (part < all && share > 99.99) return ">99.99%";
  return `${Number(share.toFixed(2))}%`;
}

/** @param {number} time */
export const timestamp = (time) => new Date(time * 1000).toISOString().replace(".000", "");

/** @param {number} time */
export const date = (time) => timestamp(time).replace("T", " ").replace("Z", " UTC");

/** @param {number} time @param {number} grain The seconds that the label stands for. */
export function shortDate(time, grain) {
  /** @type {Intl.DateTimeFormatOptions} */
  const rest = grain < 86400 ? { hour: "2-digit", minute: "2-digit" } : { year: "numeric" };
  return new Date(time * 1000).toLocaleString("en-GB", { day: "numeric", month: "short", timeZone: "UTC", ...rest });
}

/** @type {[Intl.RelativeTimeFormatUnit, number][]} */
const units = [["year", 31557600], ["month", 2629800], ["day", 86400], ["hour", 3600], ["minute", 60]];

/** @param {number} time */
export function age(time) {
  const seconds = time - Date.now() / 1000;
  const unit = units.find(([, length]) => Math.abs(seconds) >= length);
  return unit ? relative.format(Math.trunc(seconds / unit[1]), unit[0]) : "just now";
}

/** @param {string} owner */
export const isFund = (owner) => owner.startsWith("fund/");

/** @param {string} owner */
export const isBounty = (owner) => owner.startsWith("bounty/");

/** Returns an owner as people read it: a bounty with twelve digits of its id. @param {string} owner */
export const shortOwner = (owner) => (isBounty(owner) ? owner.slice(0, "bounty/".length + 12) : owner);

/** Returns the name under which a fund holds coins. @param {string} name */
export const fundAccount = (name) => `fund/${name}`;

/** Shows as escapes what could reorder or break a line. @param {string} text */
export function visible(text) {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
