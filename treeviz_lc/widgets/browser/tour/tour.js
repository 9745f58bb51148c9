// The tour on the page: a window of its own over the explorer, which it leaves as it is, and the buttons that open it.

import { BoardView } from "../board/board.js";
import { Legend } from "../board/legend.js";
import { Viewpoint } from "../board/viewpoint.js";
import { button, element, setText, themeOf } from "../dom.js";
import { formatNumber } from "../maths/tree_space.js";
import { heightOf } from "../paint/dots.js";
import { pointsOf } from "../paint/layers.js";
import { TreePanel } from "../panels/tree.js";
import { Stage } from "./stage.js";
import { STEPS } from "./steps.js";

/** @import { World } from "../world.js" */

const SEEN = "treeviz-lc tour";

/** @param {string} [value] To remember. A browser may forbid storage, and then the tour is always offered. */
function hasBeenSeen(value) {
  try {
    if (value) localStorage.setItem(SEEN, value);
    return localStorage.getItem(SEEN) !== null;
  } catch {
    return false;
  }
}

class Tour {
  /**
   * @param {World} host
   * @param {HTMLElement} parent
   */
  constructor(host, parent) {
    const stage = new Stage(host.parts);
    const { world, viewpoint } = stage;
    const ownTheme = themeOf(parent);
    const theme = () => ownTheme;
    this.host = host;
    this.stage = stage;
    this.main = new BoardView(world, { board: () => world.board, viewpoint, theme });
    this.map = new BoardView(world, {
      board: () => world.boardNamed("map"),
      viewpoint: new Viewpoint(world, false),
      theme,
      isOverview: true,
    });
    this.tree = new TreePanel(world, theme);
    this.legend = new Legend(world, () => world.board);
    this.ring = element("div", "tv-beacon");
    this.count = element("span", "tv-muted");
    this.title = element("h2");
    this.idea = element("p");
    this.task = element("p", "tv-task");
    this.task.setAttribute("aria-live", "polite");
    this.score = element("p", "tv-score");
    this.back = button("Back", "Go back one step", () => stage.go(-1));
    this.forward = button("", "", () => this.goOn());
    this.forward.autofocus = true;
    const close = button("Close", "End the tour, and leave everything as it was", () => this.dialog.close());
    const words = element("div", "tv-words", this.title, this.idea, this.task, this.score);
    this.dialog = element(
      "dialog",
      "tv-tour",
      element("header", "", this.count, close),
      words,
      element("nav", "", this.back, this.forward),
      element("figure", "", this.main.element, this.legend.element),
      element("aside", "", this.tree.element, this.map.element),
    );
    this.dialog.ariaLabel = "A tour of tree space";
    this.main.element.append(this.ring);
    // Delete or Ctrl+Z would reach the explorer behind.
    this.dialog.addEventListener("keydown", (event) => event.key === "s" || event.stopPropagation());
    this.dialog.addEventListener("close", () => this.close());
    parent.append(this.dialog);
    this.dialog.showModal();
    ownTheme.em = themeOf(this.dialog).em;
    world.listeners.add(() => this.update());
    this.update();
  }

  goOn() {
    const { stage } = this;
    if (!stage.step.isDone(stage)) return stage.step.doIt(stage);
    if (stage.index < STEPS.length - 1) return stage.go(1);
    this.dialog.close();
    this.host.act({ type: "tour", address: stage.address });
  }

  /** Give the tent's score, beside the student's own once the solver has taken over. */
  scoreText() {
    const { picture, ownScore } = this.stage;
    const score = formatNumber(picture?.logLikelihood ?? 0, 4);
    return `Your score: ${ownScore === null ? score : `${formatNumber(ownScore, 4)}\nThe solver's: ${score}`}`;
  }

  update() {
    const { stage, main } = this;
    const { step, index, picture, world } = stage;
    const isDone = step.isDone(stage);
    const obstacle = picture?.isWarning && ["outline", "density"].includes(step.view) ? picture.caption : "";
    setText(this.count, `Step ${index + 1} of ${STEPS.length}`);
    setText(this.title, step.title);
    setText(this.idea, step.idea);
    setText(this.task, obstacle || (isDone ? step.moral : step.task));
    setText(this.score, step.beside.includes("score") ? this.scoreText() : "");
    setText(this.forward, !isDone ? (step.button ?? "Show me") : index < STEPS.length - 1 ? "Next" : "Keep my trees");
    this.task.classList.toggle("tv-done", isDone);
    this.forward.classList.toggle("tv-primary", isDone || step.button !== undefined);
    this.back.disabled = index === 0;
    this.tree.element.hidden = !step.beside.includes("tree");
    this.map.element.hidden = !step.beside.includes("map");
    for (const part of [main, this.map, this.tree, this.legend]) part.update();

    const { layout } = main;
    const place = isDone ? undefined : step.ring?.(stage);
    const row = place ? stage.trees.indexOf(place) : -1;
    const height = layout && row >= 0 ? heightOf(world, layout, row) : 0;
    const [point] = layout && place ? pointsOf(world.setting, layout, place, height) : [];
    this.ring.hidden = !point;
    if (point) this.ring.style.translate = `${point[0]}px ${point[1]}px`;
  }

  close() {
    this.stage.world.listeners.clear();
    this.stage.world.ownFit.worker?.terminate();
    for (const part of [this.main, this.map, this.tree]) part.close();
    this.dialog.remove();
  }
}

/**
 * Offer the tour beside a sentence, until it has been taken, and always in the help. A page opens it for #tour.
 * @param {World} world
 * @param {HTMLElement} host
 * @param {HTMLElement} sentence
 * @param {HTMLElement} help
 */
export function offerTour(world, host, sentence, help) {
  const isOnPage = !world.hasKernel;
  function start() {
    hasBeenSeen("yes");
    help.hidden = true;
    invitation.hidden = !isOnPage;
    if (!host.querySelector(".tv-tour")) new Tour(world, host);
  }
  const invitation = button("New here? Take the tour", "Five minutes, from one tree to the most likely density", start);
  const recall = button("Take the five-minute tour", "What is on show now stays as it is", start);
  for (const offer of [invitation, recall]) offer.classList.add("tv-invitation");
  invitation.hidden = isOnPage ? !world.takesEdits : hasBeenSeen();
  sentence.append(" ", invitation);
  help.prepend(recall);
  if (isOnPage && world.takesEdits) {
    const followAddress = () => new URLSearchParams(location.hash.slice(1)).has("tour") && start();
    addEventListener("hashchange", followAddress);
    followAddress();
  }
  return {
    update() {
      if (world.scene.isLocked) invitation.hidden = true; // those who open a file have other things to read
    },
  };
}
