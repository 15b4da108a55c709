// What Python wrote into the page: see packing.py, style.py and opening.py.

/** @typedef {[number, number, number]} Vector A node, a point, or a colour from 0 to 1. */
/** @typedef {{node: Vector, carrying: boolean, pebbles: number, lastStep: number}} Agent */
/** @typedef {{title: string, sentence: string}} Phase */
/** @typedef {"round" | "shift" | "projection" | "case"} EventKind */
/** @typedef {"look" | "colour" | "cutaway" | "projection" | "view" | "changes"} ChoiceName */
/** @typedef {"azimuth" | "elevation" | "zoom" | "explode"} NumberName */

/**
 * All that decides the picture but its frame, by the names of the render settings.
 * @typedef {Record<ChoiceName, string> & Record<NumberName | "step", number>} State
 */

/**
 * @typedef {Record<"ground" | "ink" | "outline" | "plain" | "agent" | "halo" | "carried" | "fault"
 *   | "goal" | "pebble" | "placed" | "paled" | "vacated" | "bar" | "track", Vector>
 *   & Record<"ramp" | "categories" | "towers" | "agents" | "numerals", Vector[]>} Look
 */

/**
 * @typedef {object} About
 * @property {string} algorithm
 * @property {Agent[]} agents At the start.
 * @property {boolean} planar
 * @property {boolean} sensesTargets
 * @property {number} pebbles How many an agent can hold.
 * @property {Phase[]} phases
 * @property {number[]} phaseRanks Which colour each phase has.
 * @property {Phase} start
 * @property {Phase} end
 * @property {string} fault
 * @property {number} culprit The agent at fault.
 * @property {string[]} states
 * @property {Vector[]} paint
 * @property {Vector[]} outline
 */

/**
 * @typedef {object} Style
 * @property {string[]} actions By their codes. The first twelve are the directions.
 * @property {Vector[]} offsets
 * @property {Vector[]} basis
 * @property {Vector[]} normals
 * @property {Record<string, Vector[][]>} solids For each view, the corners of a tile's faces.
 * @property {Record<string, Look>} looks
 * @property {Record<"lifted" | "chosen" | "goal", [number, number]>} shells Opacity, line width.
 * @property {Record<ChoiceName, Record<string, string>>} choices
 * @property {Record<NumberName, [number, number]>} bounds
 * @property {Omit<State, "step">} defaults
 * @property {Record<"agent" | "captionRoom" | "edgeOn" | "folded" | "halfFace" | "loadLines"
 *   | "pebble" | "ride" | "shell" | "tangent" | "tile", number>} sizes
 * @property {Record<"ambient" | "contrast" | "core" | "glow" | "hidden" | "rim", number>} light
 */

/**
 * @typedef {"actions" | "actors" | "phases" | "states" | "tiles" | "targets" | "pebbles"
 *   | "beats" | "paint" | "outline" | EventKind} ColumnName
 */
/** @typedef {Uint8Array | Uint16Array | Uint32Array | Float64Array} Column */
/** @typedef {Record<ColumnName, Column>} Columns */

const COLUMN_TYPES = { u1: Uint8Array, u2: Uint16Array, u4: Uint32Array, f8: Float64Array };

/**
 * @typedef {object} Data
 * @property {string} name
 * @property {boolean} embedded
 * @property {Record<ColumnName, {type: keyof typeof COLUMN_TYPES, data: string}>} columns
 * @property {About} about
 * @property {State} first
 * @property {{source: string, chosen: string, note: string}} command
 * @property {Style} style
 */

/** @type {Data} */
export const DATA = JSON.parse(document.getElementById("data")?.textContent ?? "");
export const ABOUT = DATA.about;
export const STYLE = DATA.style;
export const IS_TEAM = ABOUT.agents.length > 1;

/** @returns {Promise<Columns>} */
export async function unpackColumns() {
  const entries = Object.entries(DATA.columns).map(async ([name, { type, data }]) => [
    name,
    new COLUMN_TYPES[type](await inflate(data)),
  ]);
  return Object.fromEntries(await Promise.all(entries));
}

/** @param {string} base64 */
function inflate(base64) {
  const letters = atob(base64);
  const bytes = new Uint8Array(letters.length);
  for (let index = 0; index < bytes.length; index++) {
    bytes[index] = letters.charCodeAt(index);
  }
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).arrayBuffer();
}
