// The browser's own fit. It stands in for the kernel's while that is behind, busy or gone, and is only ever drawn.

import { formatNumber, heightAt } from "./maths/tree_space.js";
import { BAND_COLOURS } from "./solver/drawing.js";
import { MOST_TREES } from "./solver/space.js";

/** @import { Job, Layer, Picture, Scene } from "./types.js" */
/** @import { World } from "./world.js" */

/** `browser/__init__.py` puts the joined script of this module in the place of its name. */
const WORKER = "script:solver/worker";

export class OwnFit {
  /** @param {World} world */
  constructor(world) {
    this.world = world;
    /** @type {Worker | undefined} */
    this.worker = undefined;
    /** A host may forbid workers. Then the explorer waits for the kernel, as it does for larger samples. */
    this.hasFailed = false;
    /** What was asked for last, its number, and the first number whose picture is still of use. */
    this.asked = "";
    this.number = 0;
    this.firstWanted = 0;
    /** @type {(Picture & {layers: Layer[]}) | null} */
    this.picture = null;
  }

  /** Whether the solver can draw what the view shows. */
  get covers() {
    return !this.hasFailed && this.world.sentScene.ownFit !== null && this.world.count <= MOST_TREES;
  }

  /** Whether the scene that was sent lacks the finished fit to the trees on show. */
  get isNeeded() {
    const { sentScene, trees, sentTrees } = this.world;
    return this.covers && (!sentScene.ownFit?.isSettled || trees !== sentTrees);
  }

  /** The last picture, once it is the finished one for the trees on show. */
  get settled() {
    return this.picture?.isSettled && this.picture.number === this.number ? this.picture : null;
  }

  start() {
    const source = `${WORKER}\nmodules["solver/worker"].serve();`;
    const worker = new Worker(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
    worker.onmessage = ({ data }) => this.receive(data);
    worker.onerror = () => this.fail();
    return worker;
  }

  fail() {
    this.hasFailed = true;
    this.forget();
    this.world.showScene();
  }

  /** Drop the picture, and any that is on its way. */
  forget() {
    if (this.asked) this.worker?.postMessage(null);
    this.asked = "";
    this.picture = null;
    this.firstWanted = this.number + 1;
  }

  /** Ask for the trees as they are now, if they have changed. */
  follow() {
    const { world } = this;
    const { sentScene, setting, trees } = world;
    const wanted = sentScene.ownFit;
    if (!wanted || !(this.isNeeded || (this.covers && wanted.isEager))) return this.forget();
    const places = trees.cells.map((_, row) => world.placeOf(row));
    const { view = "density", iteration = 0, picks = [], levels, poles, isEager = false } = wanted;
    const task = {
      trees: places,
      weights: world.weights,
      extent: setting.extent,
      view,
      iteration,
      picks,
      levels,
      poles,
    };
    const isDragging = world.heldRow >= 0;
    const asked = JSON.stringify([task, isDragging]);
    if (asked === this.asked) return;
    const [probe] = this.asked ? [] : sentScene.probes;
    const heights = probe && places.map((place) => heightAt(setting, sentScene, probe, place));
    /** @type {Job} */
    const job = {
      ...task,
      number: ++this.number,
      heights,
      isDragging,
      showsHull: isEager,
      topologies: setting.naming.topologies,
    };
    this.asked = asked;
    try {
      this.worker ??= this.start();
      this.worker.postMessage(job);
    } catch {
      this.fail();
    }
  }

  /** @param {Picture} picture */
  receive(picture) {
    if (picture.number < this.firstWanted) return;
    const layers = picture.layers.filter(({ cells }) => cells?.length);
    const { layerDefaults } = this.world.setting;
    this.picture = { ...picture, layers: layers.map((layer) => /** @type {Layer} */ ({ ...layerDefaults, ...layer })) };
    this.world.showScene();
  }

  /**
   * Lay the picture over a scene that needs it.
   * @param {Scene} scene
   * @returns {Scene}
   */
  over(scene) {
    if (!this.picture || !this.isNeeded) return scene;
    const { layers, probes, levels, caption, isWarning = false, number, poles } = this.picture;
    const [low, high] = scene.heightRange;
    return {
      ...scene,
      ...(poles && {
        numbers: Float32Array.from(poles, (pole) => (pole - low) / (high - low)),
        dots: { ...scene.dots, heightsAt: 0, arePoles: true },
      }),
      layers: [...layers, ...scene.layers.filter((layer) => !layer.is_fit)],
      probes,
      levels: levels.map((level) => formatNumber(Number(level.toFixed(9)))),
      colours: BAND_COLOURS,
      caption: caption ? { text: caption, hint: "", is_warning: isWarning } : scene.caption,
      fittedRevision: -1 - number,
    };
  }
}
