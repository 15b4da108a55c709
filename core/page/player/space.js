// Arithmetic on vectors, and the way from nodes to points in space.

/** @import {Vector} from "./data.js" */
import { ABOUT, STYLE } from "./data.js";

/** Points are measured from this node, so that single precision serves wherever the shape is. */
export const ORIGIN = ABOUT.agents[0].node;

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vector, b: Vector, times?: number) => Vector} */
export const plus = (a, b, times = 1) => [
  a[0] + times * b[0],
  a[1] + times * b[1],
  a[2] + times * b[2],
];

/** @type {(a: Vector, b: Vector) => Vector} */
export const minus = (a, b) => plus(a, b, -1);

/** @type {(a: Vector, b: Vector, share: number) => Vector} */
export const mix = (a, b, share) => plus(a, minus(b, a), share);

/** @type {(a: Vector) => Vector} */
export const unit = (a) => plus([0, 0, 0], a, 1 / Math.hypot(...a));

/** @type {(rows: Vector[], weights: Vector) => Vector} */
export const combine = (rows, [a, b, c]) => [
  a * rows[0][0] + b * rows[1][0] + c * rows[2][0],
  a * rows[0][1] + b * rows[1][1] + c * rows[2][1],
  a * rows[0][2] + b * rows[1][2] + c * rows[2][2],
];

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/**
 * Never negative, as in Python.
 * @type {(value: number, divisor: number) => number}
 */
export const modulo = (value, divisor) => ((value % divisor) + divisor) % divisor;

/**
 * @param {Vector} node
 * @param {number} explode
 */
export function pointOf(node, explode) {
  const offset = minus(node, ORIGIN);
  const point = combine(STYLE.basis, offset);
  point[2] += explode * offset[2];
  return point;
}

/**
 * The least and the greatest. Spreading so many values into `Math.min` would overflow the stack.
 * @param {Iterable<number>} values
 */
export function extent(values) {
  let low = Infinity;
  let high = -Infinity;
  for (const value of values) {
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return [low, high];
}

/**
 * How many of the ascending `values` are at most `limit`.
 * @param {ArrayLike<number>} values
 * @param {number} limit
 */
export function countUpTo(values, limit) {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] <= limit) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}
