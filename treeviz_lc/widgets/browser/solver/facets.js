// The tent within one cell: its triangles' integrals, and their level sets. See "The facets and the integral".

import { outline } from "./space.js";

/** @import { Site } from "./tent.js" */
/** @typedef {Site[]} Facet Three corners, anticlockwise. */

/** A facet whose area is less than this share of its sides' squares is too thin to read a height from. */
const SLIVER = 1e-10;
/** Below this, differences of heights would cancel, and Taylor's series takes over. */
const CLOSE = 0.01;

/** @type {(drop: number) => number} The divided difference of exp at (0, 0, drop). */
const curve = (drop) =>
  drop > -CLOSE ? 1 / 2 + drop * (1 / 6 + drop * (1 / 24 + drop / 120)) : (Math.exp(drop) - 1 - drop) / drop / drop;

/**
 * Give the divided differences of exp at three increasing heights, with each of them repeated in turn.
 * @param {number} a
 * @param {number} b
 * @param {number} c
 */
function withEachRepeated(a, b, c) {
  if (c - a < CLOSE) return [a, b, c].map((twice) => Math.exp((a + b + c + twice) / 4) / 6);
  const [atB, atC] = [Math.exp(b), Math.exp(c)];
  const [abb, bcc] = [atB * curve(a - b), atC * curve(b - c)];
  const [ab, bc] = [atB + (a - b) * abb, atC + (b - c) * bcc];
  const abc = (bc - ab) / (c - a);
  return [(abc - (ab - abb)) / (c - a), (bc - bcc - abb) / (c - a), (bcc - abc) / (c - a)];
}

/**
 * Integrate exp(tent − `shift`) over a facet, and add the derivative by each corner's height to that corner.
 * @param {Facet} facet
 * @param {number} shift
 */
export function integrate([a, b, c], shift) {
  const twiceArea = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
  let [low, middle, high] = [a.node, b.node, c.node];
  if (low.height > middle.height) [low, middle] = [middle, low];
  if (middle.height > high.height) [middle, high] = [high, middle];
  if (low.height > middle.height) [low, middle] = [middle, low];
  const slopes = withEachRepeated(low.height - shift, middle.height - shift, high.height - shift);
  low.slope += twiceArea * slopes[0];
  middle.slope += twiceArea * slopes[1];
  high.slope += twiceArea * slopes[2];
  // The integral grows like exp when all three corners rise together, so it is the sum of their derivatives.
  return twiceArea * (slopes[0] + slopes[1] + slopes[2]);
}

/**
 * Outline the parts of one cell where the tent is at least each level. Each is convex.
 * @param {Facet[]} facets
 * @param {number[]} levels
 */
export function levelSets(facets, levels) {
  const rim = outline([...new Set(/** @type {Site[]} */ ([]).concat(...facets))]);
  return levels.map((level) => {
    const corners = rim.filter(({ node }) => node.height >= level).map(({ x, y }) => ({ x, y }));
    for (const facet of facets) {
      for (let i = 0; i < 3; i++) {
        const [from, to] = [facet[i], facet[(i + 1) % 3]];
        const [above, nextAbove] = [from.node.height - level, to.node.height - level];
        if (above >= 0 === nextAbove >= 0) continue;
        const share = above / (above - nextAbove);
        corners.push({ x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) });
      }
    }
    return outline(corners);
  });
}

/**
 * Give the tent's height at a place in one cell, or -Infinity if no facet is over it.
 * @param {Facet[]} facets
 * @param {{x: number, y: number}} place
 */
export function heightOver(facets, { x, y }) {
  for (const [a, b, c] of facets) {
    const area = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
    const onB = ((x - a.x) * (c.y - a.y) - (y - a.y) * (c.x - a.x)) / area;
    const onC = ((b.x - a.x) * (y - a.y) - (b.y - a.y) * (x - a.x)) / area;
    const isSound = area > SLIVER * ((b.x - a.x) ** 2 + (b.y - a.y) ** 2 + (c.x - a.x) ** 2 + (c.y - a.y) ** 2);
    if (isSound && onB >= 0 && onC >= 0 && onB + onC <= 1)
      return a.node.height + onB * (b.node.height - a.node.height) + onC * (c.node.height - a.node.height);
  }
  return -Infinity;
}
