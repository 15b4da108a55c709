// The live player, opened at the step and the view that are on the screen.

/** @import {Pane} from "./data.js" */
import { element, TALK } from "./data.js";

/**
 * A card has no run, so it takes the one shown last, or else the first.
 * @param {number} frame
 * @param {(event: KeyboardEvent) => void} onKey Hears the keys pressed within a player.
 */
export function openLive(frame, onKey) {
  const shot = TALK.shots.filter(({ first }) => first <= frame).at(-1) ?? TALK.shots[0];
  const frames = shot.panes.map((pane) => playerOf(pane, frame - shot.first, onKey));
  element("live").replaceChildren(...frames);
}

export function closeLive() {
  element("live").replaceChildren();
  window.focus();
}

/**
 * @param {Pane} pane
 * @param {number} row
 * @param {(event: KeyboardEvent) => void} onKey
 */
function playerOf({ page, state, track }, row, onKey) {
  const [step, azimuth, elevation, explode, reach, ...target] =
    track[Math.min(Math.max(row, 0), track.length - 1)];
  const frame = document.createElement("iframe");
  frame.title = "The live player";
  frame.srcdoc = TALK.pages[page];
  frame.addEventListener("load", async () => {
    /** @type {any} */
    const inner = frame.contentWindow;
    inner.addEventListener("keydown", onKey);
    const player = await inner.rhombot;
    player.set({ ...state, step, azimuth, elevation, explode, zoom: 1 });
    player.framing.put({ target, reach }, true, 16 / 9);
    inner.document.body.classList.remove("asleep");
    inner.focus();
  });
  return frame;
}
