// A run as Python hands it over: its stays, and its steps. No action or rule is known here.

/** @import {Agent, Column, Columns, EventKind, Kind, Phase, Rows, Vector} from "./data.js" */
import { ABOUT, IS_TEAM, STYLE } from "./data.js";
import { Places } from "./places.js";
import { countUpTo } from "./space.js";

/** The agents are remembered at every so many steps. */
const MILE = 4096;

/** Those of one kind of thing. It is at `place` after step t if since <= t < until. */
class Stays {
  /**
   * @param {{place: Int32Array, since: Float64Array, until: Float64Array}} table
   * @param {number[]} rows
   */
  constructor(table, rows) {
    this.place = table.place.subarray(...rows);
    this.since = table.since.subarray(...rows);
    this.until = table.until.subarray(...rows);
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

  /** @param {number} step */
  placesAt(step) {
    return this.during(step).map((stay) => this.place[stay]);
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
 * The values of a column that holds their differences.
 * @param {Column} differences
 */
function summed(differences) {
  const values = Float64Array.from(differences);
  for (let index = 1; index < values.length; index++) {
    values[index] += values[index - 1];
  }
  return values;
}

/**
 * Add what an action does to its agent. With a `sign` of -1, it is what it does to the partner.
 * @param {Agent} agent
 * @param {number} action
 * @param {number} sign
 */
function addEffect(agent, action, sign) {
  const offset = STYLE.offsets[action];
  const hands = STYLE.hands[action];
  agent.node[0] += sign * offset[0];
  agent.node[1] += sign * offset[1];
  agent.node[2] += sign * offset[2];
  agent.carrying = Number(agent.carrying) + sign * hands[0] > 0;
  agent.held += sign * hands[1];
}

export class Run {
  places = new Places();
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
  #milestones = [copyAgents(ABOUT.agents)];
  /** The steps that end a beat: see core/picture/beats.py. */
  #beats;
  #tables;
  /**
   * The other agent of each step that has one.
   * @type {Map<number, number>}
   */
  #partners = new Map();

  /** @param {Columns} columns */
  constructor(columns) {
    this.columns = columns;
    this.length = columns.actions.length;
    /** @type {Record<EventKind, Float64Array>} */
    this.events = {
      round: summed(columns.round),
      shift: summed(columns.shift),
      projection: summed(columns.projection),
      case: summed(columns.case),
    };
    this.#beats = summed(columns.beats);
    summed(columns.meetings).forEach((step, index) => {
      this.#partners.set(step, columns.partners[index]);
    });

    const table = this.#tableOfStays();
    this.tiles = new Stays(table, [0, ABOUT.tileStays]);
    /** @type {[Kind, Stays][]} */
    this.things = ABOUT.kinds.map((kind) => [kind, new Stays(table, kind.rows)]);
    /** For each stay of a tile: which tile it is. For one of a type: the stay of its tile. */
    this.identity = summed(columns.numbers);
    this.#listChanges();
    this.#tables = {
      place: this.#placesOf(columns.tableNodes),
      detail: summed(columns.tableDetails),
      since: summed(columns.tableSince),
      until: summed(columns.tableUntil),
    };
  }

  /**
   * What one of Python's tables holds at a step.
   * @param {Rows} rows
   * @param {number} step
   */
  rowsAt(rows, step) {
    const { place, detail } = this.#tables;
    const held = new Stays(this.#tables, rows).during(step);
    return held.map((row) => ({ place: place[rows[0] + row], detail: detail[rows[0] + row] }));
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
    for (let known = this.#milestones.length - 1; known < mile; known++) {
      this.#milestones.push(this.#agentsFrom(known, (known + 1) * MILE));
    }
    return this.#agentsFrom(mile, step);
  }

  /**
   * @param {number} mile
   * @param {number} step
   */
  #agentsFrom(mile, step) {
    const agents = copyAgents(this.#milestones[mile]);
    for (let next = mile * MILE + 1; next <= step; next++) {
      const action = this.columns.actions[next - 1];
      const agent = agents[this.actor(next)];
      const partner = IS_TEAM ? this.#partners.get(next) : undefined;
      agent.lastStep = next;
      addEffect(agent, action, 1);
      if (partner !== undefined) {
        addEffect(agents[partner], action, -1);
      }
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
    return step ? (ABOUT.stages[step] ?? ABOUT.phases[this.columns.phases[step - 1]]) : ABOUT.start;
  }

  /**
   * The type of each tile that has another than 0, by its stay.
   * @param {number} step
   */
  typesAt(step) {
    /** @type {Map<number, number>} */
    const types = new Map();
    for (const [{ value, rows }, stays] of this.things) {
      for (const row of value ? stays.during(step) : []) {
        types.set(this.identity[rows[0] + row], value ?? 0);
      }
    }
    return types;
  }

  /** @param {number} stay */
  nodeOf(stay) {
    return this.places.nodes[this.tiles.place[stay]];
  }

  /** @param {Column} column All x come first, then all y, then all z. */
  #placesOf(column) {
    const nodes = summed(column);
    const count = nodes.length / 3;
    return Int32Array.from({ length: count }, (_, row) =>
      this.places.add([nodes[row], nodes[count + row], nodes[2 * count + row]]),
    );
  }

  #tableOfStays() {
    const since = summed(this.columns.since);
    const place = this.#placesOf(this.columns.nodes);
    const until = new Float64Array(since.length).fill(Infinity);
    const steps = summed(this.columns.until);
    summed(this.columns.ended).forEach((row, index) => {
      until[row] = steps[index];
    });
    return { place, since, until };
  }

  #listChanges() {
    const { since, until } = this.tiles;
    const lifted = summed(this.columns.ended).filter((row) => row < since.length);
    let placed = ABOUT.tileCount;
    let next = 0;
    while (placed < since.length || next < lifted.length) {
      const isPlacement = (since[placed] ?? Infinity) < (until[lifted[next]] ?? Infinity);
      const stay = isPlacement ? placed++ : lifted[next++];
      this.changed.push(stay);
      this.changes.push((isPlacement ? since : until)[stay]);
    }
  }
}
