// Which of several agents the inspector describes.

/** @import {Player} from "./player.js" */
/** @import {Picture} from "./strokes.js" */
import { ABOUT, IS_TEAM } from "./data.js";
import { addChild, byId, cssColour, write } from "./dom.js";
import { modulo } from "./space.js";

/** @param {Picture} picture */
export function inspectedAgent({ chosen, atFault, scene, step }) {
  if (chosen >= 0) {
    return chosen;
  }
  return atFault ? ABOUT.culprit : scene.run.actor(step);
}

/**
 * After the last agent comes whichever acts.
 * @param {Player} player
 * @param {boolean} forward
 */
export function chooseNext(player, forward) {
  if (IS_TEAM) {
    player.choose(modulo(player.chosen + 1 + (forward ? 1 : -1), ABOUT.agents.length + 1) - 1);
  }
}

/** @param {Player} player */
export function connectRoster(player) {
  if (!IS_TEAM) {
    return;
  }
  const acting = addChoice(player, -1, "Follow whichever agent acts");
  acting.append("acting");
  acting.hidden = player.run.length === 0;
  const swatches = ABOUT.agents.map((_, agent) => {
    const button = addChoice(player, agent, `Follow agent ${agent}`);
    const swatch = addChild(button, "i");
    button.append(String(agent));
    return swatch;
  });
  player.watch((picture) => {
    write("whose", `Agent ${inspectedAgent(picture)}`);
    swatches.forEach((swatch, agent) => {
      swatch.style.background = cssColour(picture.look.agents[agent]);
    });
  });
}

/**
 * @param {Player} player
 * @param {number} agent
 * @param {string} label
 */
function addChoice(player, agent, label) {
  const button = addChild(byId("roster"), "button");
  button.title = `${label} (A)`;
  button.setAttribute("aria-label", label);
  button.addEventListener("click", () => player.choose(agent));
  player.watch(({ chosen }) => button.setAttribute("aria-pressed", String(chosen === agent)));
  return button;
}
