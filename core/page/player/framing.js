// When the frame moves. It rests while the shape fits, or the picture would sway with each step.

/** @import {Camera, Frame} from "./camera.js" */
/** @import {Vector} from "./data.js" */
import { dot, minus, mix } from "./space.js";

/** The shape may reach so far into the margin, or shrink so much, before the frame follows. */
const [MOST_FILL, LEAST_FILL] = [1.06, 0.8];
const GLIDE_SECONDS = 0.12;

export class Framing {
  /**
   * Where the frame is going; null if it is to fit the next picture.
   * @type {Frame | null}
   */
  goal = null;
  /**
   * Where it is.
   * @type {Frame | null}
   */
  shown = null;
  /**
   * The one that a render of the last picture has.
   * @type {Frame | null}
   */
  fitted = null;
  /** Whether the reader put it where it is. Then it follows nothing. */
  isPanned = false;
  /** Whether it follows every change at once, so that the picture is that of a render. */
  isExact = false;
  /** The aspect of the picture in which another reader chose the frame; 0 once that is met. */
  #sentAspect = 0;

  get isGliding() {
    return this.shown !== this.goal;
  }

  /**
   * @param {Frame | null} frame
   * @param {boolean} isPanned
   */
  put(frame, isPanned, sentAspect = 0) {
    this.#sentAspect = sentAspect;
    this.goal = frame;
    this.shown = frame;
    this.isPanned = isPanned && frame !== null;
  }

  refit() {
    this.goal = null;
    this.isPanned = false;
  }

  /**
   * @param {Camera} camera
   * @param {Vector[]} points All that is to be seen.
   * @param {number} seconds Since the last picture.
   */
  follow(camera, points, seconds) {
    const fitted = camera.fit(points);
    let goal = this.goal ?? fitted;
    if (this.isPanned && this.#sentAspect > camera.aspect + 0.01) {
      goal = widened(goal, camera, points, this.#sentAspect);
      this.shown = goal;
    }
    this.#sentAspect = 0;
    if (!this.isPanned) {
      const overflows = camera.reachFor(points, goal.target) > MOST_FILL * goal.reach;
      if (this.isExact || overflows || fitted.reach < LEAST_FILL * goal.reach) {
        goal = fitted;
      }
    }
    this.fitted = fitted;
    this.goal = goal;
    this.shown = glide(this.shown ?? goal, goal, 1 - Math.exp(-seconds / GLIDE_SECONDS));
    return this.shown;
  }
}

/**
 * So that a narrow picture has all the tiles that a wider one had.
 * @param {Frame} frame
 * @param {Camera} camera
 * @param {Vector[]} points
 * @param {number} aspect Of the wider one.
 * @returns {Frame}
 */
function widened({ target, reach }, camera, points, aspect) {
  let side = 0;
  for (const point of points) {
    side = Math.max(side, Math.abs(dot(minus(point, target), camera.axes[0])) + 1);
  }
  const needed = Math.min(side * camera.zoom, reach * aspect) / camera.aspect;
  return { target, reach: Math.max(reach, needed) };
}

/**
 * In halves of the picture's height.
 * @param {Frame} a
 * @param {Frame} b
 */
export function frameGap(a, b) {
  return Math.hypot(...minus(a.target, b.target), a.reach - b.reach) / b.reach;
}

/**
 * @param {Frame} from
 * @param {Frame} to
 * @param {number} share
 * @returns {Frame}
 */
function glide(from, to, share) {
  const next = {
    target: mix(from.target, to.target, share),
    reach: from.reach + (to.reach - from.reach) * share,
  };
  // After a leap along the run, a glide would show only empty space.
  return frameGap(next, to) < 0.002 || frameGap(from, to) > 1 ? to : next;
}
