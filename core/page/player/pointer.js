// Mouse and touch on the picture.

/** @import {Vector} from "./data.js" */
/** @import {Player} from "./player.js" */
/** @import {Picture} from "./strokes.js" */
import { DATA } from "./data.js";
import { byId, counted, nodeText, write } from "./dom.js";
import { clamp } from "./space.js";

/** A press that moves fewer pixels than this is a click. */
const SLACK = 4;
/** Two fingers pan once their middle has moved so many pixels more than their gap has changed. */
const PAN_SLACK = 12;
/** Between a tip and what it names, or the picture's edge. */
const [TIP_GAP, TIP_MARGIN] = [22, 4];

/** @param {Player} player */
export function connectPointer(player) {
  const canvas = player.stage.canvas;
  /** @type {Map<number, number[]>} */
  const presses = new Map();
  let isDragging = false;
  /**
   * Where two fingers came down, until they begin to pan.
   * @type {number[][] | null}
   */
  let pinched = null;
  /** @param {MouseEvent} event */
  const pixelOf = (event) => {
    const box = canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (event.pointerType !== "touch" || isAwake()) {
      isDragging = presses.size > 0;
      presses.set(event.pointerId, pixelOf(event));
      pinched = presses.size > 1 ? [...presses.values()] : null;
      canvas.setPointerCapture(event.pointerId);
    }
  });
  canvas.addEventListener("pointermove", (event) => {
    const before = presses.get(event.pointerId);
    const now = pixelOf(event);
    if (!before) {
      player.pointAt(event.pointerType === "touch" ? null : now);
      return;
    }
    const [right, down] = [now[0] - before[0], now[1] - before[1]];
    isDragging ||= Math.hypot(right, down) >= SLACK;
    if (!isDragging) {
      return;
    }
    player.pointAt(null);
    presses.set(event.pointerId, now);
    const other = [...presses.values()].find((pixel) => pixel !== now);
    if (other) {
      player.magnify(pixelsApart(now, other) / pixelsApart(before, other));
      pinched = pinched && isPinch(pinched, [now, other]) ? pinched : null;
      if (!pinched) {
        player.pan(right / 2, down / 2);
      }
    } else if (event.shiftKey || event.buttons & 6) {
      player.pan(right, down);
    } else {
      player.orbit(right, down);
    }
  });
  canvas.addEventListener("pointerup", (event) => {
    if (presses.delete(event.pointerId) && !isDragging) {
      player.pointAt(pixelOf(event));
      if (player.pointedAgent >= 0) {
        player.choose(player.pointedAgent);
      }
    }
  });
  canvas.addEventListener("pointercancel", (event) => presses.delete(event.pointerId));
  canvas.addEventListener("pointerleave", (event) => {
    // A finger leaves as it is lifted, and what it tapped should stay named.
    if (event.pointerType !== "touch") {
      player.pointAt(null);
    }
  });
  canvas.addEventListener("dblclick", () => {
    if (player.pointedAgent >= 0 && player.picture) {
      player.centreOn(player.picture.agents[player.pointedAgent].point);
    } else if (player.pointed && player.picture) {
      player.centreOn(player.picture.scene.pointAt(player.pointed.place));
    } else {
      player.fit();
    }
  });
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  canvas.addEventListener("wheel", (event) => zoomByWheel(player, event), { passive: false });

  sleepUntilClicked();
  player.watch(() => showTip(player));
}

/** @type {(a: number[], b: number[]) => number} */
const pixelsApart = (a, b) => Math.max(1, Math.hypot(a[0] - b[0], a[1] - b[1]));

/**
 * The middle of a pinch moves too, by half of its change if one finger rests.
 * @param {number[][]} from
 * @param {number[][]} to
 */
function isPinch([a, b], [c, d]) {
  const travel = Math.hypot(c[0] + d[0] - a[0] - b[0], c[1] + d[1] - a[1] - b[1]) / 2;
  return travel < PAN_SLACK + Math.abs(pixelsApart(c, d) - pixelsApart(a, b));
}

const isAwake = () => !document.body.classList.contains("asleep");

/** Within another page, the wheel and swipes scroll that until the player has the focus. */
function sleepUntilClicked() {
  if (DATA.embedded || window.parent !== window) {
    const classes = document.body.classList;
    classes.add("asleep");
    addEventListener("click", () => classes.remove("asleep"));
    addEventListener("focus", () => classes.remove("asleep"));
    addEventListener("blur", () => classes.add("asleep"));
  }
}

/**
 * @param {Player} player
 * @param {WheelEvent} event
 */
function zoomByWheel(player, event) {
  if (isAwake()) {
    event.preventDefault();
    const pixels =
      event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
    // A pinch on a touchpad comes as small turns of the wheel, with Ctrl.
    player.magnify(Math.exp(clamp(-pixels * (event.ctrlKey ? 0.01 : 0.0015), -0.4, 0.4)));
  }
}

/** @param {Player} player */
function showTip({ pointed, pointedAgent, picture, run }) {
  const agent = picture?.agents[pointedAgent];
  byId("tip").hidden = !pointed && !agent;
  byId("picture").classList.toggle("on-agent", pointedAgent >= 0);
  if (agent) {
    const facts = `agent ${pointedAgent}${agent.carrying ? ", carrying" : ""}`;
    putTip(picture, agent.point, nodeText(agent.node), facts);
  }
  if (!pointed || !picture) {
    return;
  }
  const { place, stay } = pointed;
  const facts = [
    stay >= 0 && `tile ${run.identity[stay]}`,
    run.columns.moves[stay] > 0 && `moved ${counted(run.columns.moves[stay], "time")}`,
    ...picture.things.map(({ kind, places }) => places.includes(place) && kind.title),
  ];
  const node = nodeText(run.places.nodes[place]);
  putTip(picture, picture.scene.pointAt(place), node, facts.filter(Boolean).join(", "));
}

/**
 * @param {Picture} picture
 * @param {Vector} point
 * @param {string} node
 * @param {string} facts
 */
function putTip({ camera }, point, node, facts) {
  const tip = byId("tip");
  write("tip-node", node);
  write("tip-facts", facts);
  const [left, top] = camera.project(point);
  const [width, height] = camera.size;
  tip.style.left = `${beside(left, tip.offsetWidth, width)}px`;
  tip.style.top = `${beside(top, tip.offsetHeight, height)}px`;
}

/**
 * Where a tip starts along one axis: after the point if it fits there, and else before it.
 * @param {number} point
 * @param {number} length
 * @param {number} room
 */
function beside(point, length, room) {
  const last = room - length - TIP_MARGIN;
  return clamp(point + (point + TIP_GAP <= last ? TIP_GAP : -TIP_GAP - length), TIP_MARGIN, last);
}
