// What every panel of one explorer shows: the kernel's last word, with the user's unanswered acts laid over it.

import { OwnFit } from "./own_fit.js";

/** @import { Act, Board, Hover, Place, Scene, Setting, Trees } from "./types.js" */
/** @import { Link } from "./kernel/link.js" */

/** @param {ArrayBufferView} bytes */
function floats({ buffer, byteOffset, byteLength }) {
  return new Float32Array(buffer.slice(byteOffset, byteOffset + byteLength));
}

/**
 * @param {Record<string, any>} parts
 * @returns {Scene}
 */
function unpackScene({ scene: sent, setting }) {
  const numbers = floats(sent.data);
  const layers = sent.layers.map((/** @type {{at: number, count: number}} */ layer) => {
    const startsAt = layer.at + layer.count;
    const verticesAt = startsAt + layer.count + 1;
    const cells = numbers.subarray(layer.at, startsAt);
    const starts = numbers.subarray(startsAt, verticesAt);
    return { ...setting.layerDefaults, ...layer, cells, starts, vertices: numbers.subarray(verticesAt) };
  });
  return { ...sent, numbers, layers };
}

/**
 * @param {Record<string, any>} parts
 * @returns {Trees}
 */
function unpackTrees({ trees: { count, data, exact }, setting }) {
  const [cells, xs, ys] = [0, 1, 2].map((column) =>
    exact
      ? exact.map((/** @type {number[]} */ tree) => tree[column] / (column ? setting.extent : 1))
      : Array.from(floats(data).subarray(column * count, (column + 1) * count)),
  );
  return { cells, xs, ys, sent: [...cells.keys()] };
}

export class World {
  /**
   * @param {Link} link
   * @param {Record<string, any>} parts The traits of page/display.py.
   */
  constructor(link, parts) {
    this.link = link;
    this.parts = parts;
    /** @type {Setting} */
    this.setting = parts.setting;
    this.sentScene = unpackScene(parts);
    /** That scene, with the browser's own fit over it if the kernel's is behind. */
    this.scene = this.sentScene;
    this.sentTrees = unpackTrees(parts);
    this.trees = this.sentTrees;
    this.selection = new Set(this.scene.selection);
    this.boardName = this.scene.board;
    this.showsNumbers = this.scene.showsNumbers;
    /** @type {Hover | null} */
    this.hover = null;
    /** The tree under a dragging pointer. Boards leave it out of their canvas, and move an element instead. */
    this.heldRow = -1;
    /** A passing sentence of the page's own. */
    this.remark = "";
    /** Counts the changes that need a canvas to be painted again. */
    this.version = 0;
    /** When the scene's step began, for layers that appear gradually. */
    this.stepBegan = Number.NEGATIVE_INFINITY;
    /** @type {Set<() => void>} */
    this.listeners = new Set();
    this.frame = 0;
    this.hasUnseenScene = false;
    /** @type {Record<string, any> | null} */
    this.waiting = null;
    this.onScene = () => {};
    this.ownFit = new OwnFit(this);
    this.ownFit.follow();
  }

  /**
   * A drag's scenes come in bunches. One that comes before the last is painted waits a frame, so the motion is even.
   * @param {Record<string, any>} parts
   */
  receiveInTurn(parts) {
    if (this.heldRow >= 0 && this.hasUnseenScene) this.waiting = parts;
    else this.receive(parts);
  }

  /** @param {Record<string, any>} parts */
  receive(parts) {
    this.waiting = null;
    this.hasUnseenScene = true;
    const before = this.sentScene;
    if (parts.scene !== this.parts.scene) this.sentScene = unpackScene(parts);
    if (parts.trees !== this.parts.trees) this.sentTrees = unpackTrees(parts);
    this.scene = this.sentScene;
    if (this.scene.generation !== before.generation) this.ownFit.forget();
    if (this.scene.step !== before.step) this.stepBegan = performance.now();
    this.setting = parts.setting;
    this.parts = parts;
    this.link.acknowledge(parts.heard);
    if (this.scene.generation !== before.generation) this.hover = null;
    if (this.scene.caption.text !== before.caption.text || this.scene.isLocked !== before.isLocked) this.remark = "";
    this.replay();
    if ((this.hover?.row ?? -1) >= this.count) this.hover = null;
    this.ownFit.follow();
    this.showScene();
  }

  showScene() {
    this.scene = this.ownFit.over(this.sentScene);
    this.onScene();
    this.repaint();
  }

  /** Start from what the kernel sent, and apply what it has not heard yet. */
  replay() {
    this.trees = this.sentTrees;
    this.selection = new Set(this.scene.selection);
    this.boardName = this.scene.board;
    this.showsNumbers = this.scene.showsNumbers;
    for (const { act } of this.link.pending) this.predict(act);
  }

  /** @param {Act} act */
  predict({ type, rows = [], places = [], name, isShown, generation, count }) {
    if (type === "numbers") this.showsNumbers = Boolean(isShown);
    if (type === "board" && name) this.boardName = name;
    if (generation !== this.scene.generation || count !== this.count) return; // the kernel will refuse it
    if (type === "select") this.selection = new Set(rows);
    if (!["add", "move", "erase"].includes(type)) return;
    const gone = new Set(type === "erase" ? rows : []);
    const copy = (/** @type {number[]} */ values) =>
      gone.size ? values.filter((_, row) => !gone.has(row)) : values.slice();
    const { cells, xs, ys, sent } = this.trees;
    this.trees = { cells: copy(cells), xs: copy(xs), ys: copy(ys), sent: copy(sent) };
    if (type !== "move") this.selection = new Set(type === "add" ? [count] : []);
    if (type === "add") this.trees.sent.push(-1);
    places.forEach((place, i) => {
      const row = rows[i] ?? count;
      this.trees.cells[row] = place.cell;
      this.trees.xs[row] = place.x / this.setting.extent;
      this.trees.ys[row] = place.y / this.setting.extent;
    });
  }

  /**
   * Do something now, and tell the kernel. Places are in the scene's units.
   * @param {Act} act
   */
  act(act) {
    const { extent } = this.setting;
    const places = act.places?.map(({ cell, x, y }) => ({ cell, x: x * extent, y: y * extent }));
    const message = { ...act, places, generation: this.scene.generation, count: this.count };
    this.predict(message);
    this.link.send(message, this.ownFit.covers);
    this.ownFit.follow();
    if (!["camera", "ping", "keep"].includes(act.type)) this.remark = "";
    const movesOnlyHeld = act.isDragging && act.rows?.length === 1;
    if (movesOnlyHeld || act.type === "camera") this.refresh();
    else this.repaint();
  }

  get count() {
    return this.trees.cells.length;
  }

  get hasKernel() {
    return this.link.post !== null;
  }

  /** With no kernel, the trees can still be edited for as long as the browser can fit them. */
  get takesEdits() {
    return this.hasKernel || this.ownFit.covers;
  }

  /** By row. A tree that has been added has the mean weight, as in model/edits.py. */
  get weights() {
    /** @type {number[]} */
    const sent = this.parts.trees.weights ?? [];
    const mean = sent.reduce((sum, weight) => sum + weight / sent.length, 0) || 1;
    return this.trees.sent.map((row) => sent[row] ?? mean);
  }

  /** @returns {Board} The main board. */
  get board() {
    return this.boardNamed(this.boardName) ?? this.setting.boards[0];
  }

  /** The cells of the main board, without any that are faded. */
  get cellsOnShow() {
    return this.board.patches.filter(({ opacity }) => opacity === 1).map(({ cell }) => cell);
  }

  /** @param {string} name */
  boardNamed(name) {
    return this.setting.boards.find((board) => board.name === name);
  }

  /**
   * @param {number} row
   * @returns {Place}
   */
  placeOf(row) {
    return { cell: this.trees.cells[row], x: this.trees.xs[row], y: this.trees.ys[row] };
  }

  /** @param {number} row */
  isResolved(row) {
    return this.trees.xs[row] > 0 && (this.trees.ys[row] > 0 || this.setting.cellAxes[0].length === 1);
  }

  /**
   * Name a tree as plotting/names.py does.
   * @param {number} row
   */
  titleOf(row) {
    const sent = this.trees.sent[row];
    const { numbers, names } = this.parts.titles;
    if (sent < 0) return "a new tree";
    return `tree ${numbers ? numbers[sent] : row}${names?.[sent] ? ` · ${names[sent]}` : ""}`;
  }

  /** Say whether trees may be added or moved, and tell the user if not. */
  mayEdit() {
    if (this.hasKernel && this.scene.isLocked)
      this.say("These trees came from a file, so they stay as they are. To add or move one, press Unlock.");
    return this.takesEdits && !this.scene.isLocked;
  }

  /** @param {string} remark */
  say(remark) {
    this.remark = remark;
    this.refresh();
  }

  /** @param {Hover | null} hover */
  setHover(hover) {
    if (hover === this.hover) return;
    this.hover = hover;
    this.refresh();
  }

  /** Paint every canvas again at the next frame. */
  repaint() {
    this.version += 1;
    this.refresh();
  }

  /** Let every panel look for changes at the next frame. */
  refresh() {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      for (const listener of this.listeners) listener();
      this.hasUnseenScene = false;
      if (this.waiting) this.receive(this.waiting);
    });
  }
}
