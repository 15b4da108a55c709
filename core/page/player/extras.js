// What the reader can add to the picture: a shift's marks, trails and the box; and the arrows.

/** @import {Camera} from "./camera.js" */
/** @import {Agent, Rows, State, Vector} from "./data.js" */
/** @import {Rod} from "./painter.js" */
/** @import {Scene} from "./scene.js" */
/** @import {Picture} from "./strokes.js" */
import { annotated, STYLE } from "./data.js";
import { dot, extent, minus, plus, pointOf } from "./space.js";

/**
 * @typedef {object} Extras
 * @property {{source: number, target: number, isAhead: boolean}[]} shifts Their places.
 * @property {Vector[][]} trails For each agent, its points from the agent back.
 * @property {Vector[][]} box The ends of its edges.
 * @property {{place: number, colour: Vector | null}[]} outlines
 * @property {Vector[][]} arrows One with an empty place has no points.
 * @property {Vector[][]} labels The points of each one's places.
 */

/**
 * @param {Scene} scene
 * @param {State} state
 * @param {(Agent & {point: Vector})[]} agents
 * @param {Vector[]} axes The camera's.
 * @returns {Extras}
 */
export function extrasOf(scene, { step, marks, trail, box, explode }, agents, axes) {
  const { run } = scene;
  const shifts = (marks ? run.markedShifts(step) : []).map(({ source, target }) => ({
    source: run.tiles.place[source],
    target: run.tiles.place[target],
    isAhead: step < run.tiles.since[target],
  }));

  const trails = agents.map(({ point }) => [point]);
  for (let back = 0, earlier = step; back < trail; back++) {
    earlier = earlier && run.beatAround(earlier - 1)[0];
    run.agentsAt(earlier).forEach(({ node }, agent) => {
      trails[agent].push(pointOf(node, explode));
    });
  }

  /** @param {Rows} rows */
  const pointsOf = (rows) =>
    run
      .rowsAt(rows, step)
      .map(({ place, detail }) => (detail < 0 ? scene.pointAt(place) : agents[detail].point));
  const outlines = annotated("outline").flatMap(({ colour, places, vacancies }) =>
    [
      ...run.rowsAt(places[0], step).filter(({ place }) => scene.tiled[place] === 2),
      ...run.rowsAt(vacancies, step).filter(({ place }) => !scene.tiled[place]),
    ].map(({ place }) => ({ place, colour })),
  );
  const nodes = box ? run.tiles.during(step).map((stay) => run.nodeOf(stay)) : [];
  return {
    shifts,
    trails,
    box: nodes.length ? boxEdges(nodes, explode) : [],
    outlines,
    arrows: annotated("arrow").map(({ places }) => {
      const groups = places.map(pointsOf);
      const isWhole = groups.every((points) => points.length);
      return isWhole ? groups.map((points) => middleOf(points, axes)) : [];
    }),
    labels: annotated("label").map(({ places }) => pointsOf(places[0])),
  };
}

/**
 * One that is near their middle and near the eye.
 * @param {Vector[]} points
 * @param {Vector[]} axes
 */
export function middleOf(points, axes) {
  const centre = points.reduce((sum, point) => plus(sum, point, 1 / points.length), [0, 0, 0]);
  const merits = points.map((point) => {
    const [x, y, z] = axes.map((axis) => dot(minus(point, centre), axis));
    return z - 1.5 * Math.hypot(x, y);
  });
  return points[merits.indexOf(Math.max(...merits))];
}

/**
 * All of them that must be in frame.
 * @param {Scene} scene
 * @param {Extras} extras
 */
export function extraPoints(scene, { shifts, trails, box, outlines, arrows, labels }) {
  const outlined = outlines.map(({ place }) => scene.pointAt(place));
  const ends = shifts.map(({ source, target }) => [scene.pointAt(source), scene.pointAt(target)]);
  return [...ends, ...trails, ...box, outlined, ...arrows, ...labels].flat();
}

/**
 * Half a node out from the centres.
 * @param {Vector[]} nodes
 * @param {number} explode
 */
function boxEdges(nodes, explode) {
  const limits = [0, 1, 2].map((axis) => extent(nodes.map((node) => node[axis])));
  /** @param {number} bits */
  const corner = (bits) => {
    const [x, y, z] = limits.map(([low, high], axis) =>
      (bits >> axis) & 1 ? high + 0.5 : low - 0.5,
    );
    return pointOf([x, y, z], explode);
  };
  return [0, 1, 2, 3, 4, 5, 6, 7].flatMap((bits) =>
    [1, 2, 4].filter((bit) => !(bits & bit)).map((bit) => [corner(bits), corner(bits | bit)]),
  );
}

/** @type {(ends: Vector[], radius: number, colour: Vector) => Rod} */
const evenRod = ([start, end], radius, colour) => ({ start, end, radii: [radius, radius], colour });

/**
 * Those that tiles hide.
 * @param {Picture} picture
 */
export function boxRods({ extras, camera, look }) {
  return extras.box.map((ends) => evenRod(ends, 0.003 * camera.halfHeight, look.ink));
}

/**
 * Those that show through the tiles, as core/picture/annotations/solids.py has them.
 * @param {Picture} picture
 */
export function rodsInFront({ extras, scene, camera, look, agents }) {
  const { emphasis, axes } = camera;
  const rods = extras.trails.flatMap((points, agent) =>
    points.slice(1).map((point, back) => {
      const radius = emphasis * 0.075 * (1 - (0.75 * (back + 1)) / (points.length - 1));
      return evenRod([points[back], point], radius, look.agents[agent]);
    }),
  );
  for (const isHalo of [true, false]) {
    const half = 0.42 * emphasis * (isHalo ? 0.198 : 0.11);
    const reach = (0.42 * 0.85 * emphasis + half) / Math.SQRT2;
    for (const { source } of extras.shifts) {
      const centre = scene.pointAt(source);
      for (const arm of [plus(axes[0], axes[1]), minus(axes[0], axes[1])]) {
        const ends = [plus(centre, arm, -reach), plus(centre, arm, reach)];
        rods.push(evenRod(ends, half, isHalo ? look.halo : look.ink));
      }
    }
    extras.arrows.forEach((points, index) => {
      if (!points.length) {
        return;
      }
      const colour = isHalo ? look.halo : (annotated("arrow")[index].colour ?? look.ink);
      const [from, to] = points.slice(-2);
      const tip = shortOfAgents(from, to, camera, agents);
      rods.push(...arrowRods([...points.slice(0, -1), tip], camera, colour, Number(isHalo)));
    });
  }
  return rods;
}

/**
 * Where a line ends: at the ball, if it leads to an agent.
 * @param {Vector} from
 * @param {Vector} to
 * @param {Camera} camera
 * @param {{point: Vector}[]} agents
 */
export function shortOfAgents(from, to, camera, agents) {
  const along = minus(to, from);
  const across = Math.hypot(dot(along, camera.axes[0]), dot(along, camera.axes[1]));
  const share = Math.min((1.1 * STYLE.sizes.agent * camera.emphasis) / across, 0.5);
  const meetsAgent = agents.some(({ point }) => Math.hypot(...minus(point, to)) < 1e-6);
  return meetsAgent ? plus(to, along, -share) : to;
}

/**
 * @param {Vector[]} points
 * @param {Camera} camera
 * @param {Vector} colour
 * @param {number} more 1 for its halo.
 * @returns {Rod[]}
 */
function arrowRods(points, camera, colour, more) {
  const size = camera.tilesAcross / 2;
  const tip = points[points.length - 1];
  const along = minus(tip, points[points.length - 2]);
  const across = Math.hypot(dot(along, camera.axes[0]), dot(along, camera.axes[1]));
  const share = Math.min((STYLE.sizes.head * size) / across, 0.6);
  const bends = [...points.slice(0, -1), plus(tip, along, -share)];
  const radius = STYLE.sizes.arrow * size * (0.5 + 0.45 * more);
  return [
    ...bends.slice(1).map((end, index) => evenRod([bends[index], end], radius, colour)),
    {
      start: plus(tip, along, -share * (1 + 0.1 * more)),
      end: plus(tip, along, 0.22 * more * share),
      radii: [STYLE.sizes.head * size * (0.36 + 0.12 * more), 0],
      colour,
    },
  ];
}
