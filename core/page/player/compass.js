// A compass that turns with the picture, so that the names in the agent's view can be found in space.

/** @import {Player} from "./player.js" */
import { STYLE } from "./data.js";
import { typed } from "./dom.js";
import { combine, dot } from "./space.js";

/** @param {Player} player */
export function connectCompass(player) {
  const compass = typed("compass", SVGSVGElement);
  /** @param {string} tag */
  const add = (tag) => compass.appendChild(document.createElementNS(compass.namespaceURI, tag));
  const arms = STYLE.compass.map((name) => ({
    name,
    direction: combine(STYLE.basis, STYLE.offsets[STYLE.actions.indexOf(name)]),
    line: add("path"),
    label: add("text"),
  }));
  player.watch(({ camera }) => {
    /** @type {number[][]} */
    const taken = [];
    for (const { name, direction, line, label } of arms) {
      const length = camera.isFlat && direction[2] ? 0 : 28;
      const x = length * dot(direction, camera.axes[0]);
      const y = -length * dot(direction, camera.axes[1]);
      const reach = Math.hypot(x, y);
      const spot = [x + (13 * x) / (reach || 1), y + (9 * y) / (reach || 1)];
      // A label that would fall on another is left out.
      const isFree = taken.every(
        ([a, b]) => Math.abs(a - spot[0]) > 18 || Math.abs(b - spot[1]) > 9,
      );
      line.setAttribute("d", `M0 0L${x} ${y}`);
      label.setAttribute("transform", `translate(${spot})`);
      label.textContent = isFree && reach > 4 ? name : "";
      if (label.textContent) {
        taken.push(spot);
      }
    }
  });
}
