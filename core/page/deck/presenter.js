// The speaker's window: this slide and the next, the notes, and a clock.

/** @import {Show} from "./show.js" */
import { element, ITEMS, TALK, tell } from "./data.js";

/**
 * It gives the function that opens the window.
 * @param {Show} show
 * @param {(event: KeyboardEvent) => void} onKey
 */
export function connectPresenter(show, onKey) {
  /** @type {Window | null} */
  let second = null;
  const update = () => second && !second.closed && describe(second.document, show.index);
  show.watch(update);
  addEventListener("pagehide", () => second?.close());
  return () => {
    if (!second || second.closed) {
      second = open("", "", "popup,width=1000,height=720");
      if (!second) {
        tell("The browser has blocked the window for the notes. Allow pop-ups for this page.");
        return;
      }
      furnish(second);
      second.addEventListener("keydown", onKey);
    }
    update();
    second.focus();
  };
}

/** @param {Window} second */
function furnish(second) {
  const page = second.document;
  const template = /** @type {HTMLTemplateElement} */ (element("presenter"));
  page.title = `Notes: ${document.title}`;
  page.documentElement.style.cssText = document.documentElement.style.cssText;
  page.head.append(page.importNode(/** @type {Node} */ (document.querySelector("style")), true));
  page.body.className = "presenter";
  page.body.append(page.importNode(template.content, true));

  let start = Date.now();
  const elapsed = element("elapsed", page);
  const tick = () => {
    const seconds = Math.floor((Date.now() - start) / 1000);
    elapsed.textContent = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
    element("clock", page).textContent = new Date().toLocaleTimeString([], { timeStyle: "short" });
  };
  elapsed.addEventListener("click", () => {
    start = Date.now();
    elapsed.blur();
    tick();
  });
  second.setInterval(tick, 500);
  tick();
}

/**
 * @param {Document} page
 * @param {number} index
 */
function describe(page, index) {
  const [now, coming] = [ITEMS[index], ITEMS.at(index + 1)];
  element("now", page).setAttribute("src", now.still.src);
  element("now-name", page).textContent = now.link.textContent;
  element("coming", page).setAttribute("src", (coming ?? now).still.src);
  element("coming", page).hidden = !coming;
  element("coming-name", page).textContent = coming
    ? `Next: ${coming.link.textContent}`
    : "The end";
  element("said", page).textContent = TALK.slides[index].notes;
}
