// A form and the steps that follow it, at one address. Back leads from any step
// to the form, and both Back and a reload keep what was typed there.

import { h } from "../view/dom.js";
import { button } from "../view/parts.js";
import { advance, go } from "./form.js";

/** @import {Child} from "../view/dom.js" */
/** @typedef {Record<string, string | boolean>} Typed The values of a form's fields, by their ids. */

/** Returns what was typed before this address was left or reloaded. @returns {Typed} */
export const typedBefore = () => history.state?.typed ?? {};

/** A passphrase is never kept. @param {HTMLElement} stage */
function keptFields(stage) {
  const fields = stage.querySelectorAll("input[id]:not([autocomplete$=password], [type=file]), textarea[id], select[id]");
  return /** @type {HTMLInputElement[]} */ ([...fields]);
}

/** @param {HTMLInputElement} field */
const valueOf = (field) => (field.type === "checkbox" || field.type === "radio" ? field.checked : field.value);

export class Steps {
  element = h("div.wallet");
  /** @type {Node[]} */
  #form = [];
  #atForm = true;

  /** Steps that were never started begin with their review. */
  get #hasForm() {
    return this.#form.length > 0;
  }

  /** Shows the form, filled in as it was left. @param {Child} content */
  start(content) {
    this.#form = [...h("div", content).childNodes];
    this.element.replaceChildren(...this.#form);
    this.#restore();
    this.element.addEventListener("input", () => this.#keep());
    const address = location.href;
    const onBack = () => {
      if (!this.element.isConnected) removeEventListener("popstate", onBack);
      else if (location.href === address && !this.#atForm && !history.state?.later) this.#showForm();
    };
    addEventListener("popstate", onBack);
    return this.element;
  }

  /** Shows a later step. All of them share one entry of the browser's history. @param {Child} content */
  next(content) {
    this.#keep();
    if (this.#hasForm && !history.state?.later) history.pushState({ ...history.state, later: true }, "");
    this.#atForm = false;
    advance(this.element, content);
  }

  /** Leads to the form, or to the wallet if there is none. @param {string} label */
  backButton(label) {
    return this.#hasForm ? button(label, () => history.back()) : go("#/wallet", "Your wallet");
  }

  #showForm() {
    this.#atForm = true;
    advance(this.element, this.#form);
    this.#keep();
  }

  #keep() {
    if (!this.#atForm || !this.#hasForm) return;
    const typed = Object.fromEntries(keptFields(this.element).map((field) => [field.id, valueOf(field)]));
    try {
      history.replaceState({ ...history.state, typed }, "");
    } catch (error) {
      // Safari allows only so many changes in a few seconds. The next one makes up for this.
      if (!(error instanceof DOMException)) throw error;
    }
  }

  #restore() {
    const typed = typedBefore();
    for (const field of keptFields(this.element)) {
      const value = typed[field.id];
      if (value === undefined || value === valueOf(field)) continue;
      if (typeof value === "boolean") field.checked = value;
      else field.value = value;
      field.dispatchEvent(new Event("change", { bubbles: true }));
      if (value) field.closest("details")?.setAttribute("open", "");
    }
  }
}
