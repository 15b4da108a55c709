// The colours that a still of a step has, from Python's palettes.
//
// Fragments are found here, since those of every step would take Python minutes.

/** @import {Look, State, Vector} from "./data.js" */
/** @import {Run} from "./run.js" */
import { annotated, STYLE } from "./data.js";
import { extent, modulo } from "./space.js";

/**
 * @param {Run} run
 * @param {number[]} stays All that hold at the step, ascending.
 * @param {State} state
 * @param {Look} look
 * @param {Map<number, number>} kept The category that each stay had last; it is brought up to date.
 * @returns {Vector[]}
 */
export function colourTiles(run, stays, state, look, kept) {
  const colours = unpainted(run, stays, state, look, kept);
  /** @type {Map<number, Vector | null>} */
  const painted = new Map();
  for (const { colour, places } of annotated("paint")) {
    for (const { place } of run.rowsAt(places[0], state.step)) {
      painted.set(place, colour);
    }
  }
  return stays.map((stay, row) => painted.get(run.tiles.place[stay]) ?? colours[row]);
}

/** @type {typeof colourTiles} */
function unpainted(run, stays, { colour: mode, field, step }, look, kept) {
  const { moves, towers, levels } = run.columns;
  if (levels.length) {
    return stays.map((stay) => look.data[levels[stay]]);
  }
  if (mode === "layer" || mode === "moves") {
    const values = stays.map((stay) => (mode === "layer" ? run.nodeOf(stay)[2] : moves[stay]));
    const [least, high] = extent(values);
    const low = mode === "layer" ? least : 0;
    const ramp = look.ramps[Math.min(high - low, 2)];
    const stride = high > low ? 1 / (high - low) : 0;
    return values.map((value) => ramp[roundToEven((value - low) * stride * (ramp.length - 1))]);
  }
  if (mode === "type") {
    const types = run.typesAt(step);
    const { palette, ofType } = look.types[field];
    return stays.map((stay) => palette[ofType[types.get(stay) ?? 0]]);
  }
  if (mode === "tower") {
    return stays.map((stay) => look.towers[towers[stay]]);
  }
  if (mode === "fragment") {
    categorise(run, stays, look.categories.length, kept);
    return stays.map((stay) => look.categories[kept.get(stay) ?? 0]);
  }
  return stays.map(() => look.plain);
}

/**
 * As numpy rounds.
 * @param {number} value
 */
function roundToEven(value) {
  return value % 1 === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}

/**
 * Each as its stays, the oldest first.
 * @param {Run} run
 * @param {number[]} stays
 */
function fragmentsOf(run, stays) {
  const left = new Map(stays.map((stay) => [run.tiles.place[stay], stay]));
  const fragments = [];
  for (const [start, oldest] of left) {
    const fragment = [oldest];
    left.delete(start);
    for (const stay of fragment) {
      run.places.around(run.tiles.place[stay]).forEach((place, direction) => {
        const other = STYLE.offsets[direction][2] ? undefined : left.get(place);
        if (other !== undefined) {
          left.delete(place);
          fragment.push(other);
        }
      });
    }
    fragments.push(fragment);
  }
  return fragments;
}

/**
 * A fragment keeps the category of its oldest tile, unless another in its layer has that.
 * Layers take the even and the odd categories in turn.
 * @param {Run} run
 * @param {number[]} stays
 * @param {number} count
 * @param {Map<number, number>} kept
 */
function categorise(run, stays, count, kept) {
  const fragments = fragmentsOf(run, stays).map((members) => ({
    members,
    before: kept.get(members[0]) ?? -1,
  }));
  fragments.sort(
    (a, b) => Number(a.before < 0) - Number(b.before < 0) || b.members.length - a.members.length,
  );
  kept.clear();
  /** @type {Map<number, number[]>} */
  const usesByLayer = new Map();
  for (const { members, before } of fragments) {
    const z = run.nodeOf(members[0])[2];
    const uses = usesByLayer.get(z) ?? new Array(count).fill(0);
    const allowed = Array.from({ length: count / 2 }, (_, turn) => modulo(z + 2 * turn, count));
    const least = Math.min(...allowed.map((category) => uses[category]));
    const pick = [before, ...allowed].find((category) => uses[category] === least) ?? 0;
    uses[pick] += 1;
    usesByLayer.set(z, uses);
    for (const stay of members) {
      kept.set(stay, pick);
    }
  }
}
