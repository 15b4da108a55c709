// The step in words: the caption, and what one agent does and sees.

/** @import {Agent, Kind} from "./data.js" */
/** @import {Player} from "./player.js" */
/** @import {Run} from "./run.js" */
/** @import {Picture} from "./strokes.js" */
import { ABOUT, DATA, HAS_FIELDS, IS_TEAM, reasonAt, STYLE } from "./data.js";
import { addChild, byId, counted, grouped, nodeText, write } from "./dom.js";
import { inspectedAgent } from "./roster.js";
import { agentOn } from "./run.js";
import { phaseColour } from "./scrubber.js";
import { countUpTo, plus } from "./space.js";

/** What an agent senses, by name. The thirteenth action has no offset. */
const SENSED = [...STYLE.actions.slice(0, 12), "here"];

/** @param {Player} player */
export function connectInspector(player) {
  const { run } = player;
  const facts = [
    ABOUT.algorithm,
    counted(ABOUT.tileCount, "tile"),
    IS_TEAM && counted(ABOUT.agents.length, "agent"),
    run.length > 0 && counted(run.length, "step"),
    run.length > 0 && IS_TEAM && counted(run.events.round.length, "round"),
  ];
  document.body.classList.toggle("records", HAS_FIELDS);
  byId("title").hidden = !DATA.name;
  write("facts", facts.filter(Boolean).join(" · "));
  const lamps = [...SENSED, "carrying"].map((name, index) => {
    const lamp = addChild(byId("sight"), "li", name);
    lamp.hidden = ABOUT.planar && index < 12 && STYLE.offsets[index][2] !== 0;
    return lamp;
  });
  player.watch((picture) => {
    showCaption(picture, player.isPlaying);
    showAgent(picture, lamps);
  });
}

/**
 * @param {Picture} picture
 * @param {boolean} isPlaying
 */
function showCaption({ step, scene: { run }, atFault }, isPlaying) {
  const { title, sentence } = run.captionAt(step);
  write("phase", title || "start");
  write("sentence", sentence);
  byId("swatch").style.background = step ? phaseColour(run.columns.phases[step - 1]) : "";
  write("fault", atFault ? ABOUT.fault : "");
  byId("picture").setAttribute("aria-label", `The tiles at step ${grouped(step)}`);
  // A screen reader could not keep up with playing.
  if (!isPlaying) {
    const action = step ? STYLE.actionNames[run.columns.actions[step - 1]] : "start";
    const actor = IS_TEAM && step ? `, agent ${run.actor(step)}` : "";
    write("spoken", `Step ${grouped(step)}${actor}: ${action}. ${title}`);
  }
}

/**
 * @param {Picture} picture
 * @param {HTMLElement[]} lamps
 */
function showAgent(picture, lamps) {
  const { step, scene, agents, things } = picture;
  const { run } = scene;
  const { actions, phases, states } = run.columns;
  const agent = agents[inspectedAgent(picture)];
  const { lastStep } = agent;
  const when = lastStep < step ? `, at step ${grouped(lastStep)}` : "";
  const action = lastStep ? STYLE.actionNames[actions[lastStep - 1]] + when : "none yet";
  const around = SENSED.map((_, index) => run.places.find(plus(agent.node, STYLE.offsets[index])));
  const lit = [...around.map((place) => scene.tiled[place] > 0), agent.carrying];
  lamps.forEach((lamp, index) => {
    lamp.classList.toggle("lit", lit[index]);
    lamp.setAttribute("aria-label", `${lamp.textContent}: ${lit[index] ? "yes" : "no"}`);
  });

  /** @param {number[]} places */
  const seen = (places) =>
    SENSED.filter((_, index) => places.includes(around[index])).join(", ") || "none";
  const shifts = run.events.shift;
  const rounds = run.events.round.length;
  const isRefused = picture.atFault && inspectedAgent(picture) === ABOUT.culprit;
  const rows = {
    round: rounds ? `${grouped(run.roundOf(step))} of ${grouped(rounds)}` : "",
    "round-now": rounds ? `· round ${grouped(run.roundOf(step))}` : "",
    "agents-seen": IS_TEAM ? neighboursOf(agent, agents).join(", ") || "none" : "",
    node: nodeText(agent.node),
    action: run.length ? action : "",
    "in-phase": lastStep ? ABOUT.phases[phases[lastStep - 1]].title : run.length ? "start" : "",
    shifts: shifts.length ? `${grouped(countUpTo(shifts, step))} of ${grouped(shifts.length)}` : "",
    state: ABOUT.states[states[lastStep]] ?? "",
    why: (isRefused && ABOUT.refusal) || ABOUT.noReasons || whyOf(run, lastStep),
  };
  // What the agent reads here decides its next step.
  const isNext = step < run.length && run.actor(step + 1) === inspectedAgent(picture);
  const places = isNext ? reasonAt(run.columns, step)?.places : [];
  lamps.forEach((lamp) => {
    lamp.classList.toggle("read", Boolean(places?.includes(lamp.textContent ?? "")));
  });
  for (const [id, text] of Object.entries(rows)) {
    write(id, text);
  }
  for (const { kind, places } of things.filter(
    ({ kind }) => kind.isSensed && kind.value === null,
  )) {
    write(`${kind.key}-seen`, seen(places));
    if (kind.mostHeld !== null) {
      write(`${kind.key}-held`, `${agent.held} of ${kind.mostHeld}`);
    }
  }
  const types = things.filter(({ kind }) => kind.isSensed && kind.value !== null);
  if (types.length) {
    const typed = SENSED.flatMap((name, index) => {
      const found = types.find(({ places }) => places.includes(around[index])) ?? types[0];
      return lit[index] ? { name, kind: found.kind } : [];
    });
    write(`${types[0].kind.key}-seen`, typesText(typed) || "none");
  }
}

/**
 * Records are too long to repeat, so each gets a line with all the places that have it.
 * @param {{name: string, kind: Kind}[]} typed
 */
function typesText(typed) {
  if (!HAS_FIELDS) {
    return typed.map(({ name, kind }) => `${name} ${kind.value}`).join(", ");
  }
  // Backwards, so that the agent's own tile comes first.
  const kinds = new Set(typed.map(({ kind }) => kind).reverse());
  const lines = [...kinds].map((kind) => {
    const names = typed.filter((each) => each.kind === kind).map(({ name }) => name);
    return `${kind.title}: ${names.join(", ")}`;
  });
  return lines.join("\n");
}

/**
 * The step before this one that the same agent took, or 0.
 * @param {Run} run
 * @param {number} step
 */
function stepBefore(run, step) {
  let earlier = step - 1;
  while (earlier > 0 && run.actor(earlier) !== run.actor(step)) {
    earlier--;
  }
  return earlier;
}

/**
 * The lines that `rhombot explain` gives between the two states.
 * @param {Run} run
 * @param {number} step
 */
function whyOf(run, step) {
  const { reasons, states } = run.columns;
  if (!step || !reasons.length) {
    return "";
  }
  let decided = step;
  while (decided && !reasons[decided - 1]) {
    decided = stepBefore(run, decided);
  }
  const rows = reasonAt(run.columns, decided - 1)?.rows ?? [];
  return [
    `Step ${grouped(step)}, from state ${ABOUT.states[states[stepBefore(run, step)]]}`,
    ...(decided < step ? [`decided at step ${grouped(decided)}`] : []),
    ...rows.map((row) => row.join(" ").trim()),
  ].join("\n");
}

/**
 * Such as "2 at NW (carrying)".
 * @param {Agent} agent
 * @param {Agent[]} agents
 */
function neighboursOf(agent, agents) {
  return SENSED.slice(0, 12).flatMap((name, direction) => {
    const other = agentOn(agents, plus(agent.node, STYLE.offsets[direction]));
    return other < 0 ? [] : `${other} at ${name}${agents[other].carrying ? " (carrying)" : ""}`;
  });
}
