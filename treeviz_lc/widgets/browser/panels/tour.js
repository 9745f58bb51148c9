// The first minute: a few steps, each of which notices when it has been done.
// The tour brings trees of its own (see model/tour.py), and the user's come back when it ends.

import { button, element, setText } from "../dom.js";
import { describeHeights } from "../maths/tree_space.js";

/** @import { MainBoard } from "../board/main_board.js" */
/** @import { World } from "../world.js" */
/** @import { Place } from "../types.js" */

/**
 * @typedef {object} Step
 * @property {string} text
 * @property {string} [trees] The tour's sample to begin it with.
 * @property {boolean} [pointsAtTree] Whether the first tree is the one to drag.
 * @property {(world: World, first: Place) => boolean} [isDone] `first` is where that tree was when the step began.
 */

const ORIGIN = { cell: 0, x: 0, y: 0 };
const SEEN = "treeviz-lc tour";

/** @type {Step[]} */
const STEPS = [
  {
    trees: "one",
    pointsAtTree: true,
    text: "This dot is a tree. Drag it, and watch its drawing: the dot's position is the lengths of the two orange edges.",
    isDone: (world, first) => world.placeOf(0).x !== first.x,
  },
  {
    pointsAtTree: true,
    text: "Now drag it across an axis. One edge shrinks to nothing, and the tree comes out with another shape.",
    isDone: (world, first) => world.placeOf(0).cell !== first.cell && world.isResolved(0),
  },
  {
    text: "Click empty places to add three more trees. The colour that appears is the most likely density for them.",
    isDone: (world) => world.count >= 4 && world.scene.probes.length > 0,
  },
  {
    trees: "fan",
    pointsAtTree: true,
    text: "Five quadrants go round the origin here. Drag the marked tree to the far side, until the colour wraps round the origin.",
    isDone: ({ setting, scene }) => describeHeights(setting, scene, ORIGIN).some((line) => !line.includes("∞")),
  },
  {
    text: "That is tree space. The Hull view shows why the coloured set grows as it does, and Open reads your own trees.",
  },
];

/** @param {string} [value] To remember. A browser may forbid storage, and then the tour is always offered. */
function hasBeenSeen(value) {
  try {
    if (value) localStorage.setItem(SEEN, value);
    return localStorage.getItem(SEEN) !== null;
  } catch {
    return false;
  }
}

export class Tour {
  /**
   * @param {World} world
   * @param {MainBoard} main
   * @param {HTMLElement} sentence What the tour's words stand in for.
   */
  constructor(world, main, sentence) {
    this.world = world;
    this.main = main;
    this.index = -1;
    /** @type {Place | null} Unknown until the kernel has sent the step's trees. */
    this.first = null;
    this.generation = -1;
    this.text = element("p");
    this.text.setAttribute("aria-live", "polite");
    this.next = button("Next", "Go on without doing this step", () => this.go(this.index + 1), "Next step of the tour");
    this.skip = button("Skip the tour", "End the tour, and bring back the trees that were here", () => this.end());
    this.card = element("div", "tv-tour", this.text, this.next, this.skip);
    this.card.hidden = true;
    this.beacon = element("div", "tv-beacon");
    this.invitation = button("New here? Take the tour", "One minute, starting from a single tree", () => this.go(0));
    this.invitation.classList.add("tv-invitation");
    this.invitation.hidden = hasBeenSeen();
    this.recall = button("Take the one-minute tour", "Your trees come back when it ends", () => this.go(0));
    this.recall.classList.add("tv-invitation");
    sentence.parentElement?.prepend(this.card);
    sentence.append(" ", this.invitation);
    main.help.prepend(this.recall);
  }

  /** @param {number} index */
  go(index) {
    const step = STEPS[index];
    if (!step) return this.end();
    this.index = index;
    this.first = null;
    this.invitation.hidden = true;
    this.main.help.hidden = true;
    hasBeenSeen("yes");
    setText(this.text, `${index + 1} of ${STEPS.length}. ${step.text}`);
    this.next.hidden = !step.isDone;
    setText(this.skip, step.isDone ? "Skip the tour" : "Finish");
    this.card.hidden = false;
    if (step.trees) this.world.act({ type: "tour", name: step.trees });
    else this.world.refresh();
  }

  /** @param {string} [name] "end" brings the user's trees back, and "drop" leaves those on show. */
  end(name = "end") {
    this.index = -1;
    this.card.hidden = true;
    this.beacon.remove();
    this.world.act({ type: "tour", name });
  }

  update() {
    const { world } = this;
    const step = STEPS[this.index];
    if (world.scene.isLocked) this.invitation.hidden = true; // those who open a file have other things to read
    if (!world.hasKernel) this.invitation.hidden = this.recall.hidden = true;
    if (!step || world.link.pending.some(({ act }) => act.type === "tour")) return;
    if (!this.first) {
      this.first = world.count ? world.placeOf(0) : ORIGIN;
      this.generation = world.scene.generation;
    }
    if (world.scene.generation !== this.generation) return this.end("drop"); // the user has chosen other trees
    const { view } = this.main.panes[0];
    const dot = step.pointsAtTree && world.heldRow < 0 ? view.dots.find(({ row }) => row === 0) : undefined;
    if (dot && !this.beacon.isConnected) view.element.append(this.beacon);
    if (dot) this.beacon.style.translate = `${dot.point[0]}px ${dot.point[1]}px`;
    else this.beacon.remove();
    if (world.heldRow < 0 && world.count > 0 && step.isDone?.(world, this.first)) this.go(this.index + 1);
  }
}
