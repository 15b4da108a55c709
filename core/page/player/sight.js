// What lies along a line of sight: the tile under the pointer, and those before an agent.

/** @import {Camera} from "./camera.js" */
/** @import {Vector} from "./data.js" */
/** @import {Scene} from "./scene.js" */
import { STYLE } from "./data.js";
import { dot, minus, plus } from "./space.js";

/** As in core/picture/camera/occlusion.py: a tile covers a disk of this radius, and is tested at spots. */
const [COVER, SPOT] = [0.57, 0.4];

/**
 * Whether next to nothing could be seen of a tile at `point`.
 * @param {Camera} camera
 * @param {Scene} scene
 * @param {Vector} point
 */
export function isHidden(camera, scene, point) {
  const sight = camera.towards(point);
  /** @type {number[][]} */
  const covers = [];
  for (const tile of scene.solids) {
    const offset = minus(tile.point, point);
    const depth = dot(offset, sight);
    if (depth > 0.2 && dot(offset, offset) - depth ** 2 < (COVER + SPOT) ** 2) {
      const aside = plus(offset, sight, -depth);
      covers.push([dot(aside, camera.axes[0]), dot(aside, camera.axes[1])]);
    }
  }
  let free = 0;
  for (let eighth = 0; eighth < 8; eighth++) {
    const x = SPOT * Math.cos((eighth * Math.PI) / 4);
    const y = SPOT * Math.sin((eighth * Math.PI) / 4);
    if (!covers.some((cover) => Math.hypot(cover[0] - x, cover[1] - y) < COVER)) {
      free += 1;
    }
  }
  return free < 2;
}

/**
 * The places of the solids that stand between the eye and these points.
 * @param {Camera} camera
 * @param {Scene} scene
 * @param {Vector[]} points
 */
export function screening(camera, scene, points) {
  const sights = points.map((point) => camera.towards(point));
  const found = scene.solids.filter((tile) =>
    points.some((point, index) => {
      const offset = minus(tile.point, point);
      const depth = dot(offset, sights[index]);
      return depth > 0.2 && dot(offset, offset) - depth ** 2 < STYLE.sizes.window ** 2;
    }),
  );
  return found.map((tile) => tile.place);
}

/**
 * The foremost of these things whose tile shape covers a pixel.
 * @template {{point: Vector}} Thing
 * @param {Camera} camera
 * @param {Thing[]} things
 * @param {number} left
 * @param {number} top
 */
export function foremost(camera, things, left, top) {
  const start = camera.unproject(left, top);
  const sight = camera.towards(start);
  const eye = camera.nearness ? 1 / (camera.nearness * dot(sight, camera.axes[2])) : Infinity;
  let nearest = -Infinity;
  let found = null;
  for (const thing of things) {
    const offset = minus(start, thing.point);
    if (dot(offset, offset) - dot(offset, sight) ** 2 < STYLE.sizes.tile ** 2) {
      const height = camera.isFlat ? meetHexagon(offset) : meetSolid(offset, sight);
      if (height > nearest && height < eye) {
        nearest = height;
        found = thing;
      }
    }
  }
  return found;
}

/**
 * How far towards the eye a line through `offset` leaves the tile; -Infinity if it misses.
 * @param {Vector} offset
 * @param {Vector} sight
 */
function meetSolid(offset, sight) {
  let enters = -Infinity;
  let leaves = Infinity;
  for (const normal of STYLE.normals) {
    const slant = dot(normal, sight) || Number.MIN_VALUE;
    const height = (0.5 - dot(normal, offset)) / slant;
    if (slant > 0) {
      leaves = Math.min(leaves, height);
    } else {
      enters = Math.max(enters, height);
    }
  }
  return enters <= leaves ? leaves : -Infinity;
}

/** @param {Vector} offset */
function meetHexagon(offset) {
  const isInside = STYLE.normals.every((normal) => normal[2] || dot(normal, offset) <= 0.5);
  return isInside ? -offset[2] : -Infinity;
}
