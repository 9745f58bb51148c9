// The upper hull of the points of one cell, as triangles. Which side of a face a point is on is decided exactly,
// because in a thin strip or a tight clump rounding would give triangles that overlap.

/** @import { Site } from "./tent.js" */
/** @import { Facet } from "./facets.js" */
/** @typedef {{x: number, y: number, z: number, site: Site}} Vertex Its coordinates are whole numbers. */
/**
 * @typedef {object} Face
 * @property {Vertex} a
 * @property {Vertex} b
 * @property {Vertex | null} c With none, the face is a wall that goes straight down from its edge.
 * @property {number} nx With `ny` and `nz`, the outward normal.
 * @property {number} ny
 * @property {number} nz
 * @property {number} doubt More than rounding can add to the normal's product with a point's offset.
 */

/** Lengths and heights are counted in steps this fine, as shares of the longest length and of a height of 1. */
const LENGTH_STEPS = 2 ** 60;
const HEIGHT_STEPS = 2 ** 45;
const ROUNDING = 2e-15;

/**
 * @param {Vertex} a
 * @param {Vertex} b
 * @param {Vertex | null} c
 * @param {number} tallest The greatest difference of two heights.
 * @returns {Face}
 */
function faceOf(a, b, c, tallest) {
  const u = { x: b.x - a.x, y: b.y - a.y, z: b.z - a.z };
  const v = { x: c ? c.x - a.x : 0, y: c ? c.y - a.y : 0, z: c ? c.z - a.z : -1 };
  const [uFlat, vFlat] = [Math.abs(u.x) + Math.abs(u.y), Math.abs(v.x) + Math.abs(v.y)];
  const doubt = ROUNDING * (LENGTH_STEPS * (uFlat * Math.abs(v.z) + vFlat * Math.abs(u.z)) + tallest * uFlat * vFlat);
  return { a, b, c, nx: u.y * v.z - u.z * v.y, ny: u.z * v.x - u.x * v.z, nz: u.x * v.y - u.y * v.x, doubt };
}

/**
 * Say whether a point is outside a face, with no rounding. It is slow, and seldom needed.
 * @param {Face} face
 * @param {Vertex} point
 */
function isExactlyOutside({ a, b, c }, point) {
  // The usual tie is of points that are all over one axis.
  if (b.x === a.x && (c ?? b).x === a.x && point.x === a.x) return false;
  if (b.y === a.y && (c ?? b).y === a.y && point.y === a.y) return false;
  /** @type {(to: Vertex) => bigint[]} */
  const offset = (to) => [BigInt(to.x) - BigInt(a.x), BigInt(to.y) - BigInt(a.y), BigInt(to.z) - BigInt(a.z)];
  const [ux, uy, uz] = offset(b);
  const [vx, vy, vz] = c ? offset(c) : [0n, 0n, -1n];
  const [x, y, z] = offset(point);
  return x * (uy * vz - uz * vy) + y * (uz * vx - ux * vz) + z * (ux * vy - uy * vx) > 0n;
}

/**
 * Add a point to a hull: the faces that it sees go, and their outline is joined to it.
 * @param {Face[]} faces
 * @param {Vertex} point
 * @param {number} tallest
 */
function addPoint(faces, point, tallest) {
  const { x, y, z } = point;
  /** @type {Face[]} */
  const seen = [];
  // This loop is most of a fit's time, so it changes the list in place.
  for (let i = faces.length - 1; i >= 0; i--) {
    const { a, nx, ny, nz, doubt } = faces[i];
    const outside = nx * (x - a.x) + ny * (y - a.y) + nz * (z - a.z);
    if (outside < -doubt || (outside <= doubt && !isExactlyOutside(faces[i], point))) continue;
    seen.push(faces[i]);
    faces[i] = faces[faces.length - 1];
    faces.pop();
  }
  /** @type {(from: Vertex | null, to: Vertex | null) => void} */
  const join = (from, to) => {
    const isInner = seen.some(
      ({ a, b, c }) => (a === to && b === from) || (b === to && c === from) || (c === to && a === from),
    );
    if (isInner) return;
    faces.push(from && to ? faceOf(from, to, point, tallest) : faceOf(to ?? point, from ?? point, null, tallest));
  };
  for (const { a, b, c } of seen) {
    join(a, b);
    join(b, c);
    join(c, a);
  }
}

/**
 * Cover the upper hull of some points with triangles.
 * @param {Site[]} sites Not all in line, and at finite heights.
 * @returns {Facet[]}
 */
export function facetsOver(sites) {
  const unit = sites.reduce((most, { x, y }) => Math.max(most, x, y), 0) / LENGTH_STEPS;
  const points = sites.map((site) => ({
    x: Math.round(site.x / unit),
    y: Math.round(site.y / unit),
    z: Math.round(site.node.height * HEIGHT_STEPS),
    site,
  }));
  // The highest go first, so that most of the others are under the hull by their turn.
  points.sort((first, second) => second.z - first.z);
  /** @type {(size: (point: Vertex) => number) => Vertex} */
  const largest = (size) => points.reduce((best, point) => (size(point) > size(best) ? point : best));
  const a = points[0];
  const tallest = a.z - points[points.length - 1].z;
  const far = largest(({ x, y }) => (x - a.x) ** 2 + (y - a.y) ** 2);
  const wide = largest(({ x, y }) => Math.abs((far.x - a.x) * (y - a.y) - (far.y - a.y) * (x - a.x)));
  const [b, c] = faceOf(a, far, wide, tallest).nz > 0 ? [far, wide] : [wide, far];
  const walls = [faceOf(b, a, null, tallest), faceOf(c, b, null, tallest), faceOf(a, c, null, tallest)];
  const faces = [faceOf(a, b, c, tallest), ...walls];
  for (const point of points) if (point !== a && point !== b && point !== c) addPoint(faces, point, tallest);
  return faces.filter(({ nz }) => nz > 0).map((face) => [face.a.site, face.b.site, (face.c ?? face.a).site]);
}
