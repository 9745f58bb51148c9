// The tour's own trees, and what its present step shows of them. It needs no kernel, so it is the same everywhere.

import { Viewpoint } from "../board/viewpoint.js";
import { Link } from "../kernel/link.js";
import { NO_TURN, turnAbout } from "../maths/turns.js";
import { writeAddress } from "../player/address.js";
import { BARE_SCENE, rounded } from "../player/live_page.js";
import { BAND_COLOURS } from "../solver/drawing.js";
import { cellBetween, radiusOf } from "../solver/space.js";
import { World } from "../world.js";
import { ABC, AC, BC, RIM, tourBoards } from "./boards.js";
import { FIRST_TREE, STEPS } from "./steps.js";

/** @import { Act, Camera, Place, Setting } from "../types.js" */

/** @type {Camera} */
const CAMERA = { zoom: 1, pan: [0, 0], azimuth: 0, elevation: 0.45, turn: NO_TURN };
/** The tent's scale has bands this high, and starts this far under the flat tent. */
const BAND = 0.4;
const HEADROOM_BELOW = 2.4;

export class Stage extends Link {
  /** @param {Record<string, any>} hostParts Those of the explorer or page that offers the tour. */
  constructor(hostParts) {
    super(null);
    this.hostScene = hostParts.scene;
    /** @type {Setting} */
    this.whole = hostParts.tour;
    this.index = 0;
    /** @type {Place[]} In the scene's units. */
    this.trees = [FIRST_TREE];
    /** @type {Place[][]} The trees as each earlier step left them. */
    this.past = [];
    this.side = AC;
    this.rounds = 1;
    /** @type {number[]} The tent's heights, by row, up to a constant. */
    this.poles = [];
    /** @type {number[]} */
    this.levels = [];
    /** @type {number | null} That of the student's own tent, once the solver has taken over. */
    this.ownScore = null;
    this.isLifting = false;
    this.world = new World(this, this.parts);
    this.viewpoint = new Viewpoint(this.world, false);
  }

  get step() {
    return STEPS[this.index];
  }

  get picture() {
    return this.world.ownFit.picture;
  }

  get flatPage() {
    return cellBetween(ABC, this.side);
  }

  get thirdPage() {
    return cellBetween(ABC, BC + AC - this.side);
  }

  /** The trees, as a page's address holds them. */
  get address() {
    const { extent } = this.whole;
    const trees = this.trees.map(({ cell, x, y }) => ({ cell, x: rounded(x * extent), y: rounded(y * extent) }));
    return writeAddress(
      trees.map((tree) => ({ ...tree, weight: 1 })),
      "density",
    );
  }

  /** What a kernel would send for this step. */
  get parts() {
    const { trees, whole, step, levels } = this;
    const isTent = step.view === "tent";
    const poles = isTent && this.ownScore === null ? this.poles : undefined;
    const picks = [...trees.keys()].slice(0, 2);
    const ownFit = { isEager: true, isSettled: false, view: step.view, iteration: this.rounds, picks, levels, poles };
    const scene = {
      ...this.hostScene,
      ...BARE_SCENE,
      ...{ board: step.board, camera: CAMERA, selection: [], generation: 0, showsNumbers: false, stepSeconds: 0 },
      ...{ isLocked: step.mostTrees === 0, heightRange: isTent ? [levels[0], levels.at(-1)] : [0, 1], ownFit },
      dots: { ...BARE_SCENE.dots, canLift: poles !== undefined },
      featured: { title: "your tree", place: trees.at(-1), row: null, beatsSelection: false },
    };
    return {
      scene,
      setting: { ...whole, boards: tourBoards(whole, this.side) },
      trees: { exact: trees.map(({ cell, x, y }) => [cell, x * whole.extent, y * whole.extent]) },
      titles: { numbers: trees.map((_, row) => row + 1) },
      heard: {},
    };
  }

  /** @param {Partial<Pick<Stage, "trees" | "rounds" | "poles" | "ownScore">>} changes */
  change(changes) {
    Object.assign(this, changes);
    this.world.receive(this.parts);
  }

  /**
   * Move a tree, or add it as the next row. It stays where every board of the tour can show it.
   * @param {number} row
   * @param {Place} place
   */
  put(row, place) {
    const shrink = Math.min(1, 1 / Math.max(place.x, place.y), RIM / radiusOf(place));
    this.change({ trees: this.trees.toSpliced(row, 1, { ...place, x: shrink * place.x, y: shrink * place.y }) });
  }

  /** @param {Act} act */
  send({ type, rows = [], places = [], height = 0 }) {
    const { extent } = this.whole;
    const [place] = places.map(({ cell, x, y }) => ({ cell, x: x / extent, y: y / extent }));
    if (type === "move") this.put(rows[0], place);
    else if (type === "add" && this.trees.length < this.step.mostTrees) this.put(this.trees.length, place);
    else if (type === "lift") this.lift(rows[0], height);
    else this.change({});
    this.isLifting = type === "lift";
  }

  /**
   * A drag starts from the heights on show, which have been shifted to give a density.
   * @param {number} row
   * @param {number} height
   */
  lift(row, height) {
    const poles = this.isLifting ? this.poles : (this.picture?.poles ?? this.poles);
    this.change({ poles: poles.with(row, height) });
  }

  turnALittle() {
    this.viewpoint.jumps += 1;
    this.viewpoint.move({ turn: turnAbout([0.3, 1, 0], 0.9) });
  }

  /**
   * Go on to the next step with the trees as they are, or back to the last one as it was left.
   * @param {1 | -1} direction
   */
  go(direction) {
    const before = this.step;
    if (direction > 0) this.past.push(this.trees);
    else this.trees = this.past.pop() ?? this.trees;
    this.index += direction;
    if (before.board === "book") this.side = this.trees[0].cell === cellBetween(ABC, BC) ? BC : AC;
    if (this.step.view !== "tent") this.levels = [];
    else if (before.view !== "tent") this.layFlatTent();
    if (this.step.board !== before.board) this.viewpoint.move(CAMERA);
    if (this.step.board === "tent") this.viewpoint.move({ azimuth: 0.2, elevation: 0.35 });
    if (this.step.view !== before.view) this.world.ownFit.forget();
    this.change({ rounds: 1, ownScore: null });
  }

  layFlatTent() {
    const level = -Math.log(this.picture?.hullArea || 1);
    const floor = Math.round((level - HEADROOM_BELOW) / BAND);
    this.levels = Array.from({ length: BAND_COLOURS.length + 1 }, (_, band) => (floor + band) * BAND);
    this.poles = this.trees.map(() => level);
  }
}
