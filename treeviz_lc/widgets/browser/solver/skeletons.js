// The paper's iteration towards the convex hull, without heights. hulls/skeletons/iteration.py is the full version.

import { CELLS } from "../shared.js";
import { AXES, NEIGHBOURS, onAxis, outline, radiusOf } from "./space.js";
import { Tent } from "./tent.js";

/** @import { Place } from "../types.js" */
/** @typedef {{added: Place[], hull: Place[][]}} Skeleton The points that are new in Sᵢ, and the corners of Hᵢ by cell. */

/** As shares of the longest length: growth that is only rounding, and growth after which the iteration stops. */
const ROUNDING = 1e-13;
const TOLERANCE = 1e-10;

/**
 * Find the points that geodesics between some trees add to them, and how far the farthest lies outside their hull.
 * @param {Tent} tent Started, with level heights.
 * @param {number} unit
 */
function grow(tent, unit) {
  const hadOrigin = tent.origin !== undefined;
  const lines = AXES.map((axis) => {
    const book = tent.bookAt(axis);
    const crossed = [-1, 1].flatMap((side) => tent.furthest(book, side)?.place ?? []);
    const own = tent.knots[axis].map(({ place }) => place);
    const hasOpposite = AXES.some((far) => far !== axis && !NEIGHBOURS[axis].includes(far) && tent.knots[far].length);
    const places = [...crossed, ...own];
    return { crossed, own, surrounds: (hasOpposite || Math.min(...places) < 0) && Math.max(...places) > 0 };
  });
  tent.originStep();
  const hasOrigin = tent.origin !== undefined || lines.some(({ surrounds }) => surrounds);
  const ends = lines.flatMap(({ crossed, own }, axis) => {
    const old = hasOrigin ? [0, ...own] : own;
    const outside = (/** @type {number} */ place) =>
      Math.max(Math.min(...old) - place, place - Math.max(...old)) / unit;
    const places = [...new Set(crossed)].filter((place, i, all) => place > 0 && (!hasOrigin || i === all.length - 1));
    return places.map((place) => ({ tree: onAxis(axis, place), growth: outside(place) }));
  });
  const origin = hasOrigin && !hadOrigin ? [{ tree: onAxis(0, 0), growth: Infinity }] : [];
  return [...origin, ...ends.filter(({ growth }) => growth > ROUNDING)];
}

/**
 * List the skeletons and hulls, from the sample to the convex hull.
 * @param {Place[]} trees
 */
export function skeletonsOf(trees) {
  const unit = Math.max(...trees.map(radiusOf));
  /** @type {Skeleton[]} */
  const skeletons = [];
  let [points, added, isLast] = [trees, /** @type {Place[]} */ ([]), false];
  while (true) {
    const tent = new Tent(points);
    tent.start(new Float64Array(points.length));
    skeletons.push({ added, hull: CELLS.map((_, cell) => outline(tent.polesIn(cell))) });
    const growth = isLast ? [] : grow(tent, unit);
    if (growth.length === 0) return skeletons;
    isLast = growth.every((one) => one.growth < TOLERANCE);
    added = growth.map(({ tree }) => tree);
    points = [...points, ...added];
  }
}
