// The entry for an exported page, which has no kernel: recorded steps under a player, and a small sample to edit.

import { changeDetector, element, setText, themeOf } from "./dom.js";
import { show } from "./panels/assemble.js";
import { liveControls } from "./player/live_controls.js";
import { LivePage } from "./player/live_page.js";
import { Player } from "./player/player.js";
import { unpack } from "./player/recording.js";
import { Replay } from "./player/replay.js";

/** @import { ChartPicture } from "./player/recording.js" */

const RECORDING =
  "This page is a recording, so its trees cannot be edited. Point at a dot to see its tree, and drag to turn or pan.";
const LIVE =
  "Drag a dot, or click a sheet to add a tree. The page's address holds your trees. Numbers are for the first trees only.";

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
  const { steps, opensAt, panel, liveView } = await unpack(packed);
  const replay = liveView ? new LivePage(steps, opensAt, liveView) : new Replay(steps, opensAt);
  const { world } = replay;
  const isLive = () => replay instanceof LivePage && replay.isLive;
  const player = new Player(
    steps.map(({ seconds }) => seconds),
    opensAt,
    (cue) => isLive() || replay.turnTo(cue),
  );
  const host = element("div", panel ? "tv-lone-panel" : "tv-whole");
  const charts = element("div", "tv-pictures");
  const caption = element("p", "tv-lone-caption");
  const live = replay instanceof LivePage ? liveControls(replay, root) : undefined;
  const controls = element("div", "tv-playing", player.element, live?.steps ?? "");
  if (!panel || panel.board) controls.append(element("p", "tv-usage", live ? LIVE : RECORDING));
  // Inside another page, the wheel is left to scroll that page until a board has the focus.
  root.classList.toggle("tv-fills", window.parent === window);
  root.append(
    panel
      ? element("div", "tv-column", caption, panel.isChart ? charts : host, controls)
      : element("div", "tv-grid", live?.toolbar ?? "", controls, host, charts),
  );

  const hasOtherCharts = changeDetector();
  function update() {
    const theme = themeOf(root);
    setText(caption, world.scene.caption.text);
    player.element.hidden = isLive() || steps.length < 2;
    if (hasOtherCharts([steps.indexOf(replay.step), theme, isLive()]))
      charts.replaceChildren(...(isLive() ? [] : replay.step.charts).map((chart) => chartImage(chart, theme)));
  }
  world.listeners.add(update);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", update);
  update();
  if (!panel?.isChart) show(world, host, panel, new AbortController().signal);
  if (replay instanceof LivePage) {
    addEventListener("hashchange", () => replay.open(location.hash));
    replay.open(location.hash);
  }
}
