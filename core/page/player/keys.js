// The keyboard. page.html lists the keys for the reader.

/** @import {Player} from "./player.js" */
import { chooseNext } from "./roster.js";
import { changeSpeed } from "./transport.js";

/** A key turns or moves the picture as a drag of so many pixels does. */
const NUDGE = 12.5;

/** @param {Player} player */
export function connectKeys(player) {
  /** @type {(right: number, down: number) => (shift: boolean) => void} */
  const nudge = (right, down) => (shift) =>
    shift ? player.pan(right, down) : player.orbit(right, down);
  /** @type {Record<string, (shift: boolean) => void>} */
  const actions = {
    " ": () => player.togglePlaying(),
    arrowright: () => player.jump("step", true),
    arrowleft: () => player.jump("step", false),
    r: (shift) => player.jump("round", !shift),
    a: (shift) => chooseNext(player, !shift),
    s: (shift) => player.jump("shift", !shift),
    p: (shift) => player.jump("projection", !shift),
    c: (shift) => player.jump("case", !shift),
    home: () => player.goTo(0),
    end: () => player.goTo(player.run.length),
    arrowup: () => changeSpeed(player, 1),
    arrowdown: () => changeSpeed(player, -1),
    j: nudge(-NUDGE, 0),
    l: nudge(NUDGE, 0),
    i: nudge(0, -NUDGE),
    k: nudge(0, NUDGE),
    "+": () => player.magnify(1.25),
    "=": () => player.magnify(1.25),
    "-": () => player.magnify(0.8),
    f: () => player.fit(),
  };
  addEventListener("keydown", (event) => {
    const action = actions[event.key.toLowerCase()];
    if (action && !(event.ctrlKey || event.metaKey || event.altKey || isTaken(event))) {
      event.preventDefault();
      action(event.shiftKey);
    }
  });
}

/**
 * Whether the control that has the focus needs this key itself.
 * @param {KeyboardEvent} event
 */
function isTaken({ target, key }) {
  if (!(target instanceof Element)) {
    return false;
  }
  if (target.matches("select, textarea, input[type=number]")) {
    return true;
  }
  if (key === " ") {
    return target.matches("button, summary, input[type=checkbox]");
  }
  // Keys with a name move a slider, and scroll the details.
  return key.length > 1 && (target.matches("input[type=range]") || !!target.closest("#side"));
}
