// Opens the run, and connects the parts of the page to its player.

import { connectAddress } from "./address.js";
import { connectCompass } from "./compass.js";
import { DATA, IS_TEAM, unpackColumns } from "./data.js";
import { connectDisplay } from "./display.js";
import { connectFigure } from "./figure.js";
import { connectInspector } from "./inspector.js";
import { connectKeys } from "./keys.js";
import { Player } from "./player.js";
import { connectPointer } from "./pointer.js";
import { connectRoster } from "./roster.js";
import { Run } from "./run.js";
import { connectScrubber } from "./scrubber.js";
import { showProblem } from "./stage.js";
import { connectTransport } from "./transport.js";

async function openPlayer() {
  if (typeof DecompressionStream === "undefined") {
    throw new Error(
      "It needs DecompressionStream, which Safari has from 16.4 and Firefox from 113.",
    );
  }
  document.body.classList.toggle("embedded", DATA.embedded);
  document.body.classList.toggle("team", IS_TEAM);
  const player = new Player(new Run(await unpackColumns()));
  document.body.classList.toggle("shape", player.run.length === 0);
  connectDisplay(player);
  connectInspector(player);
  connectRoster(player);
  connectTransport(player);
  connectScrubber(player);
  connectCompass(player);
  connectFigure(player);
  connectPointer(player);
  connectKeys(player);
  connectAddress(player);
  player.redraw();
  return player;
}

const opening = openPlayer();
opening.catch((error) => showProblem(`This browser cannot open the run. ${error}`));
// For scripts that drive the page, such as its tests.
Object.assign(window, { rhombot: opening });
