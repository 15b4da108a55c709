// The run as a band of phases, under the slider.

/** @import {Player} from "./player.js" */
import { ABOUT } from "./data.js";
import { addChild, byId, grouped, typed } from "./dom.js";

/** Okabe and Ito's hues, and then Paul Tol's muted ones. */
const PHASE_COLOURS = (
  "#009e73 #56b4e9 #0072b2 #e69f00 #cc79a7 #f0e442 #d55e00 #999999 " +
  "#332288 #44aa99 #999933 #882255 #ddcc77 #117733 #aa4499 #cc6677"
).split(" ");
/** So many steps tell well enough how a column of pixels is shared. */
const SAMPLES = 2000;

/** @param {number} phase */
export const phaseColour = (phase) => PHASE_COLOURS[ABOUT.phaseRanks[phase] % PHASE_COLOURS.length];

/** @param {Player} player */
export function connectScrubber(player) {
  const { run } = player;
  const slider = typed("scrubber", HTMLInputElement);
  const band = typed("band", HTMLCanvasElement);
  slider.max = String(run.length);
  slider.addEventListener("input", () => player.goTo(slider.valueAsNumber));
  player.watch(({ step }) => {
    slider.value = String(step);
    slider.setAttribute("aria-valuetext", `step ${grouped(step)}, ${run.captionAt(step).title}`);
  });
  new ResizeObserver(() => paintBand(band, run.columns.phases)).observe(band);
  listPhases(run.columns.phases);
}

/**
 * Where a column of pixels holds several phases, each has its share of the height.
 * @param {HTMLCanvasElement} band
 * @param {ArrayLike<number>} phases
 */
function paintBand(band, phases) {
  band.width = Math.round(band.clientWidth * devicePixelRatio);
  band.height = Math.round(band.clientHeight * devicePixelRatio);
  const context = band.getContext("2d");
  if (!context || !phases.length) {
    return;
  }
  const perColumn = phases.length / band.width;
  const samples = Math.min(Math.ceil(perColumn), SAMPLES);
  for (let column = 0; column < band.width; column++) {
    const counts = ABOUT.phases.map(() => 0);
    for (let sample = 0; sample < samples; sample++) {
      counts[phases[Math.floor((column + (sample + 0.5) / samples) * perColumn)]] += 1;
    }
    let top = 0;
    counts.forEach((count, phase) => {
      if (count) {
        context.fillStyle = phaseColour(phase);
        context.fillRect(column, Math.round(top), 1, band.height);
        top += (band.height * count) / samples;
      }
    });
  }
}

/** @param {ArrayLike<number>} phases */
function listPhases(phases) {
  const counts = ABOUT.phases.map(() => 0);
  for (let index = 0; index < phases.length; index++) {
    counts[phases[index]] += 1;
  }
  ABOUT.phases.forEach(({ title, sentence }, phase) => {
    const item = addChild(byId("phases"), "li");
    item.title = sentence;
    addChild(item, "i").style.background = phaseColour(phase);
    addChild(item, "span", title);
    addChild(item, "span", grouped(counts[phase]));
  });
}
