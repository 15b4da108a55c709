// What the reader can add to the picture: a shift's marks, trails and the box; and the arrows.

/** @import {Agent, Rows, State, Vector} from "./data.js" */
/** @import {Scene} from "./scene.js" */
import { ABOUT, annotated } from "./data.js";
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
  const sources = marks ? run.rowsAt(ABOUT.shifts.sources, step) : [];
  const shifts = (marks ? run.rowsAt(ABOUT.shifts.targets, step) : []).map((target, index) => ({
    source: sources[index].place,
    target: target.place,
    isAhead: step < target.detail,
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
