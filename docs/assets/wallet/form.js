// The pieces of the wallet's forms.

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

/** @param {string} label @param {HTMLElement} control It has an id. @param {Child} [help] */
export function field(label, control, help) {
  if (help) control.setAttribute("aria-describedby", `${control.id}-help`);
  return h("div.field", h("label", { for: control.id }, label), control, help && h("p.help", { id: `${control.id}-help` }, help));
}

/** @param {string} label */
export const submit = (label, primary = true) => h(primary ? "button.button.primary" : "button.button", { type: "submit" }, label);

/** @param {"good" | "warn" | "bad" | "accent"} tone @param {...Child} content */
export const callout = (tone, ...content) => h(`div.callout.${tone}`, h("span.mark", icon(tone === "good" ? "pass" : "note")), h("div", ...content));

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
      alert.append(callout("bad", h("p", visible(error instanceof Error ? error.message : String(error)))));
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
export function passphrase(autocomplete, label, help) {
  const box = input({ id: "passphrase", name: "password", type: "password", autocomplete });
  const toggle = button("Show", () => {
    [box.type, toggle.textContent] = box.type === "password" ? ["text", "Hide"] : ["password", "Show"];
  });
  const element = field(label, box, help);
  const pair = h("div.pair");
  box.replaceWith(pair);
  pair.append(box, toggle);
  return { box, element };
}

/** Asks for the passphrase. A key is unlocked for one signature, and never kept so. @param {Holder} holder */
export function unlocking(holder) {
  const { box, element } = passphrase("current-password", "Your wallet’s passphrase");
  return {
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
