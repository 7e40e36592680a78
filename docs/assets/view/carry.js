// Puts a page that was drawn again in place of the old one, with what its reader had done there.

/** @typedef {HTMLInputElement | HTMLTextAreaElement} Field */

/** Names an element alike in two drawings. @param {Element} element */
const nameOf = (element) => element.id || `${element.localName} ${element.getAttribute("href") ?? element.textContent}`;

/** Finds in one drawing what an element is in the other. @template {Element} T @param {T} element @param {Element} old @param {Element} fresh */
function twin(element, old, fresh) {
  const name = nameOf(element);
  const namesakes = (/** @type {Element} */ root) => [...root.querySelectorAll(element.localName)].filter((e) => nameOf(e) === name);
  return /** @type {T | undefined} */ (namesakes(fresh)[namesakes(old).indexOf(element)]);
}

/**
 * Returns false if a field that was changed has no place in the new drawing.
 * @param {Element} old @param {Element} fresh @param {WeakSet<EventTarget>} changed
 */
function carry(old, fresh, changed) {
  for (const field of /** @type {NodeListOf<Field>} */ (old.querySelectorAll("input, textarea, select"))) {
    if (!changed.has(field)) continue;
    const copy = twin(field, old, fresh);
    if (!copy || field.type === "file") return false;
    changed.add(copy);
    if ("checked" in field) Object.assign(copy, { checked: field.checked });
    if (copy.value === field.value) continue;
    copy.value = field.value;
    copy.dispatchEvent(new Event("input", { bubbles: true }));
  }
  for (const summary of old.querySelectorAll("details[open] > summary")) {
    twin(summary, old, fresh)?.parentElement?.setAttribute("open", "");
  }
  return true;
}

/** Waits for the checks that a drawing has started. @param {Element} drawing */
async function finished(drawing) {
  while (drawing.querySelector("[aria-busy]")) await new Promise((go) => setTimeout(go, 20));
}

/**
 * Keeps what was typed, the open panels and the focus. It changes nothing, and returns
 * false, if a form is at work or something that was typed would be lost.
 * @param {Element} old @param {Element} fresh @param {WeakSet<EventTarget>} changed The fields that the reader has changed.
 */
export async function replaceGently(old, fresh, changed) {
  if (!carry(old, fresh, changed)) return false;
  await finished(fresh);
  if (!old.isConnected || old.querySelector("form[aria-busy]") || !carry(old, fresh, changed)) return false;
  const focused = /** @type {Field} */ (document.activeElement);
  const next = old.contains(focused) && twin(focused, old, fresh);
  const { selectionStart, selectionEnd } = focused;
  const main = old.parentElement;
  old.replaceWith(fresh);
  if (next !== false) (next ?? main)?.focus({ preventScroll: true });
  if (next && typeof selectionStart === "number") next.setSelectionRange(selectionStart, selectionEnd);
  return true;
}
