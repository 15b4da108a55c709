// Labels, placed as core/picture/annotations/labels.py places them, but with the reader's font and window.

/** @import {Vector} from "./data.js" */
/** @import {Picture} from "./strokes.js" */
import { annotated, STYLE } from "./data.js";
import { cssColour } from "./dom.js";
import { middleOf, shortOfAgents } from "./extras.js";
import { isHidden } from "./sight.js";
import { clamp } from "./space.js";

/** Which cells of a grid over the picture are covered, summed so that any box is counted at once. */
class Covering {
  /**
   * @param {number[]} size In CSS pixels.
   * @param {number} cell
   * @param {number[][]} boxes The centre and the half size of each thing.
   */
  constructor(size, cell, boxes) {
    this.cell = cell;
    this.counts = size.map((side) => Math.ceil(side / cell));
    const [columns, rows] = this.counts;
    this.sums = Array.from({ length: columns + 1 }, () => new Int32Array(rows + 1));
    for (const box of boxes) {
      const [left, right, top, bottom] = this.#cells(box);
      for (let x = left; x < right; x++) {
        this.sums[x + 1].fill(1, top + 1, bottom + 1);
      }
    }
    for (let x = 1; x <= columns; x++) {
      const [before, own] = [this.sums[x - 1], this.sums[x]];
      for (let y = 1; y <= rows; y++) {
        own[y] += own[y - 1] + before[y] - before[y - 1];
      }
    }
  }

  /** @param {number[]} box */
  #cells([x, y, halfWidth, halfHeight]) {
    const [columns, rows] = this.counts;
    return [
      clamp(Math.floor((x - halfWidth) / this.cell), 0, columns),
      clamp(Math.ceil((x + halfWidth) / this.cell), 0, columns),
      clamp(Math.floor((y - halfHeight) / this.cell), 0, rows),
      clamp(Math.ceil((y + halfHeight) / this.cell), 0, rows),
    ];
  }

  /**
   * How much of a box is covered, from 0 to 1.
   * @param {number[]} box
   */
  share(box) {
    const [left, right, top, bottom] = this.#cells(box);
    const { sums } = this;
    const count = sums[right][bottom] - sums[left][bottom] - sums[right][top] + sums[left][top];
    return count / Math.max((right - left) * (bottom - top), 1);
  }
}

export class Labels {
  /**
   * Where each one stood last: its centre and half size, in CSS pixels.
   * @type {number[][]}
   */
  boxes = [];

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Picture} picture
   * @param {number} density The canvas's pixels to a CSS pixel.
   */
  draw(context, picture, density) {
    const { camera, extras, points } = picture;
    const half = Math.min(...camera.size) / 2;
    const size = STYLE.sizes.type * half;
    const cell = STYLE.sizes.cell * half;
    const radius = (2 * STYLE.sizes.tile * half) / camera.tilesAcross;
    const tiles = points.map((point) => [...camera.project(point), radius, radius]);
    const shape = new Covering(camera.size, cell, tiles);
    /** @type {number[][]} */
    const taken = [];

    context.save();
    context.scale(density, density);
    context.font = `${0.82 * size}px system-ui, sans-serif`;
    annotated("label").forEach(({ text }, index) => {
      if (!extras.labels[index].length) {
        return;
      }
      const place = middleOf(extras.labels[index], camera.axes);
      const [left, top] = camera.project(place);
      const own = [context.measureText(text).width / 2 + 0.15 * size, 0.55 * size];
      const others = new Covering(camera.size, cell, taken);
      const box = this.#spot(index, [left, top], own, [shape, others], camera.size);
      this.boxes[index] = box;
      taken.push(box);
      for (let share = 0; share < 1; share += 1 / 80) {
        taken.push([left + (box[0] - left) * share, top + (box[1] - top) * share, 1, 1]);
      }
      drawLabel(context, picture, { text, place, box, size, isClear: !shape.share(box) });
    });
    context.restore();
  }

  /**
   * @param {number} index
   * @param {number[]} anchor
   * @param {number[]} own Half its width and height.
   * @param {Covering[]} coverings
   * @param {number[]} size The picture's.
   */
  #spot(index, anchor, own, [shape, others], size) {
    const half = Math.min(...size) / 2;
    const gap = STYLE.sizes.gap * half;
    /** @param {number[]} spot */
    const cost = (spot) => {
      const box = [spot[0], spot[1], own[0] + gap, own[1] + gap];
      const overlap = shape.share(box);
      const [x, y] = [0, 1].map((axis) => Math.abs(spot[axis] - anchor[axis]) - own[axis] / 2);
      const outside = [0, 1].map(
        (axis) => Math.abs(spot[axis] - size[axis] / 2) + own[axis] - size[axis] / 2,
      );
      const far = Math.hypot(Math.max(x, 0), Math.max(y, 0)) + 400 * Math.max(...outside, 0);
      return far / half + 3 * Number(overlap > 0) + overlap + 10 * Number(others.share(box) > 0);
    };
    let best = this.boxes[index] ?? anchor;
    let least = cost(best) - (this.boxes[index] ? STYLE.sizes.slack : 0);
    for (let x = shape.cell / 2; x < size[0]; x += shape.cell) {
      for (let y = shape.cell / 2; y < size[1]; y += shape.cell) {
        const here = cost([x, y]);
        if (here < least) {
          least = here;
          best = [x, y];
        }
      }
    }
    return [best[0], best[1], ...own];
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Picture} picture
 * @param {{text: string, place: Vector, box: number[], size: number, isClear: boolean}} label
 */
function drawLabel(context, { camera, scene, look, agents }, { text, place, box, size, isClear }) {
  const [x, y, halfWidth, halfHeight] = box;
  const end = shortOfAgents(camera.unproject(x, y), place, camera, agents);
  const [left, top] = camera.project(end);
  const short = Math.min(halfWidth / Math.abs(x - left), halfHeight / Math.abs(y - top), 1);
  /** @type {(radius: number, colour: Vector) => void} */
  const disk = (radius, colour) => {
    context.fillStyle = cssColour(colour);
    context.beginPath();
    context.arc(left, top, radius * STYLE.sizes.spot * size, 0, 2 * Math.PI);
    context.fill();
  };
  for (const isHalo of [true, false]) {
    const colour = isHalo ? look.halo : look.ink;
    context.strokeStyle = cssColour(colour);
    context.lineWidth = STYLE.sizes.leader * size * (isHalo ? 2 : 1);
    context.beginPath();
    context.moveTo(left, top);
    context.lineTo(x + (left - x) * short, y + (top - y) * short);
    context.stroke();
    disk(end !== place ? 0 : isHalo ? 1.35 : 1, colour);
  }
  if (end === place && isHidden(camera, scene, place)) {
    disk(0.6, look.halo);
  }
  if (!isClear) {
    context.fillStyle = cssColour(look.halo);
    context.fillRect(x - halfWidth, y - halfHeight, 2 * halfWidth, 2 * halfHeight);
  }
  context.fillStyle = cssColour(look.ink);
  context.textAlign = "center";
  context.fillText(text, x, y + 0.28 * size);
}
