// Does on a page what a holder's hands would, in any browser.

const $ = (selector) => document.querySelector(selector);

export const seen = { opened: [], saved: [], clicks: 0 };
window.open = (address) => seen.opened.push(address);
const createObjectURL = URL.createObjectURL;
URL.createObjectURL = (blob) => (seen.saved.push(blob), createObjectURL(blob));
const click = HTMLAnchorElement.prototype.click;
HTMLAnchorElement.prototype.click = function () {
  if (!this.download) click.call(this);
};

document.addEventListener("click", () => seen.clicks++, true);

const pause = () => new Promise((go) => setTimeout(go, 5));

export async function shown(text) {
  for (const end = Date.now() + 30_000; $("[aria-busy]") || !$("main").textContent.includes(text); await pause()) {
    if (Date.now() > end) throw new Error(`the page lacks "${text}": ${$("main").textContent}`);
  }
}

export function fill(values) {
  for (const [id, value] of Object.entries(values)) {
    const box = document.getElementById(id);
    if (box.type === "file") {
      const chosen = new DataTransfer();
      chosen.items.add(new File([value], "chosen"));
      box.files = chosen.files;
    } else {
      box[box.type === "checkbox" || box.type === "radio" ? "checked" : "value"] = value;
    }
    box.dispatchEvent(new Event("input", { bubbles: true }));
    box.dispatchEvent(new Event("change", { bubbles: true }));
  }
}

export async function press(label, values, next) {
  fill(values);
  const control = [...document.querySelectorAll("main :is(a, button, summary)")].find((e) => e.textContent === label);
  if (!control) throw new Error(`nothing is called "${label}": ${$("main").textContent}`);
  control.click();
  await shown(next);
}

export const lastSaved = () => seen.saved.at(-1).text();
