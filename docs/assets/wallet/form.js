// The pieces of the wallet's forms.

import { LoadError } from "../ledger.js";
import { h } from "../view/dom.js";
import { button, icon } from "../view/parts.js";
import { visible } from "../view/text.js";
import { unlock } from "./key.js";
import { Problem } from "./problem.js";

/** @import {Holder} from "./store.js" */
/** @import {Attributes, Child} from "../view/dom.js" */

/** Has the page drawn again from what is stored. */
export const redraw = () => dispatchEvent(new Event("hashchange"));

/** @param {Attributes} attributes */
export const input = (attributes) => /** @type {HTMLInputElement} */ (h("input", { autocapitalize: "none", spellcheck: "false", ...attributes }));

/** @param {Attributes} attributes @param {string} [text] */
export function textArea(attributes, text = "") {
  return /** @type {HTMLTextAreaElement} */ (h("textarea", { spellcheck: "false", ...attributes }, text));
}

/** A link that looks like a button. @param {string} href @param {string} label */
export const go = (href, label, primary = false) => h(primary ? "a.button.primary" : "a.button", { href }, label);

/** @param {string} label @param {HTMLElement} control It has an id. @param {Child} [help] */
export function field(label, control, help) {
  if (help) control.setAttribute("aria-describedby", `${control.id}-help`);
  return h("div.field", h("label", { for: control.id }, label), control, help && h("p.help", { id: `${control.id}-help` }, help));
}

/** @param {string} label */
export const submit = (label, primary = true) => h(primary ? "button.button.primary" : "button.button", { type: "submit" }, label);

/** @param {"good" | "warn" | "bad" | "accent"} tone @param {...Child} content */
export const callout = (tone, ...content) => h(`div.callout.${tone}`, h("span.mark", icon(tone === "good" ? "pass" : "note")), h("div", ...content));

/** @param {unknown} error */
function explain(error) {
  if (error instanceof LoadError) {
    return "The ledger could not be loaded. Check your connection, and try again. What you have typed is kept.";
  }
  return visible(error instanceof Error ? error.message : String(error));
}

/** Shows why something could not be done. @param {unknown} error */
export const errorNote = (error) => callout("bad", h("p", explain(error)));

/** A form that does one thing at a time, and shows why it could not. @param {() => Promise<unknown>} act @param {Child} fields @param {Child} buttons */
export function form(act, fields, buttons) {
  const alert = h("div", { role: "alert" });
  const element = h("form.form", { novalidate: true }, fields, alert, h("div.actions", buttons));
  element.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    alert.replaceChildren();
    for (const control of element.querySelectorAll("[aria-invalid]")) control.ariaInvalid = null;
    try {
      await act();
    } catch (error) {
      alert.append(errorNote(error));
      if (error instanceof Problem && error.field) {
        error.field.ariaInvalid = "true";
        error.field.focus();
      }
    }
    element.ariaBusy = null;
  });
  return element;
}

/** @param {"new-password" | "current-password"} autocomplete @param {string} label @param {Child} [help] */
export function passphrase(autocomplete, label, help, id = "passphrase") {
  const box = input({ id, name: id === "passphrase" ? "password" : id, type: "password", autocomplete });
  const toggle = button("Show", () => {
    [box.type, toggle.textContent] = box.type === "password" ? ["text", "Hide"] : ["password", "Show"];
  });
  const element = field(label, box, help);
  const pair = h("div.pair");
  box.replaceWith(pair);
  pair.append(box, toggle);
  return { box, element };
}

export const shortestPassphrase = 10;

/** Returns the passphrase that was chosen in a box. @param {HTMLInputElement} box */
export function newPassphraseIn(box) {
  if ([...box.value].length >= shortestPassphrase) return box.value;
  throw new Problem(`Choose a passphrase of at least ${shortestPassphrase} characters. A few words will do.`, box);
}

/** Returns a name without the @ that people write before it. @param {HTMLInputElement} box */
export const nameIn = (box) => box.value.trim().replace(/^@/, "");

/** Takes groups of three, as the pages write them, and never a fraction. @param {HTMLInputElement} box */
export function amountIn(box) {
  const text = box.value.normalize("NFKC").trim();
  const amount = /^[1-9](\d*|\d{0,2}([, ]\d{3})+)$/.test(text) ? Number(text.replace(/\D/g, "")) : NaN;
  if (!Number.isSafeInteger(amount)) throw new Problem("Write the amount as a whole number above zero, such as 50.", box);
  return amount;
}

/** Asks for the passphrase. A key is unlocked for one signature, and never kept so. @param {Holder} holder */
export function unlocking(holder) {
  const { box, element } = passphrase("current-password", "Your wallet’s passphrase");
  return {
    box,
    // A password manager knows by the name which passphrase to fill in.
    fields: [input({ name: "username", autocomplete: "username", value: holder.name, hidden: true }), element],
    async seed() {
      const seed = await unlock(holder, box.value);
      if (seed) return seed;
      throw new Problem("That is not this wallet’s passphrase. If you have forgotten it, remove the key on the Wallet page and load your backup.", box);
    },
  };
}

/** Shows the next step in place of the last, and takes the reader there. @param {HTMLElement} stage @param {Child} content */
export function advance(stage, content) {
  stage.replaceChildren(...h("div", content).childNodes);
  stage.querySelector("h1")?.setAttribute("tabindex", "-1");
  stage.querySelector("h1")?.focus({ preventScroll: true });
  scrollTo(0, 0);
}
