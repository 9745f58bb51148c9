// What the keys do. One that the explorer uses goes no further, and the page around it gets all the others.

import { selectedDots, shiftDots } from "./pointer.js";

/** @import { BoardView } from "../board/board.js" */
/** @import { World } from "../world.js" */
/** @import { Act, Layout, Point } from "../types.js" */

/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** In pixels. It is more than the snap, so that a nudge can leave an axis. */
const NUDGE = 7;
/** What the browser itself does with keys: in a text field with Ctrl or ⌘ held, and on any other control. */
const EDITING_KEYS = /^([acvx]|Arrow.*|Home|End|Backspace|Delete)$/i;
const CONTROL_KEYS = /^(Arrow.*|Home|End|Page.*|Enter| )$/;
const TEXT_FIELDS = "input:not([type=checkbox]), textarea";
/** @type {WeakSet<EventTarget>} The fields whose text has not been entered yet. In the others, undo is the explorer's. */
const typedIn = new WeakSet();

/**
 * @param {BoardView} view
 * @param {Layout} layout
 * @param {Point} arrow
 * @param {boolean} isLarge
 */
function onArrow(view, layout, [x, y], isLarge) {
  const { world } = view;
  const dots = layout.board.kind === "solid" || world.scene.isLocked || !world.takesEdits ? [] : selectedDots(view);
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
function boardAction(view, layout, { key, ctrlKey, metaKey, shiftKey, altKey }) {
  const { world, viewpoint } = view;
  const [selected] = world.selection;
  if (altKey) return false;
  if (ctrlKey || metaKey)
    return (
      key === "a" && !shiftKey && (() => world.act({ type: "select", rows: world.trees.cells.map((_, row) => row) }))
    );
  if (key in ARROWS) return () => onArrow(view, layout, ARROWS[key], shiftKey);
  if (key === "+" || key === "=") return () => viewpoint.zoom(layout, 1.5);
  if (key === "-") return () => viewpoint.zoom(layout, 1 / 1.5);
  if (key === "0") return () => viewpoint.goHome();
  if (key === "Escape" && !world.selection.size && world.boardName !== "whole" && world.boardNamed("whole"))
    return viewpoint.isShared && (() => world.act({ type: "board", name: "whole" }));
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
 * Say whether the control that has the focus uses a key by itself.
 * @param {Element} control
 * @param {KeyboardEvent} event
 */
function isNative(control, { key, ctrlKey, metaKey, shiftKey }) {
  if (key === "Enter" && (ctrlKey || metaKey || shiftKey)) return false; // these run a cell
  if ((ctrlKey || metaKey) && /^[yz]$/i.test(key)) return control.matches(TEXT_FIELDS) && typedIn.has(control);
  if (ctrlKey || metaKey) return control.matches(TEXT_FIELDS) && EDITING_KEYS.test(key);
  if (control.matches(`${TEXT_FIELDS}, select`)) return key !== "Escape";
  return !control.matches("canvas, body") && CONTROL_KEYS.test(key);
}

/**
 * Give what a key does anywhere in the explorer, if anything.
 * @param {HTMLElement} root
 * @param {World} world
 * @param {KeyboardEvent} event
 * @returns {Act | null}
 */
function actOf(root, world, { key, ctrlKey, metaKey, shiftKey }) {
  const command = ctrlKey || metaKey ? key.toLowerCase() : "";
  if (key === "Escape" && root.querySelector(".tv-drawer:not([style*=none])")) return { type: "dismiss" };
  if (key === "Escape" && world.selection.size) return { type: "select", rows: [] };
  if (!world.takesEdits) return null;
  if (command === "z" || command === "y") return { type: command === "y" || shiftKey ? "redo" : "undo" };
  const erases = (key === "Delete" || key === "Backspace") && world.selection.size > 0;
  return erases ? { type: "erase", rows: [...world.selection] } : null;
}

/**
 * A control that is disabled, hidden or redrawn after its own click drops the focus to the page. Catch its keys there.
 * @param {HTMLElement} root
 * @param {(event: KeyboardEvent) => void} onKey
 * @param {AbortSignal} signal
 */
function catchStrayKeys(root, onKey, signal) {
  let isInUse = false;
  const note = (/** @type {Event} */ { target }) => {
    isInUse = target instanceof Node && root.contains(target);
  };
  const options = { signal, capture: true };
  for (const type of ["focusin", "pointerdown"]) document.addEventListener(type, note, options);
  document.addEventListener("keydown", (event) => isInUse && event.target === document.body && onKey(event), options);
}

/**
 * Take the keys that work anywhere in the explorer, and keep those that it uses from the page around it.
 * @param {HTMLElement} root
 * @param {World} world
 * @param {AbortSignal} signal
 */
export function keepKeys(root, world, signal) {
  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const isTaken = event.defaultPrevented || isNative(/** @type {Element} */ (event.target), event);
    const act = isTaken ? null : actOf(root, world, event);
    if (isTaken || act) event.stopPropagation();
    if (!act) return;
    event.preventDefault();
    if (act.type === "erase") world.setHover(null);
    world.act(act);
  }
  root.addEventListener("keydown", onKey, { signal });
  catchStrayKeys(root, onKey, signal);
  root.addEventListener("input", ({ target }) => target && typedIn.add(target), { signal, capture: true });
  root.addEventListener("change", ({ target }) => target && typedIn.delete(target), { signal, capture: true });

  /** @param {KeyboardEvent} event ipywidgets stops every key in a text field, so a copy is sent on from outside. */
  function passOnShortcut(event) {
    const field = /** @type {Element} */ (event.target);
    if (!(event.ctrlKey || event.metaKey) || !field.matches(TEXT_FIELDS) || isNative(field, event)) return;
    onKey(event);
    event.stopPropagation();
    if (event.defaultPrevented) return;
    if (!root.parentElement?.dispatchEvent(new KeyboardEvent("keydown", event))) event.preventDefault();
  }
  root.addEventListener("keydown", passOnShortcut, { signal, capture: true });
}
