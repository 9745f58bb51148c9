// The maximum likelihood estimate: whether there is one, and BFGS towards it. See "The problem" and "Existence".

import { CELLS, LIMITS, noMleWords } from "../shared.js";
import { heightOver, integrate } from "./facets.js";
import { areaOf, axisOf, geodesic, outline, PAGES, radiusOf } from "./space.js";
import { Tent } from "./tent.js";
import { facetsOver } from "./upper_hull.js";

/** @import { Place } from "../types.js" */
/** @import { Facet } from "./facets.js" */
/**
 * @typedef {object} Trial The objective at some heights.
 * @property {Float64Array} heights
 * @property {number} value
 * @property {Float64Array} gradient
 * @property {number} logMass
 * @property {Facet[][]} facets By cell.
 * @property {Float64Array} [scores]
 */

const { LEAST_SHARE, UNBOUNDED_LEVERAGE, NO_AREA } = LIMITS;
/** On a hull that is narrower than this share of its lengths, rounding would show in the likelihood. */
const NARROWEST = 3e-8;
const DECLINED = "This page cannot fit these trees: ";
/** The fit has settled once a stretch of steps, about one for each tree, gains less than this. */
const LEAST_GAIN = 2e-6;
const NUDGE = 1e-4;
/** The model starts with this curvature for each unit of a tree's share, and keeps this much of the last fit's. */
const STIFFNESS = 120;
const MEMORY = 0.98;
const MOST_TRIALS = 12_000;

/** @type {(first: Float64Array, second: Float64Array) => number} */
export function dot(first, second) {
  let sum = 0;
  for (let i = 0; i < first.length; i++) sum += first[i] * second[i];
  return sum;
}

/**
 * Name the part of the space that a tree is in: its cell, or 15 more than its axis, or -1 for the origin.
 * @param {Place} tree
 */
function partOf(tree) {
  return axisOf(tree) >= 0 ? CELLS.length + axisOf(tree) : tree.x > 0 ? tree.cell : -1;
}

/** @type {(height: number) => boolean} A wild step of the search can give a height that overflows, or NaN. */
const isModerate = (height) => Math.abs(height) < 1e100;

/**
 * Give about the width of a cell's hull, with each of its two lengths as a share of the longest.
 * @param {Place[]} corners
 */
function widthOf(corners) {
  const sides = [corners.map(({ x }) => x), corners.map(({ y }) => y)];
  const [right, top] = sides.map((lengths) => Math.max(...lengths));
  const spans = sides.map((lengths) => 1 - Math.min(...lengths) / Math.max(...lengths));
  return areaOf(corners) / right / top / Math.max(...spans);
}

export class Fit {
  /**
   * @param {Place[]} sample
   * @param {number[]} weights
   * @param {string[]} topologies The cells' names, for `obstacle`.
   */
  constructor(sample, weights, topologies) {
    // Equal trees are merged, and those with no weight left out.
    const keys = sample.map((tree) => `${partOf(tree)} ${axisOf(tree) < 0 ? [tree.x, tree.y] : tree.x + tree.y}`);
    const distinct = [...new Set(keys.filter((_, row) => weights[row] > 0))];
    /** For each tree of the sample, its place among the distinct ones, or -1. */
    this.places = keys.map((key) => distinct.indexOf(key));
    this.trees = distinct.map((key) => sample[keys.indexOf(key)]);
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    this.shares = new Float64Array(distinct.length);
    for (const [row, place] of this.places.entries()) if (place >= 0) this.shares[place] += weights[row] / total;
    this.shares = this.shares.map((share) => Math.max(share, LEAST_SHARE));

    this.tent = new Tent(this.trees);
    this.tent.pitch(new Float64Array(distinct.length));
    /** The convex hull's corners in each cell. */
    this.hull = CELLS.map((_, cell) => outline(this.tent.polesIn(cell)));
    this.hasArea = this.hull.map(
      (corners) =>
        areaOf(corners) >
        NO_AREA * Math.max(...corners.map(({ x }) => x), 0) * Math.max(...corners.map(({ y }) => y), 0),
    );
    /** Why there is no MLE, if there is none. */
    this.obstacle = this.findObstacle(topologies);
    const isNarrow = this.hull.some((corners, cell) => this.hasArea[cell] && !(widthOf(corners) > NARROWEST));
    /** Why this solver does not give the MLE, although there is one. The package's does. */
    this.refusal = isNarrow && !this.obstacle ? `${DECLINED}a part of their hull is too thin. Spread them out.` : "";
    /** @type {Float64Array[]} */
    this.inverse = [];
  }

  /** @param {string[]} topologies */
  findObstacle(topologies) {
    const count = this.trees.length;
    const there = ["there are none", "there is 1", "there are 2"][count];
    if (there) return noMleWords("few", { needed: 3, there });
    if (!this.hasArea.includes(true)) return noMleWords("lines", { count });
    const isBacked = [...this.hasArea, ...PAGES.map((cells) => cells.some((cell) => this.hasArea[cell]))];
    const pulls = this.trees.map((tree, i) => this.shares[i] * radiusOf(tree));
    const whiskers = isBacked.map((backed, part) =>
      pulls.reduce((sum, pull, i) => sum + (!backed && partOf(this.trees[i]) === part ? pull : 0), 0),
    );
    const worst = Math.max(...whiskers);
    if (worst < UNBOUNDED_LEVERAGE * pulls.reduce((sum, pull) => sum + pull)) return "";
    const topology = topologies[whiskers.indexOf(worst)];
    return noMleWords("whisker", { place: topology ? `in ${topology}` : "along an axis" });
  }

  /**
   * Give log ∫exp(tent) − Σ wᵢyᵢ at some heights, and its gradient.
   * @param {Float64Array} heights
   * @returns {Trial}
   */
  evaluate(heights) {
    const { tent, shares } = this;
    tent.pitch(heights);
    const isSound = heights.every(isModerate) && tent.tape.every(({ height }) => isModerate(height));
    if (!isSound) return { heights, value: Infinity, gradient: heights, logMass: Infinity, facets: [] };
    const facets = this.hasArea.map((hasArea, cell) => (hasArea ? facetsOver(tent.polesIn(cell)) : []));
    const all = /** @type {Facet[]} */ ([]).concat(...facets);
    const shift = all.reduce((top, [a, b, c]) => Math.max(top, a.node.height, b.node.height, c.node.height), -Infinity);
    const mass = all.reduce((sum, facet) => sum + integrate(facet, shift), 0);
    tent.passBack();
    const logMass = shift + Math.log(mass);
    const gradient = shares.map((share, i) => tent.sites[i].node.slope / mass - share);
    return { heights, value: logMass - dot(shares, heights), gradient, logMass, facets };
  }

  /**
   * Evaluate the tent over some poles. Of those at one tree, the highest counts.
   * @param {number[]} poles By row of the sample.
   */
  over(poles) {
    const heights = this.shares.map((_, place) => Math.max(...poles.filter((_, row) => this.places[row] === place)));
    return this.evaluate(heights);
  }

  /**
   * Go back to a trial, and give the tent's height at each tree. A tree's own height may have fallen under it.
   * @param {Trial} trial
   */
  scores(trial) {
    const { heights, facets } = trial;
    const { sites } = this.tent;
    for (const [i, { node }] of sites.entries()) node.height = heights[i]; // all trials' facets share these nodes
    trial.scores ??= heights.map((own, i) => Math.max(own, heightOver(facets[sites[i].cell], sites[i])));
    return trial.scores;
  }

  /**
   * Choose the first heights: those of an earlier fit as far as it has any, and otherwise a cone round a central tree.
   * @param {number[]} earlier By row of the sample.
   */
  firstHeights(earlier) {
    const { trees, shares } = this;
    const known = trees.map((_, place) => earlier[this.places.indexOf(place)]);
    const finite = known.filter(Number.isFinite);
    if (2 * finite.length > trees.length)
      return Float64Array.from(known, (height) => (Number.isFinite(height) ? height : Math.min(...finite)));
    const candidates = trees.filter((_, i) => i % Math.ceil(trees.length / 20) === 0);
    const distances = candidates.map((centre) => Float64Array.from(trees, (tree) => geodesic(centre, tree).length));
    const least = distances.reduce((best, own) => (dot(own, shares) < dot(best, shares) ? own : best));
    return least.map((distance) => -Math.min((2 * distance) / dot(least, shares), 30));
  }

  /**
   * Go along a direction to a place that is lower, and where the slope has eased (the weak Wolfe conditions).
   * It yields at each trial.
   * @param {Trial} from
   * @param {Float64Array} direction
   * @returns {Generator<Trial, Trial | undefined>}
   */
  *search(from, direction) {
    const slope = dot(from.gradient, direction);
    let [short, long, step] = [0, Infinity, 1];
    for (let tries = 0; tries < 30 && slope < 0; tries++) {
      const trial = this.evaluate(from.heights.map((height, i) => height + step * direction[i]));
      yield trial;
      if (!(trial.value <= from.value + 1e-4 * step * slope)) long = step;
      else if (dot(trial.gradient, direction) < 0.9 * slope) short = step;
      else return trial;
      step = long < Infinity ? (short + long) / 2 : 2 * step;
    }
  }

  /**
   * Start the inverse of the curvature's model, from most of an earlier one if that has the same size.
   * @param {Float64Array[]} earlier
   */
  startModel(earlier) {
    const count = this.shares.length;
    const kept = earlier.length === count ? MEMORY : 0;
    this.inverse = Array.from(this.shares, (share, i) => {
      const row = kept ? earlier[i].map((value) => kept * value) : new Float64Array(count);
      row[i] += (1 - kept) / (STIFFNESS * Math.max(share, 0.1 / count));
      return row;
    });
  }

  /**
   * Yield the best heights so far after each trial, and end once they have settled. If they do not, `refusal` says so.
   * @param {number[]} earlier Heights to start from, by row of the sample.
   * @param {Float64Array[]} model The `inverse` of the fit that they are from. In a drag, it has little to learn anew.
   * @returns {Generator<Trial, void>}
   */
  *steps(earlier, model = []) {
    /** @type {Float64Array} */
    let heights = this.firstHeights(earlier);
    /** @type {Trial | undefined} */
    let best;
    let trials = 0;
    // A search fails where the model has gone stale, so BFGS starts again for as long as that helps.
    for (let gain = Infinity; gain > LEAST_GAIN && trials < MOST_TRIALS; ) {
      this.startModel(best ? [] : model);
      const before = best?.value ?? Infinity;
      // No single gradient need point downhill from a kink, so each run starts just beside the best heights.
      let now = this.evaluate(heights.map((height, i) => height + NUDGE * Math.sin(1e3 * (trials + i) ** 1.5)));
      if (!Number.isFinite(now.value)) break;
      best ??= now;
      yield best;
      const values = [now.value];
      while (trials < MOST_TRIALS && !(Number(values.at(-heights.length - 20)) - now.value < LEAST_GAIN)) {
        const searching = this.search(
          now,
          Float64Array.from(this.inverse, (row) => -dot(row, now.gradient)),
        );
        let found = searching.next();
        for (; !found.done; found = searching.next(), trials++) {
          if (found.value.value < best.value) best = found.value;
          yield best;
        }
        if (!found.value) break;
        learn(this.inverse, now, found.value);
        now = found.value;
        values.push(now.value);
      }
      gain = before - best.value;
      heights = best.heights;
    }
    if (!best || trials >= MOST_TRIALS) this.refusal = `${DECLINED}its solver does not settle on them.`;
  }
}

/**
 * Update the inverse of the curvature's model by BFGS's formula, in place.
 * @param {Float64Array[]} inverse
 * @param {Trial} from
 * @param {Trial} to
 */
function learn(inverse, from, to) {
  const step = to.heights.map((height, i) => height - from.heights[i]);
  const change = to.gradient.map((slope, i) => slope - from.gradient[i]);
  const curvature = dot(step, change);
  const predicted = Float64Array.from(inverse, (row) => dot(row, change) / curvature);
  const stretch = (1 + dot(change, predicted)) / curvature;
  inverse.forEach((row, i) => {
    const [own, other] = [stretch * step[i] - predicted[i], step[i]];
    for (let j = 0; j < row.length; j++) row[j] += own * step[j] - other * predicted[j];
  });
}
