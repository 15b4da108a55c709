// The state in the address, after the "#", so that a view can be sent as a link.

/** @import {ChoiceName, NumberName, State, SwitchName} from "./data.js" */
/** @import {Run} from "./run.js" */
/** @import {Player} from "./player.js" */
import { ABOUT, choosing, DATA, IS_TEAM, STYLE } from "./data.js";
import { byId, copyOnClick } from "./dom.js";
import { frameGap } from "./framing.js";

/** These are always written. Others are where they differ from the page's first state. */
const ALWAYS_LINKED = ["step", "azimuth", "elevation", "zoom"];
/** Browsers refuse an address that changes many times a second. */
const LINK_DELAY = 350;

/** @param {Player} player */
export function connectAddress(player) {
  if (DATA.embedded || location.protocol === "about:") {
    return;
  }
  const link = () => new URL(`#${fragmentOf(player)}`, location.href).href;
  let timer = 0;
  /** @type {string | null} */
  let written = null;
  player.watch(() => {
    // The address that was opened stays as it is until something changes.
    written ??= link();
    timer ||= setTimeout(() => {
      timer = 0;
      if (link() !== written) {
        written = link();
        history.replaceState(null, "", written);
      }
    }, LINK_DELAY);
  });
  addEventListener("pagehide", () => keepPlace(link() === written ? "" : fragmentOf(player)));
  addEventListener("hashchange", () => {
    clearTimeout(timer);
    timer = 0;
    written = null;
    followAddress(player);
  });
  byId("link").hidden = false;
  copyOnClick("link", link);
  const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (
    performance.getEntriesByType("navigation")
  );
  const kept = keepPlace("");
  if (kept && arrival?.type === "reload") {
    history.replaceState(null, "", `#${kept}`);
  }
  followAddress(player);
}

/**
 * For a reload, since the address lags behind a playback. It gives what was kept before.
 * @param {string} fragment
 */
function keepPlace(fragment) {
  try {
    const before = sessionStorage.getItem(location.pathname);
    sessionStorage.setItem(location.pathname, fragment);
    return before;
  } catch {
    return null; // Some readers forbid storage.
  }
}

/** @param {Player} player */
function fragmentOf({ state, framing, chosen, picture }) {
  const first = new Map(Object.entries(DATA.first));
  const parts = Object.entries(state)
    .filter(([name, value]) => ALWAYS_LINKED.includes(name) || value !== first.get(name))
    .map(([name, value]) => `${name}=${value}`);
  parts.sort((a, b) => Number(b.startsWith("step")) - Number(a.startsWith("step")));
  if (chosen >= 0) {
    parts.push(`agent=${chosen}`);
  }
  const { goal, fitted, isPanned } = framing;
  if (goal && fitted && (isPanned || frameGap(goal, fitted) > 1e-6)) {
    const numbers = [...goal.target, goal.reach].map((number) => Number(number.toFixed(3)));
    parts.push(`${isPanned ? "pan" : "frame"}=${numbers}`);
  }
  if (isPanned && picture) {
    parts.push(`aspect=${Number(picture.camera.aspect.toFixed(2))}`);
  }
  return parts.join("&");
}

/**
 * What cannot be understood is left as the page opens, and the reader is told.
 * @param {Player} player
 */
function followAddress(player) {
  const state = { ...DATA.first };
  const refused = [];
  let frame = null;
  let isPanned = false;
  let aspect = 16 / 9;
  let chosen = -1;
  for (const [name, text] of new URLSearchParams(location.hash.slice(1))) {
    if (name === "pan" || name === "frame") {
      frame = parseFrame(text);
      isPanned = name === "pan";
      if (!frame) {
        refused.push(name);
      }
    } else if (name === "aspect" && parseNumber(text) > 0) {
      aspect = Number(text);
    } else if (name === "agent" && IS_TEAM && Object.keys(ABOUT.agents).includes(text)) {
      chosen = Number(text);
    } else if (!takeSetting(state, name, text, player.run)) {
      refused.push(`${name}=${text}`.slice(0, 40));
    }
  }
  player.isPlaying = false;
  player.set(state);
  player.choose(chosen);
  player.framing.put(frame, isPanned, aspect);
  byId("notice").textContent = refused.length
    ? `This part of the link does not fit the run, and is ignored: ${refused.slice(0, 5).join(", ")}`
    : "";
}

/** @param {string} text */
const parseNumber = (text) => (text.trim() ? Number(text) : Number.NaN);

/**
 * @param {string} text
 * @returns {import("./camera.js").Frame | null}
 */
function parseFrame(text) {
  const numbers = text.split(",").map(parseNumber);
  const [x, y, z, reach] = numbers;
  const isSound = numbers.length === 4 && numbers.every((number) => Math.abs(number) < 1e14);
  return isSound && reach >= 1 ? { target: [x, y, z], reach } : null;
}

/**
 * @param {State} state
 * @param {string} name
 * @param {string} text
 * @param {Run} run
 */
function takeSetting(state, name, text, run) {
  const { length } = run;
  if (Object.hasOwn(STYLE.choices, name)) {
    const choice = /** @type {ChoiceName} */ (name);
    const isKnown = Object.hasOwn(STYLE.choices[choice], text);
    Object.assign(state, isKnown && choosing(choice, text));
    return isKnown;
  }
  if (Object.hasOwn(STYLE.switches, name) && (text === "true" || text === "false")) {
    state[/** @type {SwitchName} */ (name)] = text === "true";
    return true;
  }
  if (Object.hasOwn(STYLE.bounds, name)) {
    const setting = /** @type {NumberName} */ (name);
    const [low, high] = STYLE.bounds[setting];
    const fits = low <= parseNumber(text) && parseNumber(text) <= high;
    state[setting] = fits ? Number(text) : state[setting];
    return fits;
  }
  const step = text === "first" ? 0 : text === "last" ? length : namedStep(run, text);
  const isStep = name === "step" && Number.isInteger(step) && step >= 0 && step <= length;
  state.step = isStep ? step : state.step;
  return isStep;
}

/**
 * A number, or a name as core/trace/step_names.py has them; not a number if the run has no such step.
 * @param {Run} run
 * @param {string} text
 */
function namedStep(run, text) {
  const match = new RegExp(`^${STYLE.stepName}$`).exec(
    text.toLowerCase().trim().replace(/\s+/g, " "),
  );
  if (!match) {
    return parseNumber(text);
  }
  const [, number, word, what] = match;
  if (word === "end of") {
    return Number(ABOUT.stageEnds[`end of ${what}`]);
  }
  const { actions, phases } = run.columns;
  const phase = ABOUT.phases.findIndex(({ title }) => title.toLowerCase() === what);
  const action = STYLE.actions.findIndex((name) => name.toLowerCase() === what);
  const events = new Map(Object.entries(run.events)).get(what);
  const steps = Array.from(events ?? []);
  for (let index = 0; !events && index < run.length; index++) {
    const begins = phases[index] === phase && phases[index - 1] !== phase;
    if (phase < 0 ? actions[index] === action : begins) {
      steps.push(index + 1);
    }
  }
  return Number(steps.at(number ? Number(number) - 1 : STYLE.ordinals.indexOf(word)));
}
