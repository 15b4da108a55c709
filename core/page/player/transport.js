// Play, speed, the step's number, and the buttons that go to the next event.

/** @import {EventKind} from "./data.js" */
/** @import {Player} from "./player.js" */
import { ABOUT } from "./data.js";
import { addChild, byId, grouped, typed, write } from "./dom.js";
import { clamp } from "./space.js";

/** The first speed plays the run in up to so long, and gives each agent at least `USUAL_SPEED`. */
const [LONGEST_SECONDS, USUAL_SPEED] = [60, 5];

/** @param {Player} player */
export function connectTransport(player) {
  const play = byId("play");
  const field = typed("step", HTMLInputElement);
  const length = player.run.length;
  play.addEventListener("click", () => player.togglePlaying());
  field.max = String(length);
  field.style.width = `${String(length).length + 3}ch`;
  field.addEventListener("focus", () => player.goTo(player.state.step));
  field.addEventListener("change", () => {
    player.goTo(Number.isFinite(field.valueAsNumber) ? field.valueAsNumber : player.state.step);
    field.value = String(player.state.step);
  });
  write("length", `of ${grouped(length)}`);
  let shown = -1;
  player.watch(({ step }) => {
    play.setAttribute("aria-label", player.isPlaying ? "Pause" : "Play");
    // A picture of the same step must not undo what is being typed.
    if (step !== shown) {
      field.value = String(step);
      shown = step;
    }
  });
  offerSpeeds(player);
  addJumps(player, "step", ["←", "→"]);
  for (const kind of /** @type {EventKind[]} */ (["round", "shift", "projection", "case"])) {
    const key = kind[0].toUpperCase();
    if (player.run.events[kind].length) {
      addJumps(player, kind, [`Shift+${key}`, key]);
    }
  }
}

/**
 * @param {Player} player
 * @param {number} notches
 */
export function changeSpeed(player, notches) {
  const menu = typed("speed", HTMLSelectElement);
  menu.selectedIndex = clamp(menu.selectedIndex + notches, 0, menu.length - 1);
  player.speed = Number(menu.value);
}

/** @param {Player} player */
function offerSpeeds(player) {
  const menu = typed("speed", HTMLSelectElement);
  const length = player.run.length;
  const all = Array.from({ length: 27 }, (_, at) => [1, 2, 5][at % 3] * 10 ** Math.floor(at / 3));
  const agents = ABOUT.agents.length;
  const speeds = all.filter((speed) => speed <= Math.max(20 * agents, length / 2));
  for (const speed of speeds) {
    menu.add(new Option(`${grouped(speed)}/s`, String(speed)));
  }
  const least = Math.max(USUAL_SPEED * agents, length / LONGEST_SECONDS);
  menu.selectedIndex = speeds.findIndex((speed) => speed >= least);
  menu.addEventListener("change", () => changeSpeed(player, 0));
  changeSpeed(player, 0);
}

/**
 * @param {Player} player
 * @param {EventKind | "step"} kind
 * @param {string[]} keys
 */
function addJumps(player, kind, keys) {
  const group = addChild(byId("jumps"), "span");
  for (const forward of [false, true]) {
    const button = addChild(group, "button", forward ? `${kind} ›` : "‹");
    const label = `${forward ? "Next" : "Previous"} ${kind}`;
    button.setAttribute("aria-label", label);
    button.title = `${label} (${keys[Number(forward)]})`;
    button.addEventListener("click", () => player.jump(kind, forward));
    // A button that were disabled outright would drop the focus.
    player.watch(({ step }) => {
      const isLast = player.run.eventFrom(kind, step, forward) === undefined;
      button.setAttribute("aria-disabled", String(isLast));
    });
  }
}
