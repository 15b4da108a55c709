// A camera, framed as core/picture/camera/path.py frames a still.

/** @import {State, Vector} from "./data.js" */
import { ABOUT, STYLE } from "./data.js";
import { clamp, combine, dot, minus, plus, unit } from "./space.js";

/**
 * The point looked at, and half the picture's height there before any zoom.
 * @typedef {{target: Vector, reach: number}} Frame
 */

export class Camera {
  /**
   * @param {State} state
   * @param {[number, number]} size In CSS pixels.
   * @param {boolean} captioned Whether room is kept below the picture, as for a fault.
   */
  constructor(state, size, captioned) {
    this.isFlat = state.view === "flat";
    this.perspective = state.projection === "perspective" && !this.isFlat;
    this.axes = this.isFlat ? axesFrom(180, 90) : axesFrom(state.azimuth, state.elevation);
    this.hasDepth = state.depth === "on" && !this.isFlat;
    this.zoom = state.zoom;
    this.size = size;
    this.aspect = size[0] / size[1];
    const taken = captioned ? STYLE.sizes.captionRoom * Math.min(this.aspect, 1) : 0;
    this.room = [this.aspect * ABOUT.margin, (1 - taken / 2) * ABOUT.margin];
    /** How far above the picture's centre the target appears, in half heights. */
    this.lift = taken / 2;
    /** @type {Frame} */
    this.frame = { target: [0, 0, 0], reach: 1 };
  }

  get halfHeight() {
    return this.frame.reach / this.zoom;
  }

  /** One over the distance of the eye from the target; 0 if the projection is parallel. */
  get nearness() {
    return this.perspective ? STYLE.sizes.tangent / this.frame.reach : 0;
  }

  /** Towards the light, which turns with the camera. */
  get light() {
    return this.isFlat ? this.axes[2] : unit(combine(this.axes, [-0.45, 0.75, 0.5]));
  }

  /** How many fit along the picture's shorter side. */
  get tilesAcross() {
    return 2 * this.halfHeight * Math.min(1, this.aspect);
  }

  /** Of outlines, in world units. */
  get lineWidth() {
    return clamp(this.tilesAcross * Math.max(0.0026, 1.4 / Math.min(...this.size)), 0.012, 0.06);
  }

  /** How much agents and marks are enlarged, so that they show beside many tiles. */
  get emphasis() {
    const side = this.halfHeight * Math.min(1, this.aspect) * STYLE.sizes.crowded;
    const share = clamp(10 / Math.min(...this.size), 0.024, 0.03);
    return STYLE.sizes.numbered * Math.max(1, (side * share) / STYLE.sizes.agent);
  }

  /**
   * The frame that a render of tiles at these points has.
   * @param {Vector[]} points
   * @returns {Frame}
   */
  fit(points) {
    const slope = this.perspective ? STYLE.sizes.tangent : 0;
    const [x, y, z] = this.axes.map((axis, index) => {
      let low = Infinity;
      let high = -Infinity;
      for (const point of points) {
        // In perspective a nearer point needs more room to its side.
        const spread = slope * dot(point, this.axes[2]) * (this.room[index] ?? 0);
        low = Math.min(low, dot(point, axis) - spread);
        high = Math.max(high, dot(point, axis) + spread);
      }
      return (low + high) / 2;
    });
    const target = combine(this.axes, [x, y, z]);
    return { target, reach: this.reachFor(points, target) };
  }

  /**
   * @param {Vector[]} points
   * @param {Vector} target
   */
  reachFor(points, target) {
    const slope = this.perspective ? STYLE.sizes.tangent : 0;
    const [right, up, back] = this.axes;
    let reach = 1.5;
    for (const point of points) {
      const offset = minus(point, target);
      const across = (Math.abs(dot(offset, right)) + STYLE.sizes.tile) / this.room[0];
      const upward = (Math.abs(dot(offset, up)) + STYLE.sizes.tile) / this.room[1];
      reach = Math.max(reach, Math.max(across, upward) + slope * dot(offset, back));
    }
    return reach;
  }

  /**
   * From a point to the eye, of length 1.
   * @param {Vector} point
   */
  towards(point) {
    return unit(plus(this.axes[2], minus(this.frame.target, point), this.nearness));
  }

  /**
   * Where a point appears, in CSS pixels from the top left corner.
   * @param {Vector} point
   */
  project(point) {
    const offset = minus(point, this.frame.target);
    const [x, y, z] = this.axes.map((axis) => dot(offset, axis));
    const half = this.size[1] / 2;
    const scale = half / this.halfHeight / (1 - z * this.nearness);
    return [this.size[0] / 2 + x * scale, half * (1 - this.lift) - y * scale];
  }

  /**
   * The point that appears at a pixel and is as deep as the target.
   * @param {number} left
   * @param {number} top
   */
  unproject(left, top) {
    const half = this.size[1] / 2;
    const scale = this.halfHeight / half;
    const x = (left - this.size[0] / 2) * scale;
    const y = (half * (1 - this.lift) - top) * scale;
    return plus(this.frame.target, combine(this.axes, [x, y, 0]));
  }
}

/**
 * Right, up and back, for a camera at this bearing and height in degrees.
 * @param {number} azimuth
 * @param {number} elevation
 * @returns {Vector[]}
 */
function axesFrom(azimuth, elevation) {
  const a = (azimuth * Math.PI) / 180;
  const e = (elevation * Math.PI) / 180;
  return [
    [-Math.cos(a), Math.sin(a), 0],
    [-Math.sin(a) * Math.sin(e), -Math.cos(a) * Math.sin(e), Math.cos(e)],
    [Math.sin(a) * Math.cos(e), Math.cos(a) * Math.cos(e), Math.sin(e)],
  ];
}
