// What Python wrote into the page: see packing.py, style.py and opening.py.

/** @typedef {[number, number, number]} Vector A node, a point, or a colour from 0 to 1. */
/** @typedef {{node: Vector, carrying: boolean, held: number, lastStep: number}} Agent */
/** @typedef {{title: string, sentence: string}} Phase */
/** @typedef {"round" | "shift" | "projection" | "case"} EventKind */
/** @typedef {"look" | "colour" | "field" | "cutaway" | "projection" | "view" | "changes" | "targets" | "depth"} ChoiceName */
/** @typedef {{palette: Vector[], names: string[], ofType: number[]}} TypeKey See colouring.py. */
/** @typedef {"azimuth" | "elevation" | "zoom" | "explode" | "trail"} NumberName */
/** @typedef {"marks" | "box" | "see_through"} SwitchName */
/** @typedef {[number, number]} Rows Where a table begins and ends: see tables.py. */

/** @typedef {{text: string, outlines: string, width: number, box: number[]}} Lettering In ems. */

/**
 * See core/picture/annotations/forms.py.
 * @typedef {{style: string, radius: number, width: number, is_round: boolean, bars: number[][][]}} Part
 * @typedef {{size: number, parts: Part[], drop: number}} Sign
 * @typedef {{style: string, radius: number, taper: number, head: number[] | null}} Pen
 */

/**
 * @typedef {object} Annotation
 * @property {"paint" | "outline" | "hide" | "arrow" | "label"} kind
 * @property {Lettering | null} line A label's.
 * @property {Vector | null} colour
 * @property {Rows[]} places A row's detail is the agent that it goes with, or -1.
 * @property {Rows} vacancies What is outlined even if it is empty.
 * @property {number[]} agents Those that it hides.
 */

/**
 * All that decides the picture but its frame, by the names of the render settings.
 * @typedef {Record<ChoiceName, string> & Record<NumberName | "step", number>
 *   & Record<SwitchName, boolean>} State
 */

/**
 * @typedef {Record<"ground" | "ink" | "outline" | "plain" | "agent" | "halo" | "carried" | "fault"
 *   | "placed" | "paled" | "vacated" | "bar" | "track" | "shade", Vector>
 *   & Record<"ramp" | "categories" | "towers" | "agents" | "numerals" | "data", Vector[]>
 *   & {things: Record<string, Vector>, ramps: Vector[][], types: Record<string, TypeKey>}} Look
 */

/**
 * A kind of thing on a node besides tiles.
 * @typedef {object} Kind
 * @property {string} name
 * @property {string} title What the algorithm calls it.
 * @property {string} key
 * @property {number | null} value Which type of tile it is, if it is one.
 * @property {"wire" | "block" | "badge" | "tint"} solid
 * @property {[number, number]} rows Where its stays begin and end in their table.
 * @property {boolean} isSensed
 * @property {number | null} mostHeld If it is what agents hold: how many one can.
 */

/**
 * @typedef {object} About
 * @property {string} algorithm
 * @property {Agent[]} agents At the start.
 * @property {boolean} planar
 * @property {number} tileCount At the start.
 * @property {number} tileStays So many rows of the table of stays, the first, are of tiles.
 * @property {Kind[]} kinds
 * @property {Record<string, {rows: Rows, shell: "ghost" | "wire", colours: Record<string, Vector>}[]>}
 *   goals For each choice of `targets`.
 * @property {{sources: Rows, targets: Rows}} shifts
 * @property {Phase[]} phases
 * @property {number[]} phaseRanks Which colour each phase has.
 * @property {Phase} start
 * @property {Phase} end
 * @property {string} fault
 * @property {number} culprit The agent at fault.
 * @property {string} refusal Why the step at fault was tried, if it was not taken.
 * @property {string} noReasons What stands in place of the rules that were asked.
 * @property {string[]} states
 * @property {Record<string, number>} stageEnds
 * @property {Record<number, Phase>} stages By the step at which one ends.
 * @property {{title: string, ends: string[]} | null} bar The scale of the user's data.
 * @property {number} margin
 * @property {Annotation[]} annotations
 */

/**
 * @typedef {object} Style
 * @property {string} stepName A regular expression.
 * @property {boolean} isCrowd Whether the agents are drawn alike, and never as rings.
 * @property {string[]} ordinals
 * @property {string[]} actions By their codes. The first twelve are the directions.
 * @property {string[]} actionNames As they are told, with a type's fields for its number.
 * @property {Vector[]} offsets
 * @property {[number, number][]} hands What each action adds to tiles carried and things held.
 * @property {Vector[]} basis
 * @property {Vector[]} normals
 * @property {Record<string, Vector[][]>} solids For each view, the corners of a tile's faces.
 * @property {Record<string, Look>} looks
 * @property {Record<"lifted" | "chosen" | "wire" | "ghost" | "clear" | "target" | "vacant", [number, number]>} shells
 *   Opacity, and line width.
 * @property {Record<string, Sign>} signs
 * @property {Record<string, Pen[]>} pens
 * @property {string} families The fonts for plain text.
 * @property {string[]} compass
 * @property {Record<SwitchName, string>} switches
 * @property {{offsets: Vector[][], strengths: number[]}
 *   & Record<"weights" | "lines" | "beside", number[][]>
 *   & Record<"open" | "closed" | "darkest" | "jump" | "radius", number>} depth
 * @property {Record<ChoiceName, Record<string, string>>} choices
 * @property {Record<NumberName, [number, number]>} bounds
 * @property {Omit<State, "step">} defaults
 * @property {Record<"agent" | "captionRoom" | "edgeOn" | "folded" | "halfFace" | "loadLines"
 *   | "ride" | "shell" | "tangent" | "tile" | "window" | "head" | "headShare" | "middle" | "type"
 *   | "cell" | "gap" | "slack" | "numbered" | "crowded", number>} sizes
 * @property {Record<"ambient" | "contrast" | "core" | "glow" | "hidden" | "rim", number>} light
 */

/**
 * @typedef {"actions" | "actors" | "phases" | "states" | "meetings" | "partners" | "beats"
 *   | "nodes" | "numbers" | "since" | "ended" | "until" | "towers" | "moves" | "levels"
 *   | "tableNodes" | "tableDetails" | "tableSince" | "tableUntil"
 *   | "reasons" | "reasonTexts" | EventKind} ColumnName
 */
/** @typedef {InstanceType<(typeof COLUMN_TYPES)[keyof typeof COLUMN_TYPES]>} Column */
/** @typedef {Record<ColumnName, Column>} Columns */

const COLUMN_TYPES = {
  u1: Uint8Array,
  u2: Uint16Array,
  u4: Uint32Array,
  i1: Int8Array,
  i2: Int16Array,
  i4: Int32Array,
  f8: Float64Array,
};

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
export const HAS_FIELDS = Object.keys(STYLE.choices.field).length > 1;

/**
 * What a choice changes. A field goes with the colouring by type, and with no other.
 * @param {ChoiceName} name
 * @param {string} value
 * @returns {Partial<State>}
 */
export function choosing(name, value) {
  if (name === "field" && value) {
    return { field: value, colour: "type" };
  }
  return name === "colour" && value !== "type" ? { colour: value, field: "" } : { [name]: value };
}

/** @param {Annotation["kind"]} kind */
export const annotated = (kind) => ABOUT.annotations.filter((each) => each.kind === kind);
export const HIDDEN_AGENTS = new Set(ABOUT.annotations.flatMap(({ agents }) => agents));

/** @returns {Promise<Columns>} */
export async function unpackColumns() {
  const entries = Object.entries(DATA.columns).map(async ([name, { type, data }]) => [
    name,
    new COLUMN_TYPES[type](await inflate(data)),
  ]);
  return Object.fromEntries(await Promise.all(entries));
}

/** @type {({rows: string[][], places: string[]} | null)[] | undefined} */
let reasonList;

/**
 * Why a step was taken. The texts are packed, since they repeat themselves.
 * @param {Columns} columns
 * @param {number} step
 */
export function reasonAt(columns, step) {
  reasonList ??= JSON.parse(new TextDecoder().decode(columns.reasonTexts));
  return reasonList?.[columns.reasons[step]];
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
