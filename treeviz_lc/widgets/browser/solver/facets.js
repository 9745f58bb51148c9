// The tent within one cell: its triangles, their integrals, and their level sets. See "The facets and the integral".

import { outline } from "./space.js";

/** @import { Site } from "./tent.js" */
/** @typedef {Site[]} Facet Three corners, anticlockwise. */
/** @typedef {{x: number, y: number, z: number, site: Site}} Vertex */
/** @typedef {{a: Vertex, b: Vertex, c: Vertex | null, nx: number, ny: number, nz: number}} Face With no `c`, a wall. */

/**
 * The hull sees every point moved by up to this share, so that none are exactly in line, and it needs no exact
 * arithmetic. That only decides ties: the facets get the true places and heights.
 */
const JITTER = 2e-7;
const SCATTER = Array.from({ length: 1021 }, (_, i) => JITTER * Math.sin(1e3 * (i + 1) ** 1.5));

/**
 * Make a face with its outward normal. A wall goes straight down from its edge.
 * @param {Vertex} a
 * @param {Vertex} b
 * @param {Vertex | null} c
 * @returns {Face}
 */
function faceOf(a, b, c) {
  const u = { x: b.x - a.x, y: b.y - a.y, z: b.z - a.z };
  const v = { x: c ? c.x - a.x : 0, y: c ? c.y - a.y : 0, z: c ? c.z - a.z : -1 };
  return { a, b, c, nx: u.y * v.z - u.z * v.y, ny: u.z * v.x - u.x * v.z, nz: u.x * v.y - u.y * v.x };
}

/**
 * Add a point to a hull: the faces that it sees go, and their outline is joined to it.
 * @param {Face[]} faces
 * @param {Vertex} point
 */
function addPoint(faces, point) {
  const { x, y, z } = point;
  /** @type {Face[]} */
  const seen = [];
  // This loop is most of a fit's time, so it changes the list in place.
  for (let i = faces.length - 1; i >= 0; i--) {
    const { a, nx, ny, nz } = faces[i];
    if (!(nx * (x - a.x) + ny * (y - a.y) + nz * (z - a.z) > 0)) continue;
    seen.push(faces[i]);
    faces[i] = faces[faces.length - 1];
    faces.pop();
  }
  /** @type {(from: Vertex | null, to: Vertex | null) => void} */
  const join = (from, to) => {
    const isInner = seen.some(
      ({ a, b, c }) => (a === to && b === from) || (b === to && c === from) || (c === to && a === from),
    );
    if (!isInner) faces.push(from && to ? faceOf(from, to, point) : faceOf(to ?? point, from ?? point, null));
  };
  for (const { a, b, c } of seen) {
    join(a, b);
    join(b, c);
    join(c, a);
  }
}

/**
 * Cover the upper hull of some points with triangles.
 * @param {Site[]} sites Not all in line.
 * @returns {Facet[]}
 */
export function facetsOver(sites) {
  const points = sites.map((site, i) => {
    const at = (3 * i) % (SCATTER.length - 2);
    return {
      x: site.x * (1 + SCATTER[at]),
      y: site.y * (1 + SCATTER[at + 1]),
      z: site.node.height + SCATTER[at + 2],
      site,
    };
  });
  // The highest go first, so that most of the others are under the hull by their turn.
  points.sort((first, second) => second.z - first.z);
  /** @type {(size: (point: Vertex) => number) => Vertex} */
  const largest = (size) => points.reduce((best, point) => (size(point) > size(best) ? point : best));
  const a = points[0];
  const far = largest(({ x, y }) => (x - a.x) ** 2 + (y - a.y) ** 2);
  const wide = largest(({ x, y }) => Math.abs((far.x - a.x) * (y - a.y) - (far.y - a.y) * (x - a.x)));
  const [b, c] = faceOf(a, far, wide).nz > 0 ? [far, wide] : [wide, far];
  const faces = [faceOf(a, b, c), faceOf(b, a, null), faceOf(c, b, null), faceOf(a, c, null)];
  for (const point of points) if (point !== a && point !== b && point !== c) addPoint(faces, point);
  return faces.filter(({ nz }) => nz !== 0).map((face) => [face.a.site, face.b.site, (face.c ?? face.a).site]);
}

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
    const isSound = area > JITTER * ((b.x - a.x) ** 2 + (b.y - a.y) ** 2 + (c.x - a.x) ** 2 + (c.y - a.y) ** 2);
    if (isSound && onB >= 0 && onC >= 0 && onB + onC <= 1)
      return a.node.height + onB * (b.node.height - a.node.height) + onC * (c.node.height - a.node.height);
  }
  return -Infinity;
}
