// T4: ten axes, fifteen cells, and the geodesics between trees. The numbering is that of space/petersen.py.
//
// This folder is the browser's own small copy of the mathematics, for at most `LIMITS.MOST_TREES` trees on T4. It knows
// nothing of the page. Read it beside docs/method.md, in the order space, tent, upper_hull, facets, fit and skeletons.

import { CELLS } from "../shared.js";

/** @import { Place } from "../types.js" */

export const AXES = Array.from({ length: 10 }, (_, axis) => axis);
/** The three cells at each axis, and the axis at the far side of each. */
export const PAGES = AXES.map((axis) => CELLS.flatMap((axes, cell) => (axes.includes(axis) ? [cell] : [])));
export const NEIGHBOURS = AXES.map((axis) => PAGES[axis].map((cell) => CELLS[cell][0] + CELLS[cell][1] - axis));
/** An angle that misses π by less than this is π but for rounding. */
export const STRAIGHT = 1e-13;
const RIGHT_ANGLE = Math.PI / 2;

/** @type {(first: number, second: number) => number} The cell between two neighbouring axes. */
export const cellBetween = (first, second) => PAGES[first][NEIGHBOURS[first].indexOf(second)];
/** @type {(place: Place) => number} */
export const radiusOf = ({ x, y }) => Math.sqrt(x * x + y * y);
/** @type {(place: Place, axis: number) => number} The length of one edge, which is 0 if the tree lacks it. */
export const lengthOn = ({ cell, x, y }, axis) => (CELLS[cell][0] === axis ? x : CELLS[cell][1] === axis ? y : 0);

/**
 * Give the tree that has just one edge, in the coordinates of one of its three cells.
 * @param {number} axis
 * @param {number} length
 * @returns {Place}
 */
export function onAxis(axis, length, cell = PAGES[axis][0]) {
  return CELLS[cell][0] === axis ? { cell, x: length, y: 0 } : { cell, x: 0, y: length };
}

/**
 * Give the axis that a tree lies on, or -1 if it is inside a cell or at the origin.
 * @param {Place} place
 */
export function axisOf({ cell, x, y }) {
  return x > 0 === y > 0 ? -1 : CELLS[cell][x > 0 ? 0 : 1];
}

/**
 * Find the shortest way round the origin between two trees: its angle, and the axes by which it leaves and enters.
 * @param {Place} start
 * @param {Place} end
 */
function route(start, end) {
  const [from, to] = [Math.atan2(start.y, start.x), Math.atan2(end.y, end.x)];
  let best = { angle: start.cell === end.cell ? Math.abs(from - to) : Infinity, exit: -1, entry: -1, toExit: 0 };
  for (let sides = 0; sides < 4 && start.cell !== end.cell; sides++) {
    const exit = CELLS[start.cell][sides & 1];
    const entry = CELLS[end.cell][sides >> 1];
    const toExit = sides & 1 ? RIGHT_ANGLE - from : from;
    const steps = exit === entry ? 0 : NEIGHBOURS[exit].includes(entry) ? 1 : 2;
    const angle = toExit + steps * RIGHT_ANGLE + (sides >> 1 ? RIGHT_ANGLE - to : to);
    if (angle < best.angle) best = { angle, exit, entry, toExit };
  }
  return best;
}

/**
 * Say whether the geodesic between two trees, neither of them the origin, goes through the origin.
 * @param {Place} start
 * @param {Place} end
 */
export function isConePath(start, end) {
  return route(start, end).angle >= Math.PI - STRAIGHT;
}

/**
 * Give the shortest path between two trees, as straight pieces that each lie in one cell.
 * @param {Place} start
 * @param {Place} end
 * @returns {{length: number, isCone: boolean, pieces: Place[][]}}
 */
export function geodesic(start, end) {
  const [near, far] = [radiusOf(start), radiusOf(end)];
  if (near === 0 || far === 0 || isConePath(start, end)) {
    const pieces = [
      [start, { ...start, x: 0, y: 0 }],
      [{ ...end, x: 0, y: 0 }, end],
    ];
    return { length: near + far, isCone: true, pieces };
  }
  const { angle, exit, entry, toExit } = route(start, end);
  const length = Math.sqrt((near - far) ** 2 + 4 * near * far * Math.sin(angle / 2) ** 2);
  if (exit < 0) return { length, isCone: false, pieces: [[start, end]] };
  /** @type {(part: number) => number} How far from the origin a straight line is, some way round from its start. */
  const radiusAt = (part) =>
    angle ? (near * far * Math.sin(angle)) / (near * Math.sin(part) + far * Math.sin(angle - part)) : near;
  const [leaving, entering] = [radiusAt(toExit), radiusAt(exit === entry ? toExit : toExit + RIGHT_ANGLE)];
  const middle = exit === entry ? [] : [cellBetween(exit, entry)];
  const pieces = [
    [start, onAxis(exit, leaving, start.cell)],
    ...middle.map((cell) => [onAxis(exit, leaving, cell), onAxis(entry, entering, cell)]),
    [onAxis(entry, entering, end.cell), end],
  ];
  return { length, isCone: false, pieces };
}

/**
 * Keep the corners of the upper hull of some points in a plane, from left to right. Places that all but coincide count as one.
 * @template {{place: number, height: number}} Corner
 * @param {Corner[]} points In order of their places.
 */
export function upperChain(points) {
  /** @type {Corner[]} */
  const chain = [];
  for (const point of points) {
    const last = chain.at(-1);
    if (last && point.place - last.place <= 1e-13 * Math.abs(point.place)) {
      if (point.height <= last.height) continue;
      chain.pop();
    }
    while (chain.length > 1) {
      const [a, b] = [chain[chain.length - 2], chain[chain.length - 1]];
      if ((b.height - a.height) * (point.place - a.place) > (point.height - a.height) * (b.place - a.place)) break;
      chain.pop();
    }
    chain.push(point);
  }
  return chain;
}

/**
 * Give the corners of the ordinary convex hull of some points of one cell, anticlockwise.
 * @template {{x: number, y: number}} Point
 * @param {Point[]} points
 */
export function outline(points) {
  const sorted = points.toSorted((first, second) => first.x - second.x);
  const lower = upperChain(sorted.map((point) => ({ place: point.x, height: -point.y, point })));
  const upper = upperChain(sorted.reverse().map((point) => ({ place: -point.x, height: point.y, point })));
  return [...new Set(lower.concat(upper).map(({ point }) => point))];
}

/** @type {(polygon: {x: number, y: number}[]) => number} */
export const areaOf = (polygon) =>
  polygon.reduce((sum, { x, y }, i) => {
    const [first, next] = [polygon[0], polygon[(i + 1) % polygon.length]];
    return sum + ((x - first.x) * (next.y - first.y) - (y - first.y) * (next.x - first.x)) / 2;
  }, 0);
