// An exported page that can be edited. It plays its recording until the first edit, and then keeps the trees itself.

import { turnOnto } from "../maths/turns.js";
import { MOST_TREES, radiusOf } from "../solver/space.js";
import { readAddress, writeAddress } from "./address.js";
import { Replay } from "./replay.js";

/** @import { Tree } from "./address.js" */
/** @import { Step } from "./recording.js" */
/** @import { Act, Board, Setting } from "../types.js" */

export const VIEWS = ["density", "hull", "geodesic"];
const CAPTION = {
  text: "This is the space of all trees with four tips: each dot is a tree, and the colour is their fitted density.",
  hint: "Drag a dot, or click a sheet to add one.",
  is_warning: false,
};
/** What a recorded scene loses once the trees are the reader's own. */
export const BARE_SCENE = {
  data: new Uint8Array(),
  ...{ layers: [], probes: [], levels: [], tables: [], alerts: [], cellNotes: [], status: "", step: "" },
  ...{ masses: null, percents: null, heightName: "log-density", caption: CAPTION },
  dots: {
    styles: [{ colour: "#ffffff", symbol: "circle", label: "tree" }],
    stylesAt: null,
    heightsAt: null,
    arePoles: false,
    canLift: false,
  },
  panes: [{ title: "", board: null }],
  side: ["map", "tree"],
};

/** A place that the pointer gives has no more digits than this, which keeps the address short. */
export const rounded = (/** @type {number} */ length) => Number(length.toPrecision(4));

/**
 * Fit the boards round other trees.
 * @param {Setting} setting
 * @param {Tree[]} trees
 * @returns {Setting}
 */
function framedRound(setting, trees) {
  const extent = 1.1 * Math.max(...trees.map(radiusOf), 0) || setting.extent;
  /** @type {(board: Board) => Board} */
  const centred = (board) =>
    ["whole", "flat", "pentagon"].includes(board.name) ? { ...board, home: [-1, -1, 1, 1] } : board;
  return { ...setting, extent, boards: setting.boards.map((board) => ({ ...centred(board), rim: 1 })) };
}

export class LivePage extends Replay {
  /**
   * @param {Step[]} steps
   * @param {number} opensAt
   * @param {string} view The one of `VIEWS` that is nearest to the recording's.
   */
  constructor(steps, opensAt, view) {
    super(steps, opensAt);
    const { trees, titles, setting } = this.step.parts;
    /** @type {Tree[]} */
    this.trees = trees.exact.map((/** @type {number[]} */ [cell, x, y], /** @type {number} */ row) => {
      return {
        cell,
        x,
        y,
        weight: trees.weights?.[row] ?? 1,
        number: titles.numbers?.[row],
        name: titles.names?.[row],
      };
    });
    /** @type {Setting} The solver has no roof for the tent to show. */
    this.setting = {
      ...setting,
      boards: setting.boards
        .filter((/** @type {Board} */ { up }) => !up)
        .map((/** @type {Board} */ board) => board.folded ?? board),
    };
    /** The trees and the view that the recording shows. Undo comes back to it. */
    this.recorded = { trees: this.trees, view };
    this.isLive = false;
    this.view = view;
    this.iteration = 0;
    /** @type {number[]} */
    this.picks = [];
    /** @type {Tree[][]} */
    this.past = [];
    /** @type {Tree[][]} */
    this.future = [];
    this.isDragging = false;
    this.show();
  }

  get parts() {
    const { parts } = this.step;
    const { trees, isLive, view, iteration, picks } = this;
    const open = { isLocked: false, addsOnClick: true };
    const ownFit = { isEager: true, isSettled: !isLive, levels: [] };
    if (!isLive)
      return { ...parts, scene: { ...parts.scene, ...open, dots: { ...parts.scene.dots, canLift: false }, ownFit } };
    const board = this.setting.boards.some(({ name }) => name === parts.scene.board) ? parts.scene.board : "whole";
    const { extent } = this.setting;
    const [first] = trees.map(({ cell, x, y }) => ({ cell, x: x / extent, y: y / extent }));
    const featured = first && { title: "the first tree", place: first, row: null, beatsSelection: false };
    return {
      ...parts,
      setting: this.setting,
      trees: { exact: trees.map(({ cell, x, y }) => [cell, x, y]), weights: trees.map(({ weight }) => weight) },
      titles: { numbers: trees.map(({ number }, row) => number ?? row), names: trees.map(({ name }) => name) },
      scene: { ...parts.scene, ...BARE_SCENE, ...open, board, featured, ownFit: { ...ownFit, view, iteration, picks } },
    };
  }

  /** @param {Act} act */
  send(act) {
    const { type, rows = [], places = [], isDragging = false } = act;
    const { trees, past, future } = this;
    const [first, ...others] = places.map(({ cell, x, y }) => ({ cell, x: rounded(x), y: rounded(y) }));
    if (type === "add" && trees.length >= MOST_TREES) return this.refuse(`A page takes at most ${MOST_TREES} trees.`);
    if (type === "add")
      this.edit([
        ...trees,
        { ...first, weight: trees.reduce((sum, { weight }) => sum + weight / trees.length, 0) || 1 },
      ]);
    else if (type === "move")
      this.edit(
        trees.map((tree, row) => ({ ...tree, ...[first, ...others][rows.indexOf(row)] })),
        isDragging,
      );
    else if (type === "erase") this.edit(trees.filter((_, row) => !rows.includes(row)));
    else if (type === "release") this.edit(trees);
    else if (type === "tour") this.open(act.address ?? "");
    else if (type === "undo") this.travel(past, future);
    else if (type === "redo") this.travel(future, past);
    else if (act.isClick && this.view === "geodesic")
      this.change({ picks: this.picks.length === 1 ? [...this.picks, rows[0]] : rows });
    else super.send(act);
  }

  /**
   * Take other trees. All the moves of one drag are one step of undo.
   * @param {Tree[]} trees
   */
  edit(trees, isDragging = false) {
    if (!this.isDragging) {
      this.past.push(this.trees);
      this.future = [];
    }
    this.change({ trees, isDragging, iteration: this.isLive ? this.iteration : Infinity });
  }

  /**
   * @param {Tree[][]} source
   * @param {Tree[][]} target
   */
  travel(source, target) {
    const trees = source.pop();
    if (!trees) return;
    target.push(this.trees);
    this.world.selection.clear();
    this.change({ trees });
    this.isLive = trees !== this.recorded.trees || this.view !== this.recorded.view;
    this.show();
  }

  /** @param {Partial<Pick<LivePage, "trees" | "view" | "iteration" | "picks" | "isDragging">>} changes */
  change(changes) {
    if (changes.trees && changes.trees.length !== this.trees.length) this.picks = [];
    Object.assign(this, changes, { isLive: true });
    if (this.chosen === "tent") this.chosen = "";
    this.world.showsNumbers = false;
    this.show();
    try {
      if (!this.isDragging) history.replaceState(null, "", writeAddress(this.trees, this.view));
    } catch {
      // A sandboxed frame may not change its address. The page works all the same.
    }
  }

  /** @param {string} sentence */
  refuse(sentence) {
    this.world.selection.clear();
    this.show();
    queueMicrotask(() => this.world.say(sentence)); // after the act that is being refused has ended
  }

  /**
   * Show the trees of an address, with their busiest sheet turned to the reader.
   * @param {string} fragment
   */
  open(fragment) {
    try {
      const { trees, view } = readAddress(fragment);
      if (!trees) return;
      const counts = this.setting.cellAxes.map((_, cell) => trees.filter((tree) => tree.cell === cell).length);
      const { u, v } = this.setting.boards[0].patches[counts.indexOf(Math.max(...counts))];
      this.setting = framedRound(this.setting, trees);
      this.world.scene.camera = {
        ...this.world.scene.camera,
        turn: turnOnto(
          [u, v],
          [
            [0.9, 0, 0.4],
            [0, 0.9, 0.4],
          ],
        ),
      };
      this.world.selection.clear();
      this.chosen = "whole";
      this.past.push(this.trees);
      this.change({ trees, view: VIEWS.includes(view) ? view : "density", iteration: Infinity, picks: [] });
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.refuse(`The trees in this address cannot be read, because ${error.message}. The page shows others.`);
    }
  }
}
