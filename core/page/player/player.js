// The state of the page, and the loop that shows it. It runs only while something changes.

/** @import {EventKind, State, Vector} from "./data.js" */
/** @import {Run} from "./run.js" */
/** @import {Picture} from "./strokes.js" */
import { Camera } from "./camera.js";
import { fadingChanges, latestChanges, noChanges } from "./changes.js";
import { ABOUT, DATA, IS_TEAM, STYLE } from "./data.js";
import { extraPoints, extrasOf } from "./extras.js";
import { Framing } from "./framing.js";
import { agentUnder } from "./numbers.js";
import { Scene, sceneKey } from "./scene.js";
import { foremost, screening } from "./sight.js";
import { clamp, minus, mix, modulo, plus, pointOf } from "./space.js";
import { Stage } from "./stage.js";

const FADE_SECONDS = 0.9;
/** Up to so many moves a second, agents glide from node to node. */
const GLIDING_SPEED = 30;
/** A change of one of these gives another shape to look at. */
const RESHAPING = ["view", "cutaway", "explode", "projection", "box"];
const STILLNESS = matchMedia("(prefers-reduced-motion: reduce)");

export class Player {
  state = { ...DATA.first };
  stage = new Stage();
  framing = new Framing();
  isPlaying = false;
  /** In steps a second. */
  speed = 5;
  /**
   * The pixel that the reader points at.
   * @type {number[] | null}
   */
  pointer = null;
  /**
   * What is there: a place, and the stay of its tile, or -1 for a wire tile.
   * @type {{place: number, stay: number} | null}
   */
  pointed = null;
  /** Among several agents, the one that is there; or -1. */
  pointedAgent = -1;
  /** The agent that the reader follows, or -1 for whichever acts. */
  chosen = -1;
  /** @type {Picture | null} */
  picture = null;
  /** @type {((picture: Picture) => void)[]} */
  #listeners = [];
  /** How far the playback is past the step shown. Among several agents, up to a round. */
  #fraction = 0;
  /** @type {Scene | null} */
  #scene = null;
  #sceneKey = "";
  #isRequested = false;
  /** When the last picture was shown, if the next one continues a motion. */
  #movingSince = 0;

  /** @param {Run} run */
  constructor(run) {
    this.run = run;
    new ResizeObserver(() => {
      if (String(this.stage.size) !== String(this.picture?.camera.size)) {
        this.redraw();
      }
    }).observe(this.stage.canvas);
    this.stage.canvas.addEventListener("contextrestored", () => this.redraw());
  }

  get isAtRest() {
    return !this.#isRequested;
  }

  /** @param {(picture: Picture) => void} listener Called after each picture. */
  watch(listener) {
    this.#listeners.push(listener);
  }

  /**
   * Numbers are brought into range, and rounded to what a link and a command will say.
   * @param {Partial<State>} changes
   */
  set(changes) {
    const { bounds } = STYLE;
    const state = { ...this.state, ...changes };
    state.step = clamp(Math.round(state.step), 0, this.run.length);
    state.azimuth = Number(modulo(state.azimuth, 360).toFixed(2));
    state.elevation = Number(clamp(state.elevation, ...bounds.elevation).toFixed(2));
    state.zoom = Number(clamp(state.zoom, ...bounds.zoom).toPrecision(5));
    state.explode = clamp(state.explode, ...bounds.explode);
    state.trail = clamp(Math.round(state.trail) || 0, ...bounds.trail);
    this.state = state;
    if ("step" in changes) {
      this.#fraction = 0;
    }
    if (!this.framing.isPanned && RESHAPING.some((name) => name in changes)) {
      this.framing.refit();
    }
    this.redraw();
  }

  /** @param {number} step */
  goTo(step) {
    this.isPlaying = false;
    this.set({ step });
  }

  /**
   * @param {EventKind | "step"} kind
   * @param {boolean} forward
   */
  jump(kind, forward) {
    this.goTo(this.run.eventFrom(kind, this.state.step, forward) ?? this.state.step);
  }

  /** @param {number} agent */
  choose(agent) {
    this.chosen = agent;
    this.redraw();
  }

  togglePlaying() {
    this.isPlaying = !this.isPlaying && this.run.length > 0;
    const isOver = this.state.step === this.run.length;
    this.set({ step: this.isPlaying && isOver ? 0 : this.state.step });
  }

  /**
   * As if the shape were dragged by so many pixels. The flat view cannot turn, so it slides.
   * @param {number} right
   * @param {number} down
   */
  orbit(right, down) {
    const { view, azimuth, elevation } = this.state;
    if (view === "flat") {
      this.pan(right, down);
    } else {
      this.set({ azimuth: azimuth + 0.4 * right, elevation: elevation + 0.4 * down });
    }
  }

  /**
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    const camera = this.picture?.camera;
    const frame = this.framing.shown;
    if (camera && frame) {
      const shift = minus(camera.unproject(0, 0), camera.unproject(right, down));
      this.framing.put({ ...frame, target: plus(frame.target, shift) }, true);
      this.redraw();
    }
  }

  /** @param {Vector} target */
  centreOn(target) {
    if (this.framing.shown) {
      this.framing.goal = { ...this.framing.shown, target };
      this.framing.isPanned = true;
      this.redraw();
    }
  }

  /** @param {number} factor */
  magnify(factor) {
    this.set({ zoom: this.state.zoom * factor });
  }

  fit() {
    this.framing.refit();
    this.set({ zoom: 1 });
  }

  /** @param {number[] | null} pixel */
  pointAt(pixel) {
    this.pointer = pixel;
    if (this.picture) {
      const before = this.pointed?.place;
      const agentBefore = this.pointedAgent;
      this.#aim(this.picture);
      if (this.pointed?.place !== before || this.pointedAgent !== agentBefore) {
        this.redraw();
      }
    }
  }

  redraw() {
    if (!this.#isRequested) {
      this.#isRequested = true;
      requestAnimationFrame((now) => this.#tick(now));
    }
  }

  /** @param {number} now */
  #tick(now) {
    this.#isRequested = false;
    // A tab that comes back from hiding goes on where it was.
    const seconds = this.#movingSince ? Math.min((now - this.#movingSince) / 1000, 1) : 1 / 60;
    if (this.isPlaying) {
      const time = Math.min(
        this.state.step + this.#fraction + seconds * this.speed,
        this.run.length,
      );
      const step = Math.max(this.state.step, this.run.beatAround(time)[0]);
      this.state = { ...this.state, step };
      this.#fraction = time - step;
      this.isPlaying = time < this.run.length;
    }
    this.show(STILLNESS.matches ? Infinity : seconds);
    if (this.isPlaying || this.framing.isGliding) {
      this.redraw();
    }
    this.#movingSince = this.#isRequested ? now : 0;
  }

  /**
   * Show the state now.
   * @param {number} seconds For how long the frame glides towards its goal.
   */
  show(seconds) {
    const picture = this.#compose(seconds);
    this.picture = picture;
    this.#aim(picture);
    if (!this.stage.show(picture, this.pointed?.place ?? -1)) {
      this.redraw();
    }
    for (const listener of this.#listeners) {
      listener(picture);
    }
  }

  /**
   * @param {number} seconds
   * @returns {Picture}
   */
  #compose(seconds) {
    const { run, state } = this;
    const { step } = state;
    const scene = this.#wholeScene();
    const agents = this.#agents();
    const changes = this.#changes(scene);
    const atFault = ABOUT.fault !== "" && step === run.length;
    const things = run.things.map(([kind, stays]) => ({
      kind,
      places: stays.placesAt(step).filter((place) => !scene.hidden.has(place)),
    }));
    const goals = ABOUT.goals[state.targets].flatMap(({ rows, shell, colours }) =>
      run
        .rowsAt(rows, step)
        .filter(({ place }) => !scene.hidden.has(place))
        .map(({ place, detail }) => ({ place, faces: detail, shell, colour: colours[state.look] })),
    );
    const wires = goals.map((goal) => goal.place);
    const marked = this.isPlaying ? wires : [...wires, ...changes.lifted.keys()];
    const camera = new Camera(state, this.stage.size, atFault);
    const extras = extrasOf(scene, state, agents, camera.axes);
    const points = [...scene.surface, ...agents]
      .map((thing) => thing.point)
      .concat(
        marked.map((place) => scene.pointAt(place)),
        extraPoints(scene, extras),
      );
    camera.frame = this.framing.follow(camera, points, seconds);
    const look = STYLE.looks[state.look];
    const { chosen } = this;
    const picture = { step, scene, camera, look, agents, chosen, things, changes, atFault, points };
    // Scripts that drive the page find each kind's places under its key.
    const byKey = things.map(({ kind, places }) => (kind.value ? {} : { [kind.key]: places }));
    return Object.assign(
      { ...picture, goals, extras, scene: this.#seenThrough(picture) },
      ...byKey,
    );
  }

  #wholeScene() {
    const key = `${sceneKey(this.run, this.state)},${this.isPlaying}`;
    const before = this.#scene;
    if (before && key === this.#sceneKey) {
      return before;
    }
    this.#sceneKey = key;
    // Fragments keep their colours in motion, as in a video, and have a still's at rest.
    const categories = this.isPlaying && before ? before.categories : new Map();
    this.#scene = new Scene(this.run, this.state, categories);
    return this.#scene;
  }

  /**
   * While agents leap from picture to picture all tiles are solid, or they would flicker.
   * @param {Pick<Picture, "scene" | "camera" | "agents">} picture
   */
  #seenThrough({ scene, camera, agents }) {
    const isCalm = !this.isPlaying || this.speed <= GLIDING_SPEED * agents.length;
    const points = this.state.see_through && isCalm ? agents.map(({ point }) => point) : [];
    const places = points.length ? screening(camera, scene, points) : [];
    return places.length ? new Scene(this.run, this.state, scene.categories, places) : scene;
  }

  #agents() {
    const { step, explode } = this.state;
    const next = this.run.beatAround(step)[1];
    const share = this.speed / (next - step) <= GLIDING_SPEED ? this.#fraction / (next - step) : 0;
    const agents = this.run.agentsAt(step);
    const ahead = share ? this.run.agentsAt(next) : agents;
    return agents.map((agent, index) => ({
      ...agent,
      point: mix(pointOf(agent.node, explode), pointOf(ahead[index].node, explode), share),
    }));
  }

  /** @param {Scene} scene */
  #changes(scene) {
    const { step, changes } = this.state;
    if (this.isPlaying && changes !== "off") {
      return fadingChanges(scene, step, step + this.#fraction, FADE_SECONDS * this.speed);
    }
    return changes === "on" ? latestChanges(scene, step) : noChanges();
  }

  /** @param {Picture} picture */
  #aim(picture) {
    this.pointedAgent = IS_TEAM && this.pointer ? agentUnder(picture, this.pointer) : -1;
    this.pointed = this.pointedAgent < 0 ? this.#pick(picture) : null;
  }

  /** @param {Picture} picture */
  #pick({ camera, scene, goals }) {
    if (!this.pointer) {
      return null;
    }
    const [left, top] = this.pointer;
    const tile = foremost(camera, scene.surface, left, top);
    if (tile) {
      return { place: tile.place, stay: tile.stay };
    }
    const wires = goals.map(({ place }) => ({ place, point: scene.pointAt(place) }));
    const wire = foremost(camera, wires, left, top);
    return wire && { place: wire.place, stay: -1 };
  }
}
