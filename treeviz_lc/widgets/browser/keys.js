// What the keys do. None that is pressed in the explorer reaches JupyterLab, where it might delete or add a cell.

import { selectedDots, shiftDots } from "./pointer.js";

/** @import { BoardView } from "./board.js" */
/** @import { World } from "./world.js" */
/** @import { Layout, Point } from "./types.js" */

/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** In pixels. It is more than the snap, so that a nudge can leave an axis. */
const NUDGE = 7;

/**
 * @param {BoardView} view
 * @param {Layout} layout
 * @param {Point} arrow
 * @param {boolean} isLarge
 */
function onArrow(view, layout, [x, y], isLarge) {
  const { world } = view;
  const dots = layout.board.kind === "solid" || world.scene.isLocked || !world.hasKernel ? [] : selectedDots(view);
  const size = NUDGE * (isLarge ? 5 : 1);
  if (dots.length === 0) return view.viewpoint.drag(layout, [-4 * size * x, -4 * size * y]);
  shiftDots(view, layout, dots, [size * x, size * y], false);
  view.update(); // a held key repeats faster than frames come, and the next nudge starts from these dots
}

/**
 * @param {World} world
 * @param {number} step
 */
function selectNext(world, step) {
  if (world.count === 0) return;
  const row = world.selection.size ? ([...world.selection][0] + step + world.count) % world.count : 0;
  world.act({ type: "select", rows: [row] });
  world.act({ type: "cell", cell: world.placeOf(row).cell });
}

/**
 * Give what a key does on a board, if anything.
 * @param {BoardView} view
 * @param {Layout} layout
 * @param {KeyboardEvent} event
 */
function boardAction(view, layout, { key, ctrlKey, metaKey, shiftKey }) {
  const { world, viewpoint } = view;
  const [selected] = world.selection;
  if (ctrlKey || metaKey)
    return key === "a" && (() => world.act({ type: "select", rows: world.trees.cells.map((_, row) => row) }));
  if (key in ARROWS) return () => onArrow(view, layout, ARROWS[key], shiftKey);
  if (key === "+" || key === "=") return () => viewpoint.zoom(layout, 1.5);
  if (key === "-") return () => viewpoint.zoom(layout, 1 / 1.5);
  if (key === "0") return () => viewpoint.goHome();
  if (key === "n" || key === "p") return () => selectNext(world, key === "n" ? 1 : -1);
  return (
    key === "Enter" &&
    !shiftKey &&
    selected !== undefined &&
    (() => world.act({ type: "select", rows: [selected], isClick: true }))
  );
}

/** @param {BoardView} view */
export function listenForKeys(view) {
  view.canvas.element.addEventListener("keydown", (event) => {
    const action = view.layout && boardAction(view, view.layout, event);
    if (!action) return;
    event.preventDefault();
    action();
  });
}

/**
 * Take the keys that work anywhere in the explorer, and keep all of them from the page around it.
 * @param {HTMLElement} root
 * @param {World} world
 * @param {AbortSignal} signal
 */
export function keepKeys(root, world, signal) {
  root.dataset.lmSuppressShortcuts = "true";
  /** @param {KeyboardEvent} event */
  function onKey(event) {
    event.stopPropagation();
    const isTyping =
      event.target instanceof HTMLElement && event.target.matches("input:not([type=checkbox]), textarea");
    const command = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : "";
    if (event.key === "Escape")
      world.act(
        root.querySelector(".tv-drawer:not([style*=none])") ? { type: "dismiss" } : { type: "select", rows: [] },
      );
    if (isTyping || !world.hasKernel) return;
    if (command === "z" || command === "y") {
      event.preventDefault();
      world.act({ type: command === "y" || event.shiftKey ? "redo" : "undo" });
    }
    if ((event.key === "Delete" || event.key === "Backspace") && world.selection.size) {
      event.preventDefault();
      world.setHover(null);
      world.act({ type: "erase", rows: [...world.selection] });
    }
  }
  root.addEventListener("keydown", onKey, { signal });
}
