// The recorded actions, replayed once into stays, as core/trace.py does. No rule is known here.

/** @import {Agent, Column, Columns, EventKind, Phase, Vector} from "./data.js" */
import { ABOUT, IS_TEAM, STYLE } from "./data.js";
import { Places } from "./places.js";
import { countUpTo, plus } from "./space.js";

const [PLACE, PICKUP, DROP, TAKE] = ["place", "pickup", "drop", "take"].map((name) =>
  STYLE.actions.indexOf(name),
);
/** Twelve swaps and then twelve gives end the actions, each in the order of the directions. */
const [FIRST_SWAP, FIRST_GIVE] = ["swap", "give"].map((verb) =>
  STYLE.actions.indexOf(`${verb} ${STYLE.actions[0]}`),
);
/** The agents are remembered at every so many steps. */
const MILE = 4096;

/** A thing is at `place` after step t if since <= t < until. */
class Stays {
  /** @type {number[]} */
  place = [];
  /** @type {number[]} */
  since = [];
  /** @type {number[]} */
  until = [];
  /** @type {Map<number, number>} */
  #open = new Map();

  /**
   * @param {number} place
   * @param {number} step
   */
  begin(place, step) {
    this.#open.set(place, this.place.length);
    this.place.push(place);
    this.since.push(step);
    this.until.push(Infinity);
  }

  /**
   * @param {number} place
   * @param {number} step
   */
  end(place, step) {
    const stay = this.#open.get(place);
    if (stay === undefined) {
      throw new Error(`step ${step} takes what is not there`);
    }
    this.until[stay] = step;
    return stay;
  }

  /** @param {number} step */
  during(step) {
    const stays = [];
    const begun = countUpTo(this.since, step);
    for (let stay = 0; stay < begun; stay++) {
      if (step < this.until[stay]) {
        stays.push(stay);
      }
    }
    return stays;
  }
}

/** @type {(agents: Agent[]) => Agent[]} */
const copyAgents = (agents) => agents.map((agent) => ({ ...agent, node: [...agent.node] }));

/**
 * The number of the agent on a node, or -1.
 * @param {Agent[]} agents
 * @param {Vector} node
 */
export function agentOn(agents, [x, y, z]) {
  return agents.findIndex(({ node }) => node[0] === x && node[1] === y && node[2] === z);
}

/**
 * The other agent in a swap or a give, before it is done.
 * @param {Agent[]} agents
 * @param {number} actor
 * @param {number} action
 */
function partnerIn(agents, actor, action) {
  return agentOn(agents, plus(agents[actor].node, STYLE.offsets[(action - FIRST_SWAP) % 12]));
}

/** @param {Column} offsets */
function summedNodes(offsets) {
  /** @type {Vector[]} */
  const nodes = [];
  for (let at = 0; at < offsets.length; at += 3) {
    nodes.push(plus(nodes.at(-1) ?? [0, 0, 0], [offsets[at], offsets[at + 1], offsets[at + 2]]));
  }
  return nodes;
}

/** @param {Column} gaps */
function summedSteps(gaps) {
  const steps = Uint32Array.from(gaps);
  for (let index = 1; index < steps.length; index++) {
    steps[index] += steps[index - 1];
  }
  return steps;
}

export class Run {
  places = new Places();
  tiles = new Stays();
  pebbles = new Stays();
  /**
   * For each stay of a tile: which tile it is.
   * @type {number[]}
   */
  identity = [];
  /**
   * For each stay of a tile: how often the tile has been moved.
   * @type {number[]}
   */
  moves = [];
  /**
   * The steps that place or pick up a tile.
   * @type {number[]}
   */
  changes = [];
  /**
   * The stay that each of those begins or ends.
   * @type {number[]}
   */
  changed = [];
  /** @type {Agent[][]} */
  #milestones = [];
  /** The steps that end a beat: see core/picture/beats.py. */
  #beats;

  /** @param {Columns} columns */
  constructor(columns) {
    this.columns = columns;
    this.length = columns.actions.length;
    /** @type {Record<EventKind, Uint32Array>} */
    this.events = {
      round: summedSteps(columns.round),
      shift: summedSteps(columns.shift),
      projection: summedSteps(columns.projection),
      case: summedSteps(columns.case),
    };
    for (const node of summedNodes(columns.tiles)) {
      this.#stand(node, 0, this.identity.length, 0);
    }
    for (const node of summedNodes(columns.pebbles)) {
      this.pebbles.begin(this.places.add(node), 0);
    }
    this.tileCount = this.identity.length;
    this.targets = summedNodes(columns.targets).map((node) => this.places.add(node));
    this.#beats = summedSteps(columns.beats);
    this.#replay();
  }

  /**
   * Which agent takes this step; for step 0, the first.
   * @param {number} step
   */
  actor(step) {
    return IS_TEAM && step ? this.columns.actors[step - 1] : 0;
  }

  /**
   * Counted from 1; 0 for step 0.
   * @param {number} step
   */
  roundOf(step) {
    return step ? countUpTo(this.events.round, step - 1) + 1 : 0;
  }

  /**
   * The steps between which the agents move as one, at this time of a playback.
   * @param {number} time
   */
  beatAround(time) {
    if (!IS_TEAM) {
      return [Math.floor(time), Math.floor(time) + 1];
    }
    const over = countUpTo(this.#beats, time);
    return [this.#beats[over - 1] ?? 0, this.#beats[over] ?? this.length + 1];
  }

  /** @param {number} step */
  agentsAt(step) {
    const mile = Math.floor(step / MILE);
    const agents = copyAgents(this.#milestones[mile]);
    for (let next = mile * MILE + 1; next <= step; next++) {
      this.#advance(agents, next);
    }
    return agents;
  }

  /**
   * The next or the previous such step, if there is one.
   * @param {EventKind | "step"} kind
   * @param {number} step
   * @param {boolean} forward
   * @returns {number | undefined}
   */
  eventFrom(kind, step, forward) {
    if (kind === "step") {
      const next = forward ? step + 1 : step - 1;
      return next >= 0 && next <= this.length ? next : undefined;
    }
    const steps = this.events[kind];
    return steps[forward ? countUpTo(steps, step) : countUpTo(steps, step - 1) - 1];
  }

  /**
   * @param {number} step
   * @returns {Phase}
   */
  captionAt(step) {
    if (step === this.length) {
      return ABOUT.end;
    }
    return step ? ABOUT.phases[this.columns.phases[step - 1]] : ABOUT.start;
  }

  /** @param {number} stay */
  nodeOf(stay) {
    return this.places.nodes[this.tiles.place[stay]];
  }

  /**
   * What a step does to the agents.
   * @param {Agent[]} agents
   * @param {number} step
   */
  #advance(agents, step) {
    const action = this.columns.actions[step - 1];
    const actor = this.actor(step);
    const agent = agents[actor];
    const offset = STYLE.offsets[action];
    agent.lastStep = step;
    if (action >= FIRST_GIVE) {
      agents[partnerIn(agents, actor, action)].carrying = true;
      agent.carrying = false;
    } else if (action >= FIRST_SWAP) {
      agents[partnerIn(agents, actor, action)].node = [...agent.node];
    }
    agent.node[0] += offset[0];
    agent.node[1] += offset[1];
    agent.node[2] += offset[2];
    if (action === PLACE || action === PICKUP) {
      agent.carrying = action === PICKUP;
    } else if (action === DROP || action === TAKE) {
      agent.pebbles += action === TAKE ? 1 : -1;
    }
  }

  #replay() {
    const agents = copyAgents(ABOUT.agents);
    // A tile that is carried at the start is numbered after those that stand.
    const loads = agents.map((_, index) => ({ tile: this.tileCount + index, moves: 0 }));
    this.#milestones.push(copyAgents(agents));
    for (let step = 1; step <= this.length; step++) {
      this.#advance(agents, step);
      const action = this.columns.actions[step - 1];
      const actor = this.actor(step);
      const node = agents[actor].node;
      if (action === PLACE) {
        this.changes.push(step);
        this.changed.push(this.identity.length);
        this.#stand(node, step, loads[actor].tile, loads[actor].moves + 1);
      } else if (action === PICKUP) {
        const stay = this.tiles.end(this.places.find(node), step);
        this.changes.push(step);
        this.changed.push(stay);
        loads[actor] = { tile: this.identity[stay], moves: this.moves[stay] };
      } else if (action >= FIRST_GIVE) {
        loads[partnerIn(agents, actor, action)] = loads[actor];
      } else if (action === DROP) {
        this.pebbles.begin(this.places.add(node), step);
      } else if (action === TAKE) {
        this.pebbles.end(this.places.find(node), step);
      }
      if (step % MILE === 0) {
        this.#milestones.push(copyAgents(agents));
      }
    }
  }

  /**
   * @param {Vector} node
   * @param {number} step
   * @param {number} tile
   * @param {number} moves
   */
  #stand(node, step, tile, moves) {
    this.tiles.begin(this.places.add(node), step);
    this.identity.push(tile);
    this.moves.push(moves);
  }
}
