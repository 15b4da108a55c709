// Which tiles were just placed, and where others were just lifted.

/** @import {Scene} from "./scene.js" */
import { ABOUT } from "./data.js";
import { countUpTo } from "./space.js";

/**
 * How strongly each is marked, from 0 to 1: placed tiles by stay, vacated nodes by place.
 * @typedef {{placed: Map<number, number>, lifted: Map<number, number>}} Changes
 */

/** More would make whole layers flash. */
const MOST_FADING = 40;

/** @returns {Changes} */
export function noChanges() {
  return { placed: new Map(), lifted: new Map() };
}

/**
 * Those of the last `life` steps, the older the fainter.
 * @param {Scene} scene
 * @param {number} time A step and a fraction.
 * @param {number} life
 */
export function fadingChanges(scene, time, life) {
  const steps = scene.run.changes;
  const end = countUpTo(steps, time);
  const start = Math.max(countUpTo(steps, time - life), end - MOST_FADING);
  return changesAmong(scene, start, end, time, (index) =>
    Math.min(1 - (time - steps[index]) / life, 1 - (end - 1 - index) / MOST_FADING),
  );
}

/**
 * Those since the latest shift began, as `--changes on` shows them in a still.
 * @param {Scene} scene
 * @param {number} step
 */
export function latestChanges(scene, step) {
  const { changes, changed, tiles } = scene.run;
  const end = countUpTo(changes, step);
  let start = Math.max(end - 1, 0);
  const isPlacement = tiles.since[changed[start]] === changes[start];
  if (start > 0 && isPlacement !== ABOUT.agents[scene.run.actor(step)].carrying) {
    start -= 1;
  }
  const found = changesAmong(scene, start, end, step, () => 1);
  // A tile that came and went within the shift leaves nothing to be seen.
  if (end - start === 2 && changed[start] === changed[start + 1]) {
    found.lifted.clear();
  }
  return found;
}

/**
 * @param {Scene} scene
 * @param {number} start
 * @param {number} end
 * @param {number} time
 * @param {(index: number) => number} strength
 */
function changesAmong(scene, start, end, time, strength) {
  const { changed, tiles } = scene.run;
  const found = noChanges();
  for (let index = start; index < end; index++) {
    const stay = changed[index];
    const place = tiles.place[stay];
    if (time < tiles.until[stay]) {
      found.placed.set(stay, strength(index));
    } else if (!scene.tiled[place] && scene.isKept(stay)) {
      found.lifted.set(place, strength(index));
    }
  }
  return found;
}
