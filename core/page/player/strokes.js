// A picture as the painter takes it. It follows the add-on's strokes.py and core/picture/annotations/solids.py.

/** @import {Camera} from "./camera.js" */
/** @import {Changes} from "./changes.js" */
/** @import {Agent, Kind, Look, Vector} from "./data.js" */
/** @import {Mark, Strokes} from "./painter.js" */
/** @import {Scene} from "./scene.js" */
import { HIDDEN_AGENTS, STYLE } from "./data.js";
import { linesFor } from "./depth.js";
import { boxRods, marksInFront } from "./marks.js";
import { backToFront } from "./numbers.js";
import { INSTANCE_LENGTH } from "./painter.js";
import { BALL } from "./shaders.js";
import { isHidden } from "./sight.js";
import { clamp, dot, extent, minus, mix, plus } from "./space.js";

/**
 * @typedef {object} Picture
 * @property {number} step
 * @property {Scene} scene
 * @property {Camera} camera
 * @property {Look} look
 * @property {(Agent & {point: Vector})[]} agents A gliding agent's point is ahead of its node.
 * @property {number} chosen The agent that the reader follows, or -1.
 * @property {{kind: Kind, places: number[]}[]} things What lies on nodes besides tiles.
 * @property {{place: number, faces: number, shell: "ghost" | "wire", colour: Vector}[]} goals
 * @property {import("./extras.js").Extras} extras
 * @property {Changes} changes
 * @property {boolean} atFault
 * @property {Vector[]} points The centres of all that is framed.
 */

/**
 * @typedef {object} Instance
 * @property {Vector} point
 * @property {Vector} colour
 * @property {number} open
 * @property {number} [scale]
 * @property {number} [opacity]
 * @property {Vector} [line]
 * @property {number} [strength] The line's opacity.
 * @property {number} [width] In widths of a tile's outline.
 * @property {Vector} [shades]
 * @property {number} [glow] How much of its shade is gone.
 */

const ALL_FACES = 0xfff;

/**
 * @param {Picture} picture
 * @param {number} pointed The place that the reader points at, or -1.
 * @returns {Strokes}
 */
export function strokesOf(picture, pointed) {
  const { camera, points } = picture;
  const offsets = points.map((point) => minus(point, camera.frame.target));
  const depth = extent(offsets.map((offset) => Math.abs(dot(offset, camera.axes[2]))))[1];
  return {
    tiles: instanceRows(solidTiles(picture), picture),
    shells: instanceRows(shellsOf(picture, pointed), picture),
    box: boxRods(picture),
    marks: marksInFront(picture),
    loads: instanceRows(loadsOf(picture), picture),
    agents: ballsOf(picture),
    // Badges and fading outlines can lie beyond what is framed.
    depth: 4 * depth + 100 + camera.emphasis,
  };
}

/**
 * @param {Instance[]} instances
 * @param {Picture} picture
 */
function instanceRows(instances, { camera, look }) {
  const rows = new Float32Array(instances.length * INSTANCE_LENGTH);
  const lineWidth = camera.lineWidth;
  instances.forEach((each, index) => {
    const at = index * INSTANCE_LENGTH;
    rows.set(each.point, at);
    rows[at + 3] = each.scale ?? 1;
    rows.set(each.colour, at + 4);
    rows[at + 7] = each.opacity ?? 1;
    rows.set(each.line ?? look.outline, at + 8);
    rows[at + 11] = each.strength ?? 1;
    rows[at + 12] = each.open;
    rows[at + 13] = (each.width ?? 1) * lineWidth;
    rows.set(each.shades ?? [0, 0, 0], at + 14);
    rows[at + 17] = camera.hasDepth ? 1 - (each.glow ?? 0) : 0;
  });
  return rows;
}

/**
 * Those with an open face on the eye's side.
 * @param {Picture} picture
 * @returns {Instance[]}
 */
function solidTiles({ scene, camera, changes, look }) {
  let facing = 0;
  STYLE.normals.forEach((normal, face) => {
    if (camera.perspective || camera.isFlat || dot(normal, camera.axes[2]) > 0) {
      facing |= 1 << face;
    }
  });
  const seen = scene.surface.filter((tile) => tile.open & facing);
  return seen.map((tile) => {
    if (camera.hasDepth) {
      scene.shadesOf(tile);
    }
    const strength = changes.placed.get(tile.stay);
    if (strength === undefined) {
      return tile;
    }
    // It pales first, and then takes its own colour.
    const glow = mix(look.paled, look.placed, clamp(2 * strength - 1, 0, 1));
    const share = Math.min(2 * strength, 1);
    return { ...tile, colour: mix(tile.colour, glow, share), glow: share };
  });
}

/**
 * @param {Picture} picture
 * @param {number} pointed
 */
function shellsOf({ scene, camera, changes, look, goals, extras }, pointed) {
  /** @type {Instance[]} */
  const shells = [];
  /**
   * @param {number} place
   * @param {number[]} style
   * @param {Vector} line
   */
  const add = (place, [opacity, width], line, strength = 1, colour = line, faces = ALL_FACES) => {
    const shape = { point: scene.pointAt(place), open: scene.openFaces(place) & faces };
    const scale = width ? STYLE.sizes.shell : 1;
    shells.push({ ...shape, scale, colour, line, opacity, width, strength });
  };
  const thinning = camera.hasDepth ? linesFor(camera.tilesAcross)[1] : 1;
  for (const [place, strength] of changes.lifted) {
    add(place, STYLE.shells.lifted, look.vacated, strength * thinning);
  }
  for (const { place, faces, shell, colour } of goals) {
    add(place, STYLE.shells[shell], colour, 1, colour, faces);
  }
  for (const { place, colour } of extras.outlines) {
    add(place, STYLE.shells[scene.tiled[place] ? "chosen" : "vacant"], colour ?? look.ink);
  }
  for (const { place, colour } of scene.screened) {
    add(place, STYLE.shells.clear, look.ink, 1, colour);
  }
  for (const { target } of extras.shifts.filter(({ isAhead }) => isAhead)) {
    add(target, STYLE.shells.target, look.ink, 1, look.ground);
  }
  if (pointed >= 0) {
    add(pointed, [0.35, 1.8], look.agent, 1, [1, 1, 1]);
  }
  return shells.sort((a, b) => dot(minus(a.point, b.point), camera.axes[2]));
}

/**
 * @param {Picture} picture
 * @returns {Instance[]}
 */
function loadsOf({ camera, look, agents }) {
  const carriers = agents.filter((agent, number) => agent.carrying && !HIDDEN_AGENTS.has(number));
  return carriers.map((agent) => ({
    point: plus(agent.point, camera.axes[1], STYLE.sizes.ride * camera.emphasis),
    scale: 1.02 * STYLE.sizes.folded * camera.emphasis,
    colour: look.carried,
    open: ALL_FACES,
    width: 1 / STYLE.sizes.loadLines,
  }));
}

/**
 * @param {Picture} picture
 * @returns {Mark[]}
 */
function ballsOf(picture) {
  const { scene, camera, look } = picture;
  return backToFront(picture).map(({ point, number }) => ({
    shape: BALL,
    point,
    radius: STYLE.sizes.agent * camera.emphasis,
    colour: look.agents[number],
    core: !STYLE.isCrowd && isHidden(camera, scene, point) ? STYLE.light.hidden : 1,
  }));
}
