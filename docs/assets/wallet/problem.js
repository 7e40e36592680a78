/** Something that the holder can mend. Its message says how, and is shown as it is. */
export class Problem extends Error {
  /** @param {string} message @param {HTMLElement} [field] The one to correct. */
  constructor(message, field) {
    super(message);
    this.field = field;
  }
}
