// The entry for an exported page: recorded steps under a player, with no kernel.

import { changeDetector, element, setText, themeOf } from "./dom.js";
import { Link } from "./kernel/link.js";
import { show } from "./panels/assemble.js";
import { Player } from "./player/player.js";
import { unpack } from "./player/recording.js";
import { World } from "./world.js";

/** @import { Cue } from "./player/player.js" */
/** @import { ChartPicture, Step } from "./player/recording.js" */
/** @import { Act, Board } from "./types.js" */

const USAGE = "Point at a dot to see its tree. Drag to pan or turn, and zoom with + and −, the wheel or a pinch.";

/**
 * @param {Step} step
 * @param {string} name
 * @returns {Board | undefined}
 */
function boardOf({ parts }, name) {
  return parts.setting.boards.find((/** @type {Board} */ board) => board.name === name);
}

/** Stands in for the kernel: it keeps the reader's board, camera and selection from step to step. */
class Replay extends Link {
  /** @param {Step[]} steps */
  constructor(steps) {
    super(null);
    this.steps = steps;
    this.step = steps[0];
    this.world = new World(this, this.step.parts);
    /** The board that the reader chose in place of the steps' own, if any. */
    this.chosen = "";
    const ownBoards = steps.map((step) => JSON.stringify(boardOf(step, step.parts.scene.board)));
    /** Whether the steps turn from board to board to tell their story. */
    this.turns = new Set(ownBoards).size > 1;
  }

  /** @param {Act} act */
  send({ type, name, camera, cell }) {
    const { world } = this;
    if (type === "camera" && camera) world.scene.camera = camera;
    if (type === "board" && name) this.chosen = name === this.step.parts.scene.board ? "" : name;
    const has = (/** @type {Board | undefined} */ board) => board?.patches.some((patch) => patch.cell === cell);
    const unfolds = type === "open" && world.boardName === "whole";
    if (unfolds || (cell !== undefined && !has(world.board))) {
      // Only one strip was recorded, so any other cell is shown among all of them.
      this.chosen = unfolds && has(world.boardNamed("flat")) ? "flat" : "all";
      world.boardName = this.chosen;
      world.scene.camera = { ...world.scene.camera, zoom: 1, pan: [0, 0] };
    }
  }

  /** @param {Cue} cue */
  turnTo({ index, speed, isPlaying, isInstant }) {
    const { world } = this;
    this.step = this.steps[index];
    const { scene } = this.step.parts;
    if ((isPlaying && this.turns) || !boardOf(this.step, this.chosen)) this.chosen = "";
    const board = this.chosen || scene.board;
    // A zoom belongs to the board that it was made on.
    const isSameBoard = JSON.stringify(boardOf(this.step, board)) === JSON.stringify(world.board);
    const { zoom, pan } = this.chosen ? { zoom: 1, pan: [0, 0] } : scene.camera;
    const { turn } = boardOf(this.step, board)?.folded ? scene.camera : world.scene.camera;
    const camera = isSameBoard ? world.scene.camera : { ...world.scene.camera, zoom, pan, turn };
    const stepSeconds = isInstant ? 0 : scene.stepSeconds / speed;
    const readers = { board, camera, selection: [...world.selection], showsNumbers: world.showsNumbers };
    world.receive({ ...this.step.parts, scene: { ...scene, ...readers, stepSeconds } });
  }
}

/**
 * Show a chart that was drawn for white paper in the page's own colours.
 * @param {ChartPicture} chart
 * @param {import("./types.js").Theme} theme
 */
function chartImage({ title, svg }, { ink, muted, paper }) {
  /** @type {Record<string, string>} See `on_white` in plotting/figures/lettering.py. */
  const colours = { "#212121": ink, "#616161": muted, "#ffffff": paper };
  const themed = svg.replace(/#[0-9a-f]{6}\b/g, (colour) => colours[colour] ?? colour);
  return Object.assign(element("img"), { alt: title, src: `data:image/svg+xml,${encodeURIComponent(themed)}` });
}

/**
 * @param {HTMLElement} root
 * @param {string} packed
 */
export async function start(root, packed) {
  const { steps, panel } = await unpack(packed);
  const replay = new Replay(steps);
  const { world } = replay;
  const player = new Player(
    steps.map(({ seconds }) => seconds),
    (cue) => replay.turnTo(cue),
  );
  const host = element("div", panel ? "tv-lone-panel" : "tv-whole");
  const charts = element("div", "tv-pictures");
  const caption = element("p", "tv-lone-caption");
  const controls = element("div", "tv-playing", player.element);
  if (!panel || panel.board) controls.append(element("p", "tv-usage", USAGE));
  // Inside another page, the wheel is left to scroll that page until a board has the focus.
  root.classList.toggle("tv-fills", window.parent === window);
  root.append(
    panel
      ? element("div", "tv-column", caption, panel.isChart ? charts : host, controls)
      : element("div", "tv-grid", controls, host, charts),
  );

  const hasOtherCharts = changeDetector();
  function update() {
    const theme = themeOf(root);
    setText(caption, world.scene.caption.text);
    if (hasOtherCharts([steps.indexOf(replay.step), theme]))
      charts.replaceChildren(...replay.step.charts.map((chart) => chartImage(chart, theme)));
  }
  world.listeners.add(update);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", update);
  update();
  if (!panel?.isChart) show(world, host, panel, new AbortController().signal);
}
