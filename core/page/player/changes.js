// Which tiles were just placed, and where others were just lifted.

/** @import {Scene} from "./scene.js" */
import { ABOUT, IS_TEAM } from "./data.js";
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
 * @param {number} step The scene's.
 * @param {number} time That of the playback, which is a little ahead.
 * @param {number} life
 */
export function fadingChanges(scene, step, time, life) {
  const { run } = scene;
  // The changes of one beat appear together, as it ends.
  /** @param {number} index */
  const age = (index) => Math.max(time - run.beatAround(run.changes[index] - 1)[1], 0);
  const end = countUpTo(run.changes, step);
  let start = end;
  while (start > Math.max(end - MOST_FADING, 0) && age(start - 1) < life) {
    start -= 1;
  }
  return changesAmong(scene, start, end, step, (index) =>
    Math.min(1 - age(index) / life, 1 - (end - 1 - index) / MOST_FADING),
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
  // Among several agents a shift always begins with a pickup.
  const beginsByPlacing = !IS_TEAM && ABOUT.agents[0].carrying;
  while (start > 0 && (tiles.since[changed[start]] === changes[start]) !== beginsByPlacing) {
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
 * @param {number} step
 * @param {(index: number) => number} strength
 */
function changesAmong(scene, start, end, step, strength) {
  const { changed, tiles } = scene.run;
  const found = noChanges();
  for (let index = start; index < end; index++) {
    const stay = changed[index];
    const place = tiles.place[stay];
    if (step < tiles.until[stay]) {
      found.placed.set(stay, strength(index));
    } else if (!scene.tiled[place] && scene.isKept(stay)) {
      found.lifted.set(place, strength(index));
    }
  }
  return found;
}
