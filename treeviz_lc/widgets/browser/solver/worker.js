// The solver's loop. It runs on a thread of its own where it may, so that it never holds up the pointer.
// `own_fit.js` is the other side.

import { colourLevels, hullArea } from "./drawing.js";
import { dot, Fit } from "./fit.js";
import { VIEWS } from "./views.js";

/** @import { Job, Picture, Place } from "../types.js" */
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
      isSettled: Boolean(fit.obstacle || fit.refusal),
    };
    for (let trials = 0; trials < FIRST_TRIALS; trials++) this.step();
  }

  step() {
    if (!this.run || this.run.isSettled) return;
    const { done, value } = this.run.steps.next();
    if (done) this.run.isSettled = true;
    else this.run.best = value;
  }

  /** @returns {Picture | undefined} */
  picture() {
    if (!this.run) return undefined;
    const { job, fit, best, isSettled } = this.run;
    const { number, view, extent, poles, levels, isDragging } = job;
    const trial = best && !fit.refusal ? (poles ? fit.over(poles) : best) : undefined;
    const shift = (trial?.logMass ?? 0) + 2 * Math.log(extent);
    const scores = trial && fit.scores(trial).map((height) => height - shift);
    if (levels.length) this.levels = levels;
    else if (scores && !(isDragging && this.levels.length)) this.levels = colourLevels([...scores]);
    return {
      layers: [],
      ...VIEWS[view]?.draw({ job, fit, trial, shift, levels: this.levels }),
      number,
      view,
      isSettled,
      isDeclined: fit.refusal !== "",
      logLikelihood: scores ? dot(fit.shares, scores) : null,
      hullArea: hullArea(fit.hull) * extent ** 2,
    };
  }
}

/**
 * Answer jobs in short slices of time. Gives the function that takes the next job, or null if none is wanted for now.
 * @param {(picture: Picture) => void} answer
 */
export function serve(answer) {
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
    if (!solver.run?.isSettled) timer = setTimeout(work, job?.isDragging ? REST_MS : 0);
    const isDue = job || solver.run?.isSettled || performance.now() - shownAt > PICTURE_MS;
    const picture = isDue && solver.picture();
    if (!picture) return;
    answer(picture);
    shownAt = performance.now();
  }

  return (/** @type {Job | null} */ job) => {
    waiting = job && { ...job, heights: job.heights ?? waiting?.heights };
    clearTimeout(timer);
    if (waiting) timer = setTimeout(work); // any newer job that is queued already comes first
  };
}

/** Be a worker, until the page ends it. */
export function serveThePage() {
  const take = serve((picture) => postMessage(picture));
  self.onmessage = ({ data }) => take(data);
}
