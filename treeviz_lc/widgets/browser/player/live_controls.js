// The controls of a page that can be edited: its views, undo, and the steps of the reader's own hull.

import { historyButtons } from "../board/main_board.js";
import { button, element, iconButton, setText } from "../dom.js";
import { VIEWS } from "./live_page.js";

/** @import { LivePage } from "./live_page.js" */

/**
 * Make the controls, and tell scripts what the solver has found, in attributes of the root.
 * @param {LivePage} page
 * @param {HTMLElement} root
 */
export function liveControls(page, root) {
  const { world } = page;
  const tabs = VIEWS.map((view) =>
    button(view[0].toUpperCase() + view.slice(1), `Show the ${view} of these trees`, () =>
      page.change({ view, iteration: 0 }),
    ),
  );
  const [undo, redo] = historyButtons(world);
  const slider = Object.assign(element("input"), { type: "range", ariaLabel: "Iteration" });
  const goTo = (/** @type {number} */ iteration) =>
    page.change({ iteration: iteration < Number(slider.max) ? iteration : Infinity });
  slider.addEventListener("input", () => goTo(slider.valueAsNumber));
  const back = iconButton("M10.5 3l-5 5 5 5", "Back", "The hull before", () => goTo(slider.valueAsNumber - 1));
  const next = iconButton("M5.5 3l5 5-5 5", "Next", "The next hull", () => goTo(slider.valueAsNumber + 1));
  const count = element("span", "tv-count");
  const steps = element("div", "tv-player", back, next, slider, count);

  function update() {
    for (const [i, tab] of tabs.entries()) tab.setAttribute("aria-pressed", String(VIEWS[i] === page.view));
    undo.disabled = page.past.length === 0;
    redo.disabled = page.future.length === 0;
    steps.hidden = !page.isLive || page.view !== "hull";
    const last = world.ownFit.picture?.lastIteration ?? 0;
    const iteration = Math.min(page.iteration, last);
    Object.assign(slider, { max: last, value: iteration });
    back.disabled = iteration === 0;
    next.disabled = iteration === last;
    setText(count, `iteration ${iteration} of ${last}`);
    root.classList.toggle("tv-live", page.isLive);
  }

  function publish() {
    const { settled } = world.ownFit;
    for (const name of settled ? [] : ["logLikelihood", "hullArea"]) delete root.dataset[name];
    if (settled) root.dataset.logLikelihood = settled.logLikelihood?.toFixed(6) ?? "none";
    if (settled) root.dataset.hullArea = String(Number(settled.hullArea.toPrecision(12)));
  }

  world.listeners.add(update);
  world.onScene = publish; // at once, since a page that is out of sight gets no frames
  update();
  return { toolbar: element("div", "tv-views", ...tabs, undo, redo), steps };
}
