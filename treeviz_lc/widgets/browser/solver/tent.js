// What holds the tent up: the knots on each axis, and the height over the origin. See "The tent on T4" in docs/method.md.

import { CELLS } from "../shared.js";
import {
  AXES,
  axisOf,
  isConePath,
  lengthOn,
  NEIGHBOURS,
  onAxis,
  PAGES,
  radiusOf,
  STRAIGHT,
  upperChain,
} from "./space.js";

/** @import { Place } from "../types.js" */
/**
 * @typedef {object} Node A tree of the sample, or a blend of two earlier nodes.
 * @property {number} height
 * @property {number} slope The derivative of the tent's integral by that height.
 * @property {Node | null} first
 * @property {Node | null} second
 * @property {number} share The weight on the first.
 */
/** @typedef {Place & {node: Node}} Site A node at its place in one cell. */
/** @typedef {{place: number, height: number, node: Node}} Corner Of a chain over an axis's line. */
/** @typedef {{place: number, nearness: number, node: Node}} OnPage `nearness` is 1 over the distance from the axis. */

/** A crossing counts only if it is higher than the tent by this much. */
const TOLERANCE = 1e-9;
/** And only if it is further out by more than this share, which rounding could explain. */
const ROUNDING = 1e-13;
/** Rounding can make two crossings displace each other for ever, so every search has a budget. */
const MOST_SWEEPS = 200;
const MOST_TRIES = 500;

/** @type {(height: number, first?: Node | null, second?: Node | null, share?: number) => Node} */
const newNode = (height, first = null, second = null, share = 1) => ({ height, slope: 0, first, second, share });
/** @type {(place: number, node: Node) => Corner} */
const cornerAt = (place, node) => ({ place, height: node.height, node });
/** @type {(corners: Corner[]) => Corner[]} */
const chainOf = (corners) => upperChain(corners.sort((first, second) => first.place - second.place));

/** The scaffold over one sample. It is laid out once, and pitched again for each set of heights. */
export class Tent {
  /** @param {Place[]} trees */
  constructor(trees) {
    /** @type {Site[]} */
    this.sites = trees.map(({ cell, x, y }) => ({ cell, x, y, node: newNode(0) }));
    const byAngle = this.sites.filter(({ x, y }) => x > 0 && y > 0).sort((a, b) => a.y * b.x - b.y * a.x);
    /** The trees inside each cell, in order of their angle. */
    this.inside = CELLS.map((_, cell) => byAngle.filter((site) => site.cell === cell));
    /** By axis and page, the trees of the adjacent cell, and those of the two cells beyond it at negative places. */
    this.pages = AXES.map((axis) =>
      NEIGHBOURS[axis].map((neighbour) =>
        PAGES[neighbour].flatMap((cell, i) => {
          const other = NEIGHBOURS[neighbour][i];
          return this.inside[cell].map((site) => ({
            place: lengthOn(site, other) * (other === axis ? 1 : -1),
            nearness: 1 / lengthOn(site, neighbour),
            node: site.node,
          }));
        }),
      ),
    );
    /** @type {Node[]} Every blend, each after its parents. */
    this.tape = [];
    /** @type {Corner[][]} By axis. */
    this.knots = [];
    /** @type {Node | undefined} */
    this.origin = undefined;
  }

  /**
   * Put the trees at some heights, with no geodesic between cells yet.
   * @param {ArrayLike<number>} heights
   */
  start(heights) {
    /** @type {Corner[][]} */
    const onAxes = AXES.map(() => []);
    this.tape = [];
    this.origin = undefined;
    this.sites.forEach((site, i) => {
      site.node.height = heights[i];
      site.node.slope = 0;
      if (axisOf(site) >= 0) onAxes[axisOf(site)].push(cornerAt(site.x + site.y, site.node));
      else if (site.x === 0) this.raiseOrigin(site.node);
    });
    this.knots = onAxes.map(chainOf);
  }

  /**
   * Find the least concave function over some heights.
   * @param {ArrayLike<number>} heights
   */
  pitch(heights) {
    this.start(heights);
    const stale = new Set(AXES);
    for (let step = 0; stale.size && step < MOST_SWEEPS * AXES.length; step++) {
      const [axis] = stale;
      stale.delete(axis);
      if (this.axisStep(axis)) for (const neighbour of NEIGHBOURS[axis]) stale.add(neighbour);
    }
    this.originStep();
  }

  /**
   * Make the mean of two nodes, with weights that need not add up to 1.
   * @param {Node} first
   * @param {number} weight
   * @param {Node} second
   * @param {number} otherWeight
   */
  blend(first, weight, second, otherWeight) {
    const share = weight / (weight + otherWeight);
    const node = newNode(share * first.height + (1 - share) * second.height, first, second, share);
    this.tape.push(node);
    return node;
  }

  /** @param {Node} node */
  raiseOrigin(node) {
    if (!this.origin || node.height > this.origin.height) this.origin = node;
  }

  /**
   * Give the three pages at an axis, with the knots of its neighbours.
   * @param {number} axis
   * @returns {OnPage[][]}
   */
  bookAt(axis) {
    return NEIGHBOURS[axis].map((neighbour, page) =>
      this.pages[axis][page].concat(
        this.knots[neighbour].map(({ place, node }) => ({ place: 0, nearness: 1 / place, node })),
      ),
    );
  }

  /**
   * Find a crossing of a book at which `perHeight`·height + `perPlace`·place is more than `level`, if there is one.
   * @param {OnPage[][]} book
   * @param {number} perHeight
   * @param {number} perPlace
   * @param {number} level
   */
  crossAbove(book, perHeight, perPlace, level) {
    // The best two of the pages' steepest points are p and q.
    let [p, q, rise, otherRise] = [book[0][0], book[0][0], -Infinity, -Infinity];
    for (const page of book) {
      let steepest = page[0];
      let most = -Infinity;
      for (let i = 0; i < page.length; i++) {
        const own = (perHeight * page[i].node.height + perPlace * page[i].place - level) * page[i].nearness;
        if (own <= most) continue;
        most = own;
        steepest = page[i];
      }
      if (most > otherRise) {
        q = most > rise ? p : steepest;
        p = most > rise ? steepest : p;
        otherRise = Math.min(most, rise);
        rise = Math.max(most, rise);
      }
    }
    if (!(rise + otherRise > 0)) return undefined;
    const pull = p.place * p.nearness;
    const otherPull = q.place * q.nearness;
    const isStraight = Math.abs(pull + otherPull) <= STRAIGHT * (Math.abs(pull) + Math.abs(otherPull));
    const place = isStraight ? 0 : (pull + otherPull) / (p.nearness + q.nearness);
    return cornerAt(place, this.blend(p.node, p.nearness, q.node, q.nearness));
  }

  /**
   * Find a book's crossing that is furthest to the right (1) or to the left (-1).
   * @param {OnPage[][]} book
   * @param {number} side
   */
  furthest(book, side) {
    let found = this.crossAbove(book, 0, side, -1e100);
    while (found) {
      const further = this.crossAbove(book, 0, side, side * found.place);
      if (!further || side * further.place <= side * found.place) break;
      found = further;
    }
    return found;
  }

  /**
   * Raise one axis's chain until no crossing is above it, and say whether it gained a knot.
   * @param {number} axis
   */
  axisStep(axis) {
    const book = this.bookAt(axis);
    const old = this.knots[axis];
    const [left, right] = [this.furthest(book, -1), this.furthest(book, 1)];
    if (!left || !right) return false;
    const [nearest, furthest] = [this.origin ? 0 : (old[0]?.place ?? Infinity), old.at(-1)?.place ?? -Infinity];
    const ends = [left.place < nearest * (1 - ROUNDING) && left, right.place > furthest * (1 + ROUNDING) && right];
    let chain = chainOf([...old, ...[...ends, this.origin && cornerAt(0, this.origin)].filter((one) => !!one)]);
    // Each edge is tried from the right, until it holds. A chain of one corner is tried with a level line.
    let edge = chain.length - 1;
    for (let tries = 0; edge >= Math.min(chain.length - 1, 1) && chain[edge].place > 0 && tries < MOST_TRIES; tries++) {
      const [from, to] = [chain[edge - 1] ?? chain[edge], chain[edge]];
      const slope = from === to ? 0 : (to.height - from.height) / (to.place - from.place);
      const slack = TOLERANCE + ROUNDING * Math.abs(slope * to.place);
      const higher = this.crossAbove(book, 1, -slope, to.height - slope * to.place + slack);
      if (higher) chain = chainOf([...chain, higher]);
      const at = higher ? chain.indexOf(higher) : -1;
      // Edges to the right of this one have held already, unless the new corner is among them.
      if (at < 0) edge = Math.min(edge, chain.length) - 1;
      else edge = Math.min(Math.max(at + 1, chain.indexOf(to)), chain.length - 1);
    }
    const first = chain.findIndex(({ place }) => place > 0);
    const [before, after] = [chain[first - 1], chain[first]];
    if (before && after) this.raiseOrigin(this.blend(before.node, after.place, after.node, -before.place));
    this.knots[axis] = first < 0 ? [] : chain.slice(first);
    return this.knots[axis].some((knot) => !old.includes(knot));
  }

  /**
   * List the trees and knots of a cell, in order of their angle.
   * @param {number} cell
   * @returns {Site[]}
   */
  sitesIn(cell) {
    const [first, second] = CELLS[cell].map((axis) =>
      this.knots[axis].map(({ place, node }) => {
        const { x, y } = onAxis(axis, place, cell);
        return { cell, x, y, node };
      }),
    );
    return first.concat(this.inside[cell], second);
  }

  /**
   * List the points of a cell's hull at which the best cone path above a level may end.
   * @param {Site[]} sites
   * @param {number} level
   */
  directionsAmong(sites, level) {
    const seen = sites.map((site) => {
      const sum = site.x + site.y;
      return { place: site.y / sum, height: (site.node.height - level) / sum, site };
    });
    const edges = upperChain(seen).map(({ site }) => site);
    // Between two edges of the cone, the slope peaks in the direction of their plane's gradient.
    const gradients = edges.slice(1).flatMap((q, i) => {
      const p = edges[i];
      const [pz, qz] = [p.node.height - level, q.node.height - level];
      const [gx, gy] = [pz * q.y - qz * p.y, qz * p.x - pz * q.x];
      const [onP, onQ] = [gx * q.y - gy * q.x, gy * p.x - gx * p.y];
      if (!(onP > 0 && onQ > 0)) return [];
      const node = this.blend(p.node, onP, q.node, onQ);
      const { share } = node;
      return [{ cell: p.cell, x: share * p.x + (1 - share) * q.x, y: share * p.y + (1 - share) * q.y, node }];
    });
    return edges.concat(gradients).map((site) => ({ site, slope: (site.node.height - level) / radiusOf(site) }));
  }

  /** Raise the origin to the highest cone path between any two points of the cells' hulls. */
  originStep() {
    const cells = CELLS.map((_, cell) => this.sitesIn(cell));
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const level = this.origin
        ? this.origin.height + TOLERANCE
        : Math.min(...this.sites.map(({ node }) => node.height)) - 1;
      const ends = cells.flatMap((sites) => this.directionsAmong(sites, level)).sort((a, b) => b.slope - a.slope);
      let [best, p, q] = [0, ends[0]?.site, ends[0]?.site];
      for (let i = 0; i < ends.length; i++) {
        for (let j = i + 1; j < ends.length && ends[i].slope + ends[j].slope > best; j++) {
          if (isConePath(ends[i].site, ends[j].site))
            [best, p, q] = [ends[i].slope + ends[j].slope, ends[i].site, ends[j].site];
        }
      }
      if (best === 0) return;
      this.raiseOrigin(this.blend(p.node, radiusOf(q), q.node, radiusOf(p)));
    }
  }

  /**
   * List everything that the tent may rest on in one cell.
   * @param {number} cell
   */
  polesIn(cell) {
    return this.sitesIn(cell).concat(this.origin ? [{ cell, x: 0, y: 0, node: this.origin }] : []);
  }

  /** Hand each blend's derivative back to its parents, until all of it rests on the trees. */
  passBack() {
    for (const { first, second, share, slope } of this.tape.toReversed()) {
      if (first) first.slope += share * slope;
      if (second) second.slope += (1 - share) * slope;
    }
  }
}
