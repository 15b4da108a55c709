// The canvas that the reader sees.
//
// It holds a copy of what WebGL drew. A browser allows few WebGL contexts and takes away the
// oldest, so in a notebook with many players the picture must outlast its context.

/** @import {Picture} from "./strokes.js" */
import { IS_TEAM } from "./data.js";
import { byId, typed } from "./dom.js";
import { drawText, Labels, leaderOf } from "./labels.js";
import { drawNumbers } from "./numbers.js";
import { NoWebGl, Painter } from "./painter.js";
import { strokesOf } from "./strokes.js";

const NO_WEBGL =
  "This page draws with WebGL 2, which this browser lacks or has turned off. " +
  "The steps can still be read.";
/** More pixels than this to a CSS pixel cost time, and cannot be told apart. */
const FINEST = 2;

/** @param {string} text */
export function showProblem(text) {
  byId("problem").textContent = text;
  byId("problem").hidden = !text;
}

export class Stage {
  canvas = typed("picture", HTMLCanvasElement);
  /** @type {Painter | null} */
  painter = null;
  hasFailed = false;
  labels = new Labels();

  /** @returns {[number, number]} */
  get size() {
    return [Math.max(this.canvas.clientWidth, 16), Math.max(this.canvas.clientHeight, 16)];
  }

  /**
   * False if the context was lost on the way, and the picture has to be shown again.
   * @param {Picture} picture
   * @param {number} pointed
   */
  show(picture, pointed) {
    const painter = this.#livePainter();
    if (!painter) {
      return true;
    }
    const density = Math.min(devicePixelRatio, FINEST);
    const [width, height] = picture.camera.size.map((side) => Math.round(side * density));
    const labels = this.labels.place(picture);
    const strokes = strokesOf(picture, pointed);
    strokes.marks.push(...labels.flatMap((label) => leaderOf(picture, label)));
    painter.paint(strokes, picture.camera, picture.look, width, height);
    if (painter.gl.isContextLost()) {
      return false;
    }
    if (this.canvas.width !== width || this.canvas.height !== height) {
      this.canvas.width = width;
      this.canvas.height = height;
    }
    const context = this.canvas.getContext("2d");
    context?.drawImage(painter.canvas, 0, 0, width, height);
    for (const label of labels) {
      context && drawText(context, picture, label, density);
    }
    if (context && IS_TEAM) {
      drawNumbers(context, picture, density);
    }
    return true;
  }

  #livePainter() {
    // Having never had WebGL is for good; having lost it may pass.
    if (this.hasFailed && !this.painter) {
      return null;
    }
    if (!this.painter || this.painter.gl.isContextLost()) {
      try {
        this.painter = new Painter();
        showProblem("");
      } catch (error) {
        this.hasFailed = true;
        // The last picture must not pass for that of another step.
        this.canvas.getContext("2d")?.clearRect(0, 0, this.canvas.width, this.canvas.height);
        showProblem(error instanceof NoWebGl ? NO_WEBGL : `WebGL 2 failed here. ${error}`);
        return null;
      }
    }
    return this.painter;
  }
}
