// The solver on a thread of its own, so that it never holds up the pointer. `own_fit.js` is the other side.

import {
  bandLayers,
  colourLevels,
  drawGeodesic,
  drawIteration,
  hullArea,
  hullLayer,
  roofLayers,
  whiskerLayer,
} from "./drawing.js";
import { dot, Fit } from "./fit.js";
import { skeletonsOf } from "./skeletons.js";

/** @import { Job, Picture, Place } from "../types.js" */
/** @import { Facet } from "./facets.js" */
/** @import { Trial } from "./fit.js" */

/** A new sample gets this many trials before its first picture, and then this long between two looks for a newer one. */
const FIRST_TRIALS = 4;
const SLICE_MS = 12;
/** In a drag the solver then rests, to leave the processor to the frame that shows its picture. */
const REST_MS = 40;
const PICTURE_MS = 120;

/** @type {(tree: Place) => string} */
const keyOf = ({ cell, x, y }) => `${cell} ${x} ${y}`;

/** Follows one job after another, and starts each fit from the last. */
export class Solver {
  constructor() {
    /** @type {{job: Job, sample: string, fit: Fit, steps: Iterator<Trial>, best?: Trial, isSettled: boolean} | undefined} */
    this.run = undefined;
    /** @type {number[]} */
    this.levels = [];
  }

  /**
   * Give each tree the height that it had in the last fit. One that has been moved is known by its row.
   * @param {Job} job
   */
  earlierHeights({ trees, heights }) {
    if (heights || !this.run?.best) return heights ?? [];
    const { job, fit, best } = this.run;
    const scores = fit.scores(best);
    const byRow = fit.places.map((place) => scores[place]);
    const byPlace = new Map(job.trees.map((tree, row) => [keyOf(tree), byRow[row]]));
    return trees.map(
      (tree, row) => byPlace.get(keyOf(tree)) ?? (trees.length === byRow.length ? byRow[row] : Number.NaN),
    );
  }

  /** @param {Job} job */
  take(job) {
    const sample = [job.trees.map(keyOf), job.weights].join();
    if (this.run?.sample === sample) {
      this.run.job = job;
      return;
    }
    const fit = new Fit(job.trees, job.weights, job.topologies);
    this.run = {
      job,
      sample,
      fit,
      steps: fit.steps(this.earlierHeights(job), job.isDragging ? this.run?.fit.inverse : []),
      isSettled: fit.obstacle !== "",
    };
    for (let trials = 0; trials < FIRST_TRIALS; trials++) this.step();
  }

  step() {
    if (!this.run || this.run.isSettled) return;
    const { done, value } = this.run.steps.next();
    if (done) this.run.isSettled = true;
    else this.run.best = value;
  }

  /**
   * Draw the best density so far.
   * @param {Job} job
   * @param {Fit} fit
   * @param {Trial} best
   */
  density({ extent, levels, isDragging, view, poles }, fit, best) {
    const scores = fit.scores(best);
    const shift = best.logMass + 2 * Math.log(extent); // from a height of the tent to the true log-density
    if (levels.length) this.levels = levels;
    else if (!isDragging || !this.levels.length)
      this.levels = colourLevels(Array.from(scores, (height) => height - shift));
    const facets = /** @type {Facet[]} */ ([]).concat(...best.facets);
    const count = facets.length;
    // The numbers are laid out as the kernel's are; see `_probe` in wire.py.
    const numbers = new Float32Array(10 * count);
    facets.forEach((facet, i) => {
      numbers[i] = facet[0].cell;
      facet.forEach(({ x, y, node }, corner) => {
        numbers[count + 6 * i + 2 * corner] = x;
        numbers[count + 6 * i + 2 * corner + 1] = y;
        numbers[7 * count + 3 * i + corner] = node.height - shift;
      });
    });
    const edges = this.levels.map((level) => level + shift);
    const tips = poles ? best.heights : scores;
    return {
      layers: view === "tent" ? roofLayers(fit, facets, edges) : bandLayers(best.facets, edges),
      poles: view === "tent" ? fit.places.map((place) => tips[place] - shift) : undefined,
      levels: this.levels,
      probes: [{ name: "log-density", kind: /** @type {const} */ ("facets"), count, at: 0, numbers }],
    };
  }

  /** @returns {Picture | undefined} */
  picture() {
    if (!this.run) return undefined;
    const { job, fit, isSettled } = this.run;
    const { number, view, trees, extent, poles } = job;
    const byHand = poles && Float64Array.from(fit.trees, (_, place) => poles[fit.places.indexOf(place)]);
    const best = byHand && this.run.best ? fit.evaluate(byHand) : this.run.best;
    const logLikelihood = best ? dot(fit.shares, fit.scores(best)) - best.logMass - 2 * Math.log(extent) : null;
    const facts = {
      number,
      isSettled,
      logLikelihood,
      hullArea: hullArea(fit.hull) * extent ** 2,
      levels: [],
      probes: [],
    };
    if (view === "trees") return { ...facts, layers: [], caption: "" };
    if (view === "hull" && trees.length) {
      const skeletons = skeletonsOf(trees);
      const lastIteration = skeletons.length - 1;
      return {
        ...facts,
        lastIteration,
        ...drawIteration(trees, skeletons, Math.min(job.iteration, lastIteration), extent),
      };
    }
    const hasDensity = best && view !== "outline";
    const hull = job.showsHull ? [hullLayer(fit.hull, "convex hull")] : [];
    const ground = hasDensity ? this.density(job, fit, best) : { layers: hull };
    if (view !== "geodesic")
      return {
        ...facts,
        ...ground,
        layers: [...ground.layers, whiskerLayer(fit)],
        caption: fit.obstacle,
        isWarning: !best,
      };
    const path = drawGeodesic(
      job.picks.map((row) => trees[row]),
      extent,
    );
    return { ...facts, ...ground, layers: [...(best ? ground.layers : []), ...path.layers], caption: path.caption };
  }
}

/** Answer jobs until the page ends this worker. A message with no job means that no more is wanted for now. */
export function serve() {
  const solver = new Solver();
  /** @type {Job | null} */
  let waiting = null;
  let [timer, shownAt] = [0, 0];

  function work() {
    const job = waiting;
    waiting = null;
    if (job) solver.take(job);
    for (const until = performance.now() + SLICE_MS; !job && performance.now() < until && !solver.run?.isSettled; )
      solver.step();
    if (job || solver.run?.isSettled || performance.now() - shownAt > PICTURE_MS) {
      postMessage(solver.picture());
      shownAt = performance.now();
    }
    if (!solver.run?.isSettled) timer = setTimeout(work, job?.isDragging ? REST_MS : 0);
  }

  self.onmessage = ({ data }) => {
    waiting = data && { ...data, heights: data.heights ?? waiting?.heights };
    clearTimeout(timer);
    if (waiting) timer = setTimeout(work); // any newer job that is queued already comes first
  };
}
