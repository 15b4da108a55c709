// A number for each node that ever matters, so that a step's tiles are a plain array.

/** @import {Vector} from "./data.js" */
import { STYLE } from "./data.js";
import { ORIGIN, plus } from "./space.js";

const KEY_REACH = 2 ** 16;

/** @param {Vector} node */
function keyOf(node) {
  const x = node[0] - ORIGIN[0];
  const y = node[1] - ORIGIN[1];
  const z = node[2] - ORIGIN[2];
  const isNear = Math.max(Math.abs(x), Math.abs(y), Math.abs(z)) < KEY_REACH;
  // Numbers are much the quicker keys, but only so many fit a double.
  return isNear ? (z * 2 * KEY_REACH + y) * 2 * KEY_REACH + x : `${x},${y},${z}`;
}

export class Places {
  /** @type {Vector[]} */
  nodes = [];
  /** @type {Map<number | string, number>} */
  #numbers = new Map();
  /** @type {(number[] | null)[]} */
  #neighbours = [];

  /**
   * The node's place, which is made if need be.
   * @param {Vector} node
   */
  add(node) {
    const key = keyOf(node);
    let place = this.#numbers.get(key);
    if (place === undefined) {
      place = this.nodes.length;
      this.nodes.push([node[0], node[1], node[2]]);
      this.#neighbours.push(null);
      this.#numbers.set(key, place);
    }
    return place;
  }

  /**
   * The node's place, or -1.
   * @param {Vector} node
   */
  find(node) {
    return this.#numbers.get(keyOf(node)) ?? -1;
  }

  /**
   * The place in each direction, or -1. The answer is kept, so all places must be added first.
   * @param {number} place
   */
  around(place) {
    this.#neighbours[place] ??= STYLE.normals.map((_, direction) =>
      this.find(plus(this.nodes[place], STYLE.offsets[direction])),
    );
    return this.#neighbours[place];
  }
}
