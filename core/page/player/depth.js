// Shade and the weights of lines, as core/picture/style/depth.py has them.

/** @import {Vector} from "./data.js" */
import { STYLE } from "./data.js";
import { clamp, dot, extent, plus } from "./space.js";

const DEPTH = STYLE.depth;
/** Four faces' shades are the digits of one number, to this base. */
export const SHADE_BASE = 64;
const LARGEST_BOX = 2 ** 26;

/**
 * The opacity of lines within a tile and between tiles, the heavy lines' width, and the facets'
 * contrast.
 * @param {number} tilesAcross
 */
export function linesFor(tilesAcross) {
  const rows = DEPTH.lines;
  const next = rows.findIndex(([across], index) => index > 0 && across >= tilesAcross);
  const [low, high] = next < 0 ? rows.slice(-2) : rows.slice(next - 1);
  const share = clamp((tilesAcross - low[0]) / (high[0] - low[0]), 0, 1);
  return low.map((value, index) => value + (high[index] - value) * share).slice(1);
}

export class Sky {
  /** @type {Vector} */
  #low = [0, 0, 0];
  /** @type {Vector} */
  #strides;
  /** @type {Uint8Array | Set<number>} */
  #solid;
  /** For each ray, how far along the keys it looks, and how much a tile there counts. */
  #rays;

  /**
   * @param {Vector[]} nodes Those of the solids.
   * @param {boolean} isApart Then layers do not shade each other.
   */
  constructor(nodes, isApart) {
    const reach = extent(DEPTH.offsets.flat(2).map(Math.abs))[1];
    const [width, length, height] = [0, 1, 2].map((axis) => {
      const [low, high] = extent(nodes.map((node) => node[axis]));
      this.#low[axis] = low - reach;
      return Math.max(high - low, 0) + 2 * reach + 1;
    });
    this.#strides = [1, width, width * length];
    const size = width * length * height;
    const keys = nodes.map((node) => this.#key(node));
    this.#solid = size > LARGEST_BOX ? new Set(keys) : new Uint8Array(size);
    if (this.#solid instanceof Uint8Array) {
      for (const key of keys) {
        this.#solid[key] = 1;
      }
    }
    this.#rays = DEPTH.weights.map((_, ray) =>
      DEPTH.offsets
        .map((offsets, far) => ({ offset: offsets[ray], strength: DEPTH.strengths[far] }))
        .filter(({ offset }) => !isApart || offset[2] === 0)
        .map(({ offset, strength }) => ({ delta: dot(offset, this.#strides), strength })),
    );
  }

  /** @param {Vector} node */
  #key(node) {
    return dot(plus(node, this.#low, -1), this.#strides);
  }

  /**
   * How far each face of the tile there goes towards the look's shade.
   * @param {Vector} node
   */
  shades(node) {
    const key = this.#key(node);
    const solid = this.#solid;
    const hidden = new Array(12).fill(0);
    for (let ray = 0; ray < this.#rays.length; ray++) {
      for (const { delta, strength } of this.#rays[ray]) {
        if (solid instanceof Set ? solid.has(key + delta) : solid[key + delta]) {
          const weights = DEPTH.weights[ray];
          for (let face = 0; face < 12; face++) {
            hidden[face] += strength * weights[face];
          }
          break;
        }
      }
    }
    return hidden.map((part) => {
      const share = clamp((part - DEPTH.open) / (DEPTH.closed - DEPTH.open), 0, 1);
      return DEPTH.darkest * share * Math.sqrt(share);
    });
  }
}

/**
 * Twelve shades as three numbers, for the tile shader.
 * @param {number[]} shades
 * @returns {Vector}
 */
export function packedShades(shades) {
  /** @type {Vector} */
  const numbers = [0, 0, 0];
  shades.forEach((shade, face) => {
    numbers[face >> 2] += Math.round(shade * (SHADE_BASE - 1)) * SHADE_BASE ** (face & 3);
  });
  return numbers;
}
