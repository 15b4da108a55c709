// Labels, placed as core/picture/annotations/labels.py places them, but for the reader's view.

/** @import {Lettering, Vector} from "./data.js" */
/** @import {Picture} from "./strokes.js" */
import { annotated, STYLE } from "./data.js";
import { cssColour } from "./dom.js";
import { middleOf } from "./extras.js";
import { lineOf, signOf } from "./marks.js";
import { isHidden } from "./sight.js";
import { clamp } from "./space.js";

/** @typedef {{line: Lettering, place: Vector, box: number[], size: number, isClear: boolean}} Placed */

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
   * Where each one that has a place stands in this picture.
   * @param {Picture} picture
   * @returns {Placed[]}
   */
  place({ camera, extras, points }) {
    const half = Math.min(...camera.size) / 2;
    const size = STYLE.sizes.type * half;
    const cell = STYLE.sizes.cell * half;
    const radius = (2 * STYLE.sizes.tile * half) / camera.tilesAcross;
    const tiles = extras.labels.length ? points : [];
    const shape = new Covering(
      camera.size,
      cell,
      tiles.map((point) => [...camera.project(point), radius, radius]),
    );
    /** @type {number[][]} */
    const taken = [];
    return annotated("label").flatMap(({ line }, index) => {
      if (!line || !extras.labels[index].length) {
        return [];
      }
      const place = middleOf(extras.labels[index], camera.axes);
      const [left, top] = camera.project(place);
      const own = line.box.map((side) => (side * size) / 2);
      const others = new Covering(camera.size, cell, [...taken, [left, top, radius, radius]]);
      const box = this.#spot(index, [left, top], own, [shape, others], camera.size);
      this.boxes[index] = box;
      taken.push(box);
      for (let share = 0; share < 1; share += 1 / 80) {
        taken.push([left + (box[0] - left) * share, top + (box[1] - top) * share, 1, 1]);
      }
      return [{ line, place, box, size, isClear: !shape.share(box) }];
    });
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
 * A label's leader and its dot.
 * @param {Picture} picture
 * @param {Placed} label
 */
export function leaderOf(picture, { place, box: [x, y, halfWidth, halfHeight] }) {
  const { camera, scene, look } = picture;
  const [left, top] = camera.project(place);
  const short = Math.min(halfWidth / Math.abs(x - left), halfHeight / Math.abs(y - top), 1);
  const start = camera.unproject(left, top);
  const end = camera.unproject(x + (left - x) * short, y + (top - y) * short);
  const unit = (STYLE.sizes.type * camera.tilesAcross) / 2;
  const signs = isHidden(camera, scene, place) ? ["label", "hidden label"] : ["label"];
  return [
    ...lineOf(picture, "label", [start, end], unit, look.ink),
    ...signs.flatMap((kind) => signOf(picture, kind, start, unit, look.ink)),
  ];
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Picture} picture
 * @param {Placed} label
 * @param {number} density The canvas's pixels to a CSS pixel.
 */
export function drawText(context, { look }, { line, box, size, isClear }, density) {
  const [x, y, halfWidth, halfHeight] = box;
  context.save();
  context.scale(density, density);
  context.translate(x, y);
  if (!isClear) {
    context.fillStyle = cssColour(look.halo);
    context.fillRect(-halfWidth, -halfHeight, 2 * halfWidth, 2 * halfHeight);
  }
  context.fillStyle = cssColour(look.ink);
  if (line.outlines) {
    context.transform(size, 0, 0, size, (-size * line.width) / 2, STYLE.sizes.middle * size);
    context.fill(new Path2D(line.outlines));
  } else {
    context.font = `${size}px ${STYLE.families}`;
    context.textAlign = "center";
    context.fillText(line.text, 0, STYLE.sizes.middle * size);
  }
  context.restore();
}
