// Stands in for the kernel on an exported page: it keeps the reader's board, camera and selection from step to step.

import { Link } from "../kernel/link.js";
import { CELLS, cellBetween, NEIGHBOURS } from "../solver/space.js";
import { World } from "../world.js";

/** @import { Cue } from "./player.js" */
/** @import { Step } from "./recording.js" */
/** @import { Act, Board, Setting, Vector } from "../types.js" */

/** @type {Vector[]} Where the flat board's four axes point. */
const FLAT = [
  [1, 0, 0],
  [0, 1, 0],
  [-1, 0, 0],
  [0, -1, 0],
];

/** @type {(setting: Setting, name: string) => Board | undefined} */
const boardOf = ({ boards }, name) => boards.find((board) => board.name === name);

/**
 * Lay out the flat board that has one cell in its middle, between its two busiest neighbours.
 * @param {World} world
 * @param {Board} flat
 * @param {number} middle
 * @returns {Board}
 */
function flatRound(world, flat, middle) {
  /** @type {(axis: number, other: number) => number} */
  const count = (axis, other) => world.trees.cells.filter((cell) => cell === cellBetween(axis, other)).length;
  /** @type {(axis: number, behind: number) => number} */
  const beyond = (axis, behind) =>
    NEIGHBOURS[axis].filter((one) => one !== behind).sort((a, b) => count(axis, b) - count(axis, a))[0];
  const [second, third] = CELLS[middle];
  const strip = [beyond(second, third), second, third, beyond(third, second)];
  const patches = [0, 1, 2].map((i) => {
    const cell = cellBetween(strip[i], strip[i + 1]);
    const [u, v] = CELLS[cell].map((axis) => FLAT[strip.indexOf(axis)]);
    return { cell, u, v, opacity: 1 };
  });
  const rays = strip.map((axis, i) => ({ ...(world.boardNamed("map") ?? flat).rays[axis], direction: FLAT[i] }));
  return { ...flat, patches, rays, home: [-1, -1, 1, 1] };
}

export class Replay extends Link {
  /**
   * @param {Step[]} steps
   * @param {number} opensAt
   */
  constructor(steps, opensAt) {
    super(null);
    this.steps = steps;
    this.step = steps[opensAt];
    this.world = new World(this, this.step.parts);
    /** The board that the reader chose in place of the steps' own, if any. */
    this.chosen = "";
    /** @type {Board | undefined} The flat board round the cell that the reader chose, if any. */
    this.flat = undefined;
    const ownBoards = steps.map(({ parts }) => JSON.stringify(boardOf(parts.setting, parts.scene.board)));
    /** Whether the steps turn from board to board to tell their story. */
    this.turns = new Set(ownBoards).size > 1;
  }

  /** What the kernel would send now. */
  get parts() {
    return this.step.parts;
  }

  /** @param {Act} act */
  send({ type, name, camera, cell }) {
    const { world } = this;
    if (type === "camera" && camera) world.sentScene.camera = world.scene.camera = camera;
    if (type === "board" && name) this.chosen = name === this.parts.scene.board ? "" : name;
    const isShown = world.board.patches.some((patch) => patch.cell === cell);
    if (cell === undefined || (isShown && (type !== "open" || world.boardName !== "whole"))) return;
    const flat = world.boardNamed("flat");
    this.flat = flat && flatRound(world, flat, cell);
    this.chosen = flat ? "flat" : "all";
    this.show();
  }

  /** @param {Cue} cue */
  turnTo({ index, speed, isPlaying, isInstant }) {
    this.step = this.steps[index];
    if ((isPlaying && this.turns) || !boardOf(this.parts.setting, this.chosen)) this.chosen = "";
    this.show(isInstant ? 0 : this.parts.scene.stepSeconds / speed);
  }

  /** Hand the present parts to the page, with the reader's own choices in them. */
  show(stepSeconds = 0) {
    const { world, flat, parts } = this;
    const boards = parts.setting.boards.map((/** @type {Board} */ board) =>
      this.chosen === board.name && board.name === flat?.name ? flat : board,
    );
    const setting = { ...parts.setting, boards };
    const board = this.chosen || parts.scene.board;
    // A zoom belongs to the board that it was made on, and an unfolded geodesic has to face the reader.
    const isSameBoard = JSON.stringify(boardOf(setting, board)) === JSON.stringify(world.board);
    const { zoom, pan } = this.chosen ? { zoom: 1, pan: [0, 0] } : parts.scene.camera;
    const { turn } = boardOf(setting, board)?.folded ? parts.scene.camera : world.scene.camera;
    const camera = isSameBoard ? world.scene.camera : { ...world.scene.camera, zoom, pan, turn };
    const readers = { board, camera, selection: [...world.selection], showsNumbers: world.showsNumbers };
    world.receive({ ...parts, setting, scene: { ...parts.scene, ...readers, stepSeconds } });
  }
}
