// Several agents as discs in the picture: their numbers, and which one a pixel belongs to.

/** @import {Vector} from "./data.js" */
/** @import {Picture} from "./strokes.js" */
import { HIDDEN_AGENTS, STYLE } from "./data.js";
import { cssColour } from "./dom.js";
import { isHidden } from "./sight.js";
import { dot, minus, plus } from "./space.js";

/** @typedef {{number: number, point: Vector, left: number, top: number, radius: number}} Disc */

/** @param {Picture} picture */
export function backToFront({ agents, camera }) {
  return agents
    .map(({ point }, number) => ({ point, number }))
    .filter(({ number }) => !HIDDEN_AGENTS.has(number))
    .sort((a, b) => dot(minus(a.point, b.point), camera.axes[2]));
}

/**
 * @param {Picture} picture
 * @returns {Disc[]}
 */
function discsOf(picture) {
  const { camera } = picture;
  return backToFront(picture).map(({ point, number }) => {
    const [left, top] = camera.project(point);
    const [edge] = camera.project(plus(point, camera.axes[0], STYLE.sizes.agent * camera.emphasis));
    return { number, point, left, top, radius: edge - left };
  });
}

/** @type {(disc: Disc, left: number, top: number) => boolean} */
const discCovers = (disc, left, top) => Math.hypot(left - disc.left, top - disc.top) < disc.radius;

/**
 * The foremost agent at a pixel, or -1.
 * @param {Picture} picture
 * @param {number[]} pixel
 */
export function agentUnder(picture, [left, top]) {
  const found = discsOf(picture).filter((disc) => discCovers(disc, left, top));
  return found.at(-1)?.number ?? -1;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Picture} picture
 * @param {number} density The canvas's pixels to a CSS pixel.
 */
export function drawNumbers(context, picture, density) {
  const discs = discsOf(picture);
  context.save();
  context.scale(density, density);
  context.textAlign = "center";
  context.lineJoin = "round";
  discs.forEach((disc, index) => {
    // A number on a nearer ball would name the wrong agent.
    const isCovered = () =>
      discs.slice(index + 1).some((nearer) => discCovers(nearer, disc.left, disc.top));
    if (!STYLE.isCrowd && !isCovered()) {
      drawNumber(context, picture, disc);
    }
    if (disc.number === picture.chosen) {
      drawBrackets(context, picture, disc);
    }
  });
  context.restore();
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Picture} picture
 * @param {Disc} disc
 */
function drawNumber(context, { camera, scene, look }, { number, point, left, top, radius }) {
  const text = String(number);
  const isRing = isHidden(camera, scene, point);
  const size = radius * Math.min(1.15, 1.9 / text.length) * (isRing ? 0.75 : 1);
  const baseline = top + 0.36 * size;
  context.font = `600 ${size}px system-ui, sans-serif`;
  // Tiles of any colour show through a hidden agent, and its ring must stay open.
  if (isRing) {
    context.strokeStyle = cssColour(look.agents[number]);
    context.lineWidth = 0.22 * size;
    context.strokeText(text, left, baseline);
  }
  context.fillStyle = cssColour(look.numerals[number]);
  context.fillText(text, left, baseline);
}

/**
 * Four corners, since a ring would be taken for a fault's.
 * @param {CanvasRenderingContext2D} context
 * @param {Picture} picture
 * @param {Disc} disc
 */
function drawBrackets(context, { look }, { left, top, radius }) {
  const reach = radius + 4;
  context.beginPath();
  for (const x of [-reach, reach]) {
    for (const y of [-reach, reach]) {
      context.moveTo(left + x / 2, top + y);
      context.lineTo(left + x, top + y);
      context.lineTo(left + x, top + y / 2);
    }
  }
  context.lineCap = "round";
  context.strokeStyle = cssColour(look.ground);
  context.lineWidth = 4.5;
  context.stroke();
  context.strokeStyle = cssColour(look.ink);
  context.lineWidth = 2;
  context.stroke();
}
