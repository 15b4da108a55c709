// The `rhombot render` command that prints the present view.

/** @import {Player} from "./player.js" */
/** @import {Picture} from "./strokes.js" */
import { DATA, STYLE } from "./data.js";
import { addChild, byId, copyOnClick, typed, write } from "./dom.js";
import { clamp, combine, ORIGIN, plus } from "./space.js";

/** A 3D scene refuses tiles that are farther from the origin. */
const FARTHEST = 20000;

/** @param {Player} player */
export function connectFigure(player) {
  const section = typed("figure", HTMLDetailsElement);
  const format = typed("format", HTMLSelectElement);
  section.addEventListener("toggle", () => {
    player.framing.isExact = section.open;
    player.redraw();
  });
  format.addEventListener("change", () => player.redraw());
  copyOnClick("copy", () => byId("command").textContent ?? "");
  player.watch((picture) => {
    if (section.open) {
      showCommand(commandFor(player, picture, format.value));
      write("caveats", caveatsFor(player, picture, format.value).join(" "));
    }
  });
}

/**
 * Word by word, or lines would break at the hyphens of flags.
 * @param {string} command
 */
function showCommand(command) {
  const box = byId("command");
  if (box.textContent !== command) {
    box.replaceChildren();
    for (const word of command.match(/[^ ]* ?/g) ?? []) {
      addChild(box, "span", word);
    }
  }
}

/** @type {(picture: Picture, suffix: string) => boolean} */
const fillsItsWidth = ({ camera }, suffix) => camera.isFlat && suffix !== "png";

/**
 * @param {Player} player
 * @param {Picture} picture
 * @param {string} suffix
 */
function commandFor({ state, framing: { fitted, goal } }, picture, suffix) {
  const { step, view, azimuth, elevation, projection, explode, depth, ...rest } = state;
  const { isFlat, size } = picture.camera;
  const isFramed = !fillsItsWidth(picture, suffix);
  // A panned frame keeps its scale, while a render fits each step anew.
  const zoom = state.zoom * (fitted && goal ? fitted.reach / goal.reach : 1);
  const options = {
    ...(isFlat ? { view } : { azimuth, elevation, projection, explode, depth }),
    ...rest,
    zoom: isFramed ? Number(clamp(zoom, ...STYLE.bounds.zoom).toPrecision(5)) : 1,
    changes: state.changes === "on" ? "on" : "auto",
  };
  // Angles that are not given would be chosen anew.
  const defaults = new Map(Object.entries({ ...STYLE.defaults, azimuth: null, elevation: null }));
  const flags = Object.entries(options)
    .filter(([name, value]) => value !== defaults.get(name))
    .map(([name, value]) => `--${name.replace("_", "-")}${value === true ? "" : `=${value}`}`);
  const words = [
    `rhombot render ${DATA.command.source} -o figure.${suffix} --step=${step}`,
    ...flags,
    isFramed && `--size=${size.join("x")}`,
    DATA.command.chosen,
  ];
  return words.filter(Boolean).join(" ");
}

/**
 * @param {Player} player
 * @param {Picture} picture
 * @param {string} suffix
 */
function caveatsFor({ framing }, picture, suffix) {
  const origin = combine(STYLE.basis, ORIGIN);
  const isFar = picture.points.some((point) =>
    plus(point, origin).some((part) => Math.abs(part) > FARTHEST),
  );
  return [
    DATA.command.note,
    framing.isPanned &&
      "A render cannot pan: it is centred on the shape. Press Fit to see what it will show.",
    fillsItsWidth(picture, suffix) && "A flat vector figure fills its width, whatever the zoom.",
    isFar &&
      suffix === "png" &&
      "These tiles are too far from the origin for a 3D scene. Choose a vector format.",
  ].filter(Boolean);
}
