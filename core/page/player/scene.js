// The tiles that stand at one step: where, in which colour, and with which faces open.

/** @import {State, Vector} from "./data.js" */
/** @import {Run} from "./run.js" */
import { colourTiles } from "./colouring.js";
import { ABOUT, annotated, STYLE } from "./data.js";
import { packedShades, Sky } from "./depth.js";
import { countUpTo, extent, pointOf } from "./space.js";

/**
 * @typedef {object} Tile
 * @property {number} stay Or -1 for a thing that is as solid as a tile.
 * @property {number} place
 * @property {Vector} point
 * @property {Vector} colour
 * @property {number} open A bit for each face that no neighbour covers.
 * @property {Vector} [shades] Once they have been asked for.
 */

/**
 * Equal for states that have the same scene. Most steps move only an agent.
 * @param {Run} run
 * @param {State} state
 */
export function sceneKey(run, { step, look, colour, field, cutaway, explode }) {
  const isRestless =
    colour === "type" || ABOUT.annotations.some(({ kind }) => kind === "paint" || kind === "hide");
  const moment = isRestless ? step : countUpTo(run.changes, step);
  return [moment, look, colour, field, cutaway, explode].join();
}

export class Scene {
  /** @type {Sky | null} */
  #sky = null;

  /**
   * @param {Run} run
   * @param {State} state
   * @param {Map<number, number>} categories Fragments keep these where they can.
   * @param {number[]} screened The places of the solids that are see-through.
   */
  constructor(run, state, categories, screened = []) {
    const stays = run.tiles.during(state.step);
    const look = STYLE.looks[state.look];
    const colours = colourTiles(run, stays, state, look, categories);
    this.run = run;
    this.explode = state.explode;
    this.categories = categories;
    const hiding = annotated("hide").flatMap(({ places }) => run.rowsAt(places[0], state.step));
    /** The places at which nothing is shown but agents. */
    this.hidden = new Set(hiding.map(({ place }) => place));
    const isOutside = outsideCutaway(run, stays, state.cutaway);
    /** @type {(stay: number) => boolean} */
    this.isKept = (stay) => isOutside(stay) && !this.hidden.has(run.tiles.place[stay]);
    /** For each place: 0 if it is empty, 1 if its tile is cut away, 2 if that is shown. */
    this.tiled = new Uint8Array(run.places.nodes.length);
    for (const stay of stays) {
      this.tiled[run.tiles.place[stay]] = this.isKept(stay) ? 2 : 1;
    }
    const blocks = run.things
      .filter(([kind]) => kind.solid === "block")
      .flatMap(([kind, own]) => own.placesAt(state.step).map((place) => ({ kind, place })))
      .filter(({ place }) => !this.hidden.has(place));
    /** For each place: 1 if something solid is shown there. */
    this.solid = this.tiled.map((tiled) => tiled >> 1);
    for (const { place } of blocks) {
      this.solid[place] = 1;
    }
    for (const place of screened) {
      this.solid[place] = 0;
    }
    /**
     * Those outside the cutaway.
     * @type {Tile[]}
     */
    this.tiles = [];
    stays.forEach((stay, row) => {
      const place = run.tiles.place[stay];
      if (this.tiled[place] === 2) {
        this.tiles.push(this.#tile(stay, place, colours[row]));
      }
    });
    const all = this.tiles.concat(
      blocks.map(({ kind, place }) => this.#tile(-1, place, look.things[kind.name])),
    );
    this.solids = all.filter(({ place }) => this.solid[place]);
    this.screened = all.filter(({ place }) => !this.solid[place]);
    this.surface = this.solids.filter((tile) => tile.open);
  }

  /**
   * @param {number} stay
   * @param {number} place
   * @param {Vector} colour
   */
  #tile(stay, place, colour) {
    return { stay, place, point: this.pointAt(place), colour, open: this.openFaces(place) };
  }

  /** @param {Tile} tile */
  shadesOf(tile) {
    const { nodes } = this.run.places;
    this.#sky ??= new Sky(
      this.solids.map(({ place }) => nodes[place]),
      this.explode > 0,
    );
    tile.shades ??= packedShades(this.#sky.shades(nodes[tile.place]));
    return tile.shades;
  }

  /** @param {number} place */
  pointAt(place) {
    return pointOf(this.run.places.nodes[place], this.explode);
  }

  /** @param {number} place */
  openFaces(place) {
    const around = this.run.places.around(place);
    let open = 0;
    for (let direction = 0; direction < around.length; direction++) {
      const isApart = this.explode > 0 && STYLE.offsets[direction][2] !== 0;
      if (isApart || !this.solid[around[direction]]) {
        open |= 1 << direction;
      }
    }
    return open;
  }
}

/**
 * @param {Run} run
 * @param {number[]} stays
 * @param {string} side
 * @returns {(stay: number) => boolean}
 */
function outsideCutaway(run, stays, side) {
  if (side === "none") {
    return () => true;
  }
  const axis = side === "south" || side === "north" ? 1 : 0;
  const sign = side === "west" || side === "north" ? 1 : -1;
  /** @param {number} stay */
  const along = (stay) => sign * run.nodeOf(stay)[axis];
  const [low, high] = extent(stays.map(along));
  return (stay) => 2 * along(stay) <= low + high;
}
