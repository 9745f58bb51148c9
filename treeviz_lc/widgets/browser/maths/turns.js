// Vectors in three dimensions, and turns as unit quaternions (x, y, z, w).

/** @import { Turn, Vector } from "../types.js" */

/** @type {Turn} */
export const NO_TURN = [0, 0, 0, 1];

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
/** @type {(a: Vector, b: Vector) => Vector} */
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/**
 * Give a·s + b·t.
 * @template {number[]} Values
 * @param {Values} a
 * @param {number} s
 * @param {Values} b
 * @param {number} t
 */
export function combine(a, s, b, t) {
  return /** @type {Values} */ (a.map((value, i) => s * value + t * b[i]));
}

/**
 * @template {number[]} Values
 * @param {Values} values
 */
function unit(values) {
  return combine(values, 1 / (Math.hypot(...values) || 1), values, 0);
}

/** @type {(axis: Vector, angle: number) => Turn} */
export const turnAbout = (axis, angle) => [...combine(unit(axis), Math.sin(angle / 2), axis, 0), Math.cos(angle / 2)];

/** @type {(turn: Turn) => Turn} */
export const undoing = ([x, y, z, w]) => [-x, -y, -z, w];

/** @type {(turn: Turn, share: number) => Turn} The shorter way round. */
export const partOf = (turn, share) => unit(combine(NO_TURN, 1 - share, turn, turn[3] < 0 ? -share : share));

/** @type {(first: Turn, second: Turn) => Turn} One turn after another. */
export const chain = ([x, y, z, w], [a, b, c, d]) =>
  unit([
    d * x + a * w + b * z - c * y,
    d * y + b * w + c * x - a * z,
    d * z + c * w + a * y - b * x,
    d * w - a * x - b * y - c * z,
  ]);

/** @type {(turn: Turn, vector: Vector) => Vector} */
export const turned = ([x, y, z, w], vector) =>
  combine(vector, 1, cross([x, y, z], combine(cross([x, y, z], vector), 1, vector, w)), 2);

/**
 * Give the turn that lays the sheet between two vectors onto that between two others, middle on middle.
 * @param {Vector[]} start
 * @param {Vector[]} end
 */
export function turnOnto(start, end) {
  const [middle, goal] = [start, end].map(([u, v]) => unit(combine(u, 1, v, 1)));
  const hinge = cross(middle, goal);
  const swing = turnAbout(
    Math.hypot(...hinge) > 1e-9 ? hinge : cross(start[0], start[1]),
    Math.atan2(Math.hypot(...hinge), dot(middle, goal)),
  );
  const normal = turned(swing, cross(start[0], start[1]));
  const goalNormal = cross(end[0], end[1]);
  return chain(swing, turnAbout(goal, Math.atan2(dot(cross(normal, goalNormal), goal), dot(normal, goalNormal))));
}
