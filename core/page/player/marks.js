// The marks as rods and disks. Their forms are Python's: see core/picture/annotations/forms.py.

/** @import {Pen, Vector} from "./data.js" */
/** @import {Mark, Rod} from "./painter.js" */
/** @import {Picture} from "./strokes.js" */
import { ABOUT, annotated, STYLE } from "./data.js";
import { DIAMOND, RING } from "./shaders.js";
import { isHidden } from "./sight.js";
import { combine, dot, minus, plus } from "./space.js";

/**
 * Those that tiles hide.
 * @param {Picture} picture
 */
export function boxRods(picture) {
  const { extras, camera, look } = picture;
  return extras.box.flatMap((ends) => lineOf(picture, "box", ends, camera.halfHeight, look.ink));
}

/**
 * Those that show through the tiles, the lowest first.
 * @param {Picture} picture
 */
export function marksInFront(picture) {
  const { extras, scene, camera, look, agents, things, atFault } = picture;
  const { emphasis } = camera;
  /** @type {(kind: string, place: number, colour: Vector) => (Mark | Rod)[]} */
  const at = (kind, place, colour) => signOf(picture, kind, scene.pointAt(place), emphasis, colour);
  const lost = extras.shifts.filter(
    ({ target, isAhead }) => isAhead && isHidden(camera, scene, scene.pointAt(target)),
  );
  const badges = things.filter(({ kind }) => kind.solid === "badge");
  return [
    extras.trails.map((points, agent) =>
      lineOf(picture, "trail", points, emphasis, look.agents[agent]),
    ),
    extras.shifts.map(({ source }) => at("source", source, look.ink)),
    lost.map(({ target }) => at("target", target, look.ink)),
    badges.map(({ kind, places }) =>
      places.flatMap((place) => at("badge", place, look.things[kind.name])),
    ),
    extras.arrows.map((points, index) => {
      const colour = annotated("arrow")[index].colour ?? look.ink;
      return lineOf(
        picture,
        "arrow",
        shortOfAgents(picture, points),
        camera.tilesAcross / 2,
        colour,
      );
    }),
    atFault ? [signOf(picture, "fault", agents[ABOUT.culprit].point, emphasis, look.fault)] : [],
  ].flat(2);
}

/**
 * @param {Picture} picture
 * @param {string} kind
 * @param {Vector} point
 * @param {number} unit
 * @param {Vector} own
 */
export function signOf({ camera, look }, kind, point, unit, own) {
  const sign = STYLE.signs[kind];
  const size = sign.size * unit;
  const centre = plus(point, camera.axes[1], -sign.drop);
  /** @param {number[]} spot */
  const placed = ([x, y]) => plus(centre, combine(camera.axes, [x, y, 0]), size);
  /** @type {(Mark | Rod)[]} */
  const pieces = [];
  for (const { style, radius, width, is_round, bars } of sign.parts) {
    const colour = style === "halo" ? look.halo : own;
    for (const [start, end] of bars.map((bar) => bar.map(placed))) {
      const cap = (size * width) / 2 / Math.hypot(...minus(end, start));
      const radii = [(size * width) / 2, (size * width) / 2];
      const along = minus(end, start);
      pieces.push({ start: plus(start, along, -cap), end: plus(end, along, cap), radii, colour });
    }
    if (!bars.length) {
      const outer = radius + width / 2;
      const core = width ? (outer - width) / outer : 0;
      const shape = is_round ? RING : DIAMOND;
      pieces.push({ shape, point: centre, radius: size * outer, colour, core });
    }
  }
  return pieces;
}

/**
 * @param {Picture} picture
 * @param {string} kind
 * @param {Vector[]} points
 * @param {number} unit
 * @param {Vector} own
 */
export function lineOf(picture, kind, points, unit, own) {
  return (points.length > 1 ? STYLE.pens[kind] : []).flatMap((pen) =>
    rodsOf(picture, pen, points, unit, pen.style === "halo" ? picture.look.halo : own),
  );
}

/** @type {(picture: Picture, pen: Pen, points: Vector[], unit: number, colour: Vector) => Rod[]} */
function rodsOf({ camera }, { radius, taper, head }, points, unit, colour) {
  const [from, tip] = points.slice(-2);
  const along = minus(tip, from);
  const share = Math.min((STYLE.sizes.head * unit) / across(camera, along), STYLE.sizes.headShare);
  const bends = [...points.slice(0, -1), plus(tip, along, head ? -share : 0)];
  const rods = bends.slice(1).map((end, index) => {
    const thin = unit * radius * (1 - (taper * (index + 1)) / (bends.length - 1));
    return { start: bends[index], end, radii: [thin, thin], colour };
  });
  if (head) {
    const [start, end] = head.slice(1).map((heads) => plus(tip, along, heads * share));
    rods.push({ start, end, radii: [head[0] * unit, 0], colour });
  }
  return rods;
}

/** @type {(camera: Picture["camera"], along: Vector) => number} */
const across = ({ axes }, along) => Math.hypot(dot(along, axes[0]), dot(along, axes[1]));

/**
 * An arrow that leads to an agent ends at its ball, which would hide the head.
 * @param {Picture} picture
 * @param {Vector[]} points
 */
function shortOfAgents({ camera, agents }, points) {
  const [from, to] = points.slice(-2);
  if (!to || !agents.some(({ point }) => Math.hypot(...minus(point, to)) < 1e-6)) {
    return points;
  }
  const along = minus(to, from);
  const share = Math.min((1.1 * STYLE.sizes.agent * camera.emphasis) / across(camera, along), 0.5);
  return [...points.slice(0, -1), plus(to, along, -share)];
}
