// What Python hands to the deck, and the elements of its page.

/**
 * @typedef {{first: number, end: number, title: string, notes: string, loops: boolean}} Slide
 *   `first` and `end` are frames of the film.
 * @typedef {{page: number, state: object, track: number[][]}} Pane
 *   See `_track` in core/film/slides.py.
 * @typedef {object} Talk
 * @property {Slide[]} slides
 * @property {number} fps
 * @property {number[]} ground
 * @property {string[]} pages A player for each run.
 * @property {{first: number, panes: Pane[]}[]} shots
 */

/** @param {string} id */
export function element(id, within = document) {
  const found = within.getElementById(id);
  if (!found) {
    throw new Error(`the page has no ${id}`);
  }
  return found;
}

/** @type {Talk} */
export const TALK = JSON.parse(element("data").textContent ?? "");

/** For each slide: its item of the list, its link, its still, and its clip in base64. */
export const ITEMS = [...element("slides").children].map((item) => ({
  item,
  link: /** @type {HTMLElement} */ (item.querySelector("a")),
  still: /** @type {HTMLImageElement} */ (item.querySelector("img")),
  clip: /** @type {Element} */ (item.querySelector("script")),
}));

/** @param {string} text */
export function tell(text) {
  element("notice").textContent = text;
}
