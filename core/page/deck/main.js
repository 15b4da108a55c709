// The deck's keys, buttons and address.

import { element, ITEMS, TALK } from "./data.js";
import { closeLive, openLive } from "./live.js";
import { connectPresenter } from "./presenter.js";
import { Show } from "./show.js";

/** The buttons hide after so many milliseconds. A finger swipes once it moves so many pixels. */
const [REST, SWIPE] = [2500, 40];

const show = new Show();
const classes = document.body.classList;
/** @typedef {"slides" | "overview" | "live"} Mode */
/** @type {Mode} */
let mode = "slides";

/** @param {Mode} wanted Asking for the present one leaves it. */
function toggleMode(wanted) {
  mode = wanted === mode || (wanted === "live" && !TALK.shots.length) ? "slides" : wanted;
  classes.toggle("overview", mode === "overview");
  classes.toggle("live", mode === "live");
  element("live").hidden = mode !== "live";
  element("overview").setAttribute("aria-pressed", String(mode === "overview"));
  element("turn").setAttribute("aria-pressed", String(mode === "live"));
  closeLive();
  if (mode === "slides") {
    show.resume();
    return;
  }
  show.video?.pause();
  if (mode === "live") {
    openLive(show.frame, onKey);
  } else {
    ITEMS[show.index].link.focus();
  }
}

/** @type {(action: () => void) => () => void} */
const onSlides = (action) => () => (mode === "slides" ? action() : toggleMode("slides"));
const next = onSlides(() => show.next());
const back = onSlides(() => show.back());
const openNotes = connectPresenter(show, onKey);

function toggleFullScreen() {
  if (document.fullscreenElement) {
    document.exitFullscreen();
  } else {
    // A key in the speaker's window gives this one no leave to do it.
    document.documentElement.requestFullscreen?.().catch(() => {});
  }
}

/** @param {number} step */
function moveFocus(step) {
  const at = ITEMS.findIndex(({ link }) => link === document.activeElement);
  ITEMS[at + step]?.link.focus();
}

const columnCount = () => getComputedStyle(element("slides")).gridTemplateColumns.split(" ").length;

/** A presenter's remote sends Page Down and Page Up, or arrows, and F5 to begin. */
const EVERYWHERE = {
  pagedown: next,
  pageup: back,
  escape: () => toggleMode("slides"),
  t: () => toggleMode("live"),
  o: () => toggleMode("overview"),
  n: openNotes,
};
/** @type {Record<Mode, Record<string, () => void>>} */
const KEYS = {
  slides: {
    ...EVERYWHERE,
    ...{ " ": next, enter: next, arrowright: next, arrowdown: next },
    ...{ backspace: back, arrowleft: back, arrowup: back },
    home: () => show.goTo(0),
    end: () => show.goTo(Infinity),
    f: toggleFullScreen,
    f5: toggleFullScreen,
  },
  overview: {
    ...EVERYWHERE,
    arrowright: () => moveFocus(1),
    arrowleft: () => moveFocus(-1),
    arrowdown: () => moveFocus(columnCount()),
    arrowup: () => moveFocus(-columnCount()),
    f: toggleFullScreen,
  },
  live: EVERYWHERE,
};

/** @param {KeyboardEvent} event */
function onKey(event) {
  const key = event.key.toLowerCase();
  const target = /** @type {Partial<Element>} */ (event.target);
  const isTaken = target.matches?.([" ", "enter"].includes(key) ? "button" : "select");
  if (
    Object.hasOwn(KEYS[mode], key) &&
    !(isTaken || event.ctrlKey || event.metaKey || event.altKey)
  ) {
    event.preventDefault();
    KEYS[mode][key]();
  }
}

function connectButtons() {
  const actions = {
    next,
    back,
    overview: EVERYWHERE.o,
    turn: EVERYWHERE.t,
    notes: openNotes,
    full: toggleFullScreen,
  };
  for (const [id, action] of Object.entries(actions)) {
    element(id).addEventListener("click", ({ detail }) => {
      if (detail) {
        element(id).blur(); // After a click, Space is to go on with the talk.
      }
      action();
    });
  }
  element("turn").hidden = !TALK.shots.length;
  element("full").hidden = !document.fullscreenEnabled;
  ITEMS.forEach(({ link }, index) => {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      toggleMode("slides");
      show.goTo(index);
    });
  });
}

function connectPointer() {
  /** @type {number | null} */
  let start = null;
  element("stage").addEventListener("pointerdown", (event) => {
    start = mode === "slides" && event.button === 0 && event.isPrimary ? event.clientX : null;
  });
  element("stage").addEventListener("pointerup", ({ clientX }) => {
    if (start !== null) {
      (clientX - start > SWIPE ? back : next)();
    }
    start = null;
  });
  let timer = 0;
  const wake = () => {
    classes.remove("resting");
    clearTimeout(timer);
    timer = setTimeout(() => classes.add("resting"), REST);
  };
  addEventListener("pointermove", wake);
  addEventListener("pointerdown", wake);
  wake();
}

function showPlace() {
  element("place").textContent = `${show.index + 1} / ${ITEMS.length}`;
  for (const { link } of ITEMS) {
    link.removeAttribute("aria-current");
  }
  ITEMS[show.index].link.setAttribute("aria-current", "true");
  try {
    history.replaceState(null, "", `#${show.index + 1}`);
  } catch {
    // A frame in a notebook has no address.
  }
}

function followAddress() {
  const number = Number(location.hash.slice(1));
  if (Number.isInteger(number) && number > 0) {
    toggleMode("slides");
    show.goTo(number - 1);
  } else {
    show.play(0);
  }
}

const { style } = document.documentElement;
style.setProperty("--ground", `rgb(${TALK.ground.map((part) => Math.round(255 * part))})`);
style.setProperty("--ink", TALK.ground[1] < 0.5 ? "#e8edf2" : "#1a2028");
show.watch(showPlace);
connectButtons();
connectPointer();
addEventListener("keydown", onKey);
addEventListener("hashchange", followAddress);
followAddress();
// For scripts that drive the deck, such as its tests.
Object.assign(window, { talk: show });
