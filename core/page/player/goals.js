// Where tiles are to go: a wire tile each, or all together a ghost, as in core/picture/style/goals.py.

/** @import {Kind, State} from "./data.js" */
/** @import {Scene} from "./scene.js" */
import { ABOUT, STYLE } from "./data.js";

/** @typedef {{place: number, kind: Kind, isGhost: boolean, faces: number}} Goal */

/**
 * @param {Scene} scene
 * @param {State} state
 * @param {{kind: Kind, places: number[]}[]} things
 * @returns {Goal[]}
 */
export function goalsOf(scene, { targets, step }, things) {
  const style = targets === "auto" ? ABOUT.goals.style : targets;
  const isGhost = style === "ghost";
  if (style === "off" || (isGhost && step < ABOUT.goals.since)) {
    return [];
  }
  return things
    .filter(({ kind }) => kind.solid === "wire")
    .flatMap(({ kind, places }) => {
      const body = new Set(isGhost ? places : []);
      return places
        .filter((place) => !(isGhost && scene.tiled[place]))
        .map((place) => ({ place, kind, isGhost, faces: outerFaces(scene, place, body) }))
        .filter((goal) => goal.faces);
    });
}

/**
 * @param {Scene} scene
 * @param {number} place
 * @param {Set<number>} body
 */
function outerFaces(scene, place, body) {
  const around = scene.run.places.around(place);
  return around.reduce((faces, other, face) => faces | (body.has(other) ? 0 : 1 << face), 0);
}

/** @type {(goal: Goal, look: import("./data.js").Look) => import("./data.js").Vector} */
export const goalColour = ({ kind, isGhost }, look) =>
  (isGhost ? STYLE.looks.talk : look).things[kind.name];
