// A layer's paths as lists of vertices, and the little geometry that painting and pointing need of them.

import { combine } from "./turns.js";

/** @import { Layer, Place, Point, Vector } from "../types.js" */
/** @typedef {{cell: number, vertices: Vector[], reach: number}} Path `reach` is its greatest distance from the origin. */

/** In pixels: a corner that stands out less than this from its neighbours cannot be seen. */
const SLIGHT = 0.1;
/** @type {WeakMap<Layer, {scale: number, paths: Path[]}>} */
const known = new WeakMap();

/**
 * Leave out the corners that are too slight to see. A band's outline has hundreds, and each costs time to fill.
 * @param {Vector[]} vertices
 * @param {number} slight
 */
function thinned(vertices, slight) {
  let last = vertices[0];
  return vertices.filter((vertex, i) => {
    const next = vertices[i + 1];
    if (i > 0 && next) {
      const [dx, dy] = [next[0] - last[0], next[1] - last[1]];
      const area = dx * (vertex[1] - last[1]) - dy * (vertex[0] - last[0]);
      if (area ** 2 < slight ** 2 * (dx ** 2 + dy ** 2)) return false;
    }
    last = vertex;
    return true;
  });
}

/**
 * Give a layer's paths, fine enough for some pixels to a length of 1. They are kept for as long as that will do.
 * @param {Layer} layer
 * @param {number} scale
 */
export function pathsOf(layer, scale) {
  const kept = known.get(layer);
  if (kept && kept.scale >= scale) return kept.paths;
  const { cells, starts, vertices: numbers, kind, on } = layer;
  const paths = Array.from(cells, (cell, i) => {
    /** @type {Vector[]} */
    const all = [];
    for (let at = 3 * starts[i]; at < 3 * starts[i + 1]; at += 3)
      all.push([numbers[at], numbers[at + 1], numbers[at + 2]]);
    const vertices = kind === "area" && on === "plan" && all.length > 4 ? thinned(all, SLIGHT / scale / 1.5) : all;
    return { cell, vertices, reach: Math.sqrt(vertices.reduce((most, [x, y]) => Math.max(most, x * x + y * y), 0)) };
  });
  known.set(layer, { scale: 1.5 * scale, paths });
  return paths;
}

/**
 * Say whether a tree is inside an area, by the even-odd rule.
 * @param {Path[]} paths
 * @param {Place} place
 */
export function covers(paths, { cell, x, y }) {
  let isInside = false;
  for (const { vertices } of paths.filter((path) => path.cell === cell)) {
    vertices.forEach((from, i) => {
      const to = vertices[(i + 1) % vertices.length];
      const isLevel = from[1] > y !== to[1] > y;
      if (isLevel && x < from[0] + ((y - from[1]) / (to[1] - from[1])) * (to[0] - from[0])) isInside = !isInside;
    });
  }
  return isInside;
}

/**
 * Keep the part of a polygon that is between two directions from the origin.
 * @param {Vector[]} polygon
 * @param {Point} angles
 */
export function betweenAngles(polygon, [start, end]) {
  const inward = [
    [-Math.sin(start), Math.cos(start)],
    [Math.sin(end), -Math.cos(end)],
  ];
  return inward.reduce(
    (corners, [nx, ny]) =>
      corners.flatMap((from, i) => {
        const to = corners[(i + 1) % corners.length];
        const [here, next] = [from, to].map(([x, y]) => nx * x + ny * y);
        const crossing = here < 0 !== next < 0 ? [combine(from, next / (next - here), to, here / (here - next))] : [];
        return here < 0 ? crossing : [from, ...crossing];
      }),
    polygon,
  );
}
