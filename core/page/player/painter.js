// Tiles and marks into pixels, by WebGL 2.

/** @import {Camera} from "./camera.js" */
/** @import {Look, Vector} from "./data.js" */
import { STYLE } from "./data.js";
import { linesFor } from "./depth.js";
import { MARK_SHADERS, ROD_SHADERS, TILE_SHADERS } from "./shaders.js";
import { minus, unit } from "./space.js";

/** @typedef {{shape: number, point: Vector, radius: number, colour: Vector, core: number}} Mark */
/** @typedef {{start: Vector, end: Vector, radii: number[], colour: Vector}} Rod */

/**
 * In the order in which they are drawn. Tiles are rows of the tile shader's instance attributes.
 * @typedef {object} Strokes
 * @property {Float32Array} tiles
 * @property {Float32Array} shells The farthest first.
 * @property {Rod[]} box
 * @property {(Mark | Rod)[]} marks Tiles do not hide these, nor what follows.
 * @property {Float32Array} loads
 * @property {Mark[]} agents
 * @property {number} depth Nothing is farther than this from the camera's target.
 */

const CORNER_ATTRIBUTES = [4, 4, 3, 3, 4];
const INSTANCE_ATTRIBUTES = [4, 4, 4, 2, 4];
export const INSTANCE_LENGTH = 18;

export class NoWebGl extends Error {}

export class Painter {
  canvas = document.createElement("canvas");

  constructor() {
    const gl = this.canvas.getContext("webgl2", { alpha: false });
    if (!gl) {
      throw new NoWebGl();
    }
    this.gl = gl;
    this.tileProgram = this.#link(TILE_SHADERS);
    this.markProgram = this.#link(MARK_SHADERS);
    this.rodProgram = this.#link(ROD_SHADERS);
    this.instances = gl.createBuffer();
    this.solids = new Map(
      Object.entries(STYLE.solids).map(([view, faces]) => [view, this.#solid(faces)]),
    );
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.depthFunc(gl.LEQUAL);
  }

  /**
   * @param {Strokes} strokes
   * @param {Camera} camera
   * @param {Look} look
   * @param {number} width
   * @param {number} height
   */
  paint(strokes, camera, look, width, height) {
    const { gl, canvas } = this;
    if (canvas.width !== width || canvas.height !== height) {
      canvas.width = width;
      canvas.height = height;
    }
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.depthMask(true);
    gl.clearColor(...look.ground, 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    this.#aim(this.tileProgram, camera, look, strokes.depth);
    this.#aim(this.markProgram, camera, look, strokes.depth);
    this.#aim(this.rodProgram, camera, look, strokes.depth);

    gl.enable(gl.DEPTH_TEST);
    gl.disable(gl.BLEND);
    if (camera.hasDepth) {
      const [within, between, heavy, facets] = linesFor(camera.tilesAcross);
      this.#drawTiles(strokes.tiles, camera, { lines: [within, between, facets] });
      this.#drawTiles(strokes.tiles, camera, { growth: [1 + heavy / STYLE.depth.radius] });
    } else {
      this.#drawTiles(strokes.tiles, camera);
    }
    this.#drawMarks(strokes.box);
    gl.depthMask(false);
    gl.enable(gl.BLEND);
    this.#drawTiles(strokes.shells, camera, { isShell: [1] });
    gl.disable(gl.DEPTH_TEST);
    this.#drawMarks(strokes.marks);
    this.#drawTiles(strokes.loads, camera);
    this.#drawMarks(strokes.agents);
  }

  /** @param {string[]} sources */
  #link(sources) {
    const gl = this.gl;
    const program = gl.createProgram();
    let log = "";
    [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].forEach((kind, index) => {
      const shader = gl.createShader(kind);
      if (shader) {
        gl.shaderSource(shader, sources[index]);
        gl.compileShader(shader);
        gl.attachShader(program, shader);
        log += gl.getShaderInfoLog(shader);
      }
    });
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS) && !gl.isContextLost()) {
      throw new Error(log + gl.getProgramInfoLog(program));
    }
    return program;
  }

  /** @param {Vector[][]} faces */
  #solid(faces) {
    const gl = this.gl;
    const corners = faces.flatMap((face, number) => {
      const sides = [...unit(minus(face[1], face[0])), ...unit(minus(face[2], face[1]))];
      const normal = STYLE.normals[number];
      const own = [...normal, number, ...sides, ...STYLE.depth.beside[number]];
      return face.flatMap((corner, index) => [...corner, index, ...own]);
    });
    const triangles = faces.flatMap((_, face) => [0, 1, 2, 0, 2, 3].map((at) => 4 * face + at));
    const layout = gl.createVertexArray();
    gl.bindVertexArray(layout);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, new Uint16Array(triangles), gl.STATIC_DRAW);
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ARRAY_BUFFER, new Float32Array(corners), gl.STATIC_DRAW);
    this.#declare(CORNER_ATTRIBUTES, 0, 0);
    gl.bindBuffer(gl.ARRAY_BUFFER, this.instances);
    this.#declare(INSTANCE_ATTRIBUTES, CORNER_ATTRIBUTES.length, 1);
    return { layout, count: triangles.length };
  }

  /**
   * @param {number[]} lengths
   * @param {number} first
   * @param {number} divisor
   */
  #declare(lengths, first, divisor) {
    const gl = this.gl;
    const stride = 4 * lengths.reduce((sum, length) => sum + length);
    let offset = 0;
    lengths.forEach((length, index) => {
      gl.enableVertexAttribArray(first + index);
      gl.vertexAttribPointer(first + index, length, gl.FLOAT, false, stride, offset);
      gl.vertexAttribDivisor(first + index, divisor);
      offset += 4 * length;
    });
  }

  /**
   * Use a program, and set uniforms of one to four numbers.
   * @param {WebGLProgram} program
   * @param {Record<string, number[]>} uniforms
   */
  #use(program, uniforms) {
    const gl = this.gl;
    const setters = [gl.uniform1fv, gl.uniform2fv, gl.uniform3fv, gl.uniform4fv];
    gl.useProgram(program);
    for (const [name, values] of Object.entries(uniforms)) {
      setters[values.length - 1].call(gl, gl.getUniformLocation(program, name), values);
    }
  }

  /**
   * @param {WebGLProgram} program
   * @param {Camera} camera
   * @param {Look} look
   * @param {number} depth
   */
  #aim(program, camera, look, depth) {
    const { halfHeight, nearness } = camera;
    this.#use(program, {
      target: camera.frame.target,
      light: camera.light,
      lens: [1 / (halfHeight * camera.aspect), 1 / halfHeight, camera.lift, nearness],
      depths: [Math.min(depth, 0.98 / nearness), depth],
      halo: look.halo,
      shade: look.shade,
      ground: [(look.ground[0] + look.ground[1] + look.ground[2]) / 3],
    });
    this.gl.uniformMatrix3fv(
      this.gl.getUniformLocation(program, "axes"),
      false,
      camera.axes.flat(),
    );
  }

  /**
   * @param {Float32Array} rows
   * @param {Camera} camera
   * @param {Record<string, number[]>} uniforms
   */
  #drawTiles(rows, camera, uniforms = {}) {
    const gl = this.gl;
    const solid = this.solids.get(camera.isFlat ? "flat" : "3d");
    if (solid && rows.length) {
      this.#use(this.tileProgram, {
        isFlat: [Number(camera.isFlat)],
        isShell: [0],
        growth: [0],
        lines: [1, 1, 1],
        ...uniforms,
      });
      gl.bindVertexArray(solid.layout);
      gl.bufferData(gl.ARRAY_BUFFER, rows, gl.DYNAMIC_DRAW);
      const count = rows.length / INSTANCE_LENGTH;
      gl.drawElementsInstanced(gl.TRIANGLES, solid.count, gl.UNSIGNED_SHORT, 0, count);
    }
  }

  /** @param {(Mark | Rod)[]} marks */
  #drawMarks(marks) {
    this.gl.bindVertexArray(null);
    for (const mark of marks) {
      if ("radii" in mark) {
        const { start, end, radii, colour } = mark;
        this.#use(this.rodProgram, {
          start: [...start, radii[0]],
          end: [...end, radii[1]],
          colour,
        });
      } else {
        const { shape, point, radius, colour, core } = mark;
        this.#use(this.markProgram, {
          shape: [shape],
          centre: [...point, radius],
          colour: [...colour, core],
        });
      }
      this.gl.drawArrays(this.gl.TRIANGLE_STRIP, 0, 4);
    }
  }
}
