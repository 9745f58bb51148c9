// The words round the tiles of a board that shows every topology.

import { formatNumber } from "../maths/tree_space.js";

/** @import { Brush } from "./brush.js" */
/** @import { Painting } from "../types.js" */

const AXIS = { size: 0.75, colour: "muted" };
/** The least gap between two tiles' labels, in pixels. */
const LABEL_GAP = 2;

/**
 * Drop a percentage's decimal.
 * @param {string} percent
 */
function wholePercent(percent) {
  if (!percent.includes(".")) return percent;
  return Number.parseFloat(percent) >= 1 ? `${Math.round(Number.parseFloat(percent))}%` : "<1%";
}

/**
 * Write two lines over each small tile. A line takes its longest wording that fits every tile, or is left out.
 * @param {Painting} painting
 */
function paintStripLabels({ brush, world: { setting, scene }, layout: { tiles }, hasMasses }) {
  const room = (Math.abs(tiles[1].o[0] - tiles[0].o[0]) || Number.POSITIVE_INFINITY) - LABEL_GAP;
  const edges = tiles.map(({ cell }) => setting.naming.edges[cell]);
  const percents = tiles.map(({ cell }) => (hasMasses && scene.percents?.[cell]) || "");
  const notes = tiles.map(({ cell }) => (scene.cellNotes[cell] ?? "").slice(0, 3));
  const withNotes = (/** @type {string[]} */ texts) => texts.map((text, i) => `${text} ${notes[i]}`.trim());
  const whole = percents.map(wholePercent);

  /** @type {(rise: number, style: Parameters<Brush["measure"]>[1], wordings: string[][]) => void} */
  const paintLine = (rise, style, wordings) => {
    const texts = wordings.find((wording) => wording.every((text) => brush.measure(text, style) <= room)) ?? [];
    texts.forEach((text, i) => {
      const [[left], , [right, top]] = tiles[i].floor ?? [];
      brush.text(text, [(left + right) / 2, top - rise * brush.em], style);
    });
  };
  paintLine(1.55, AXIS, [edges.map((pair) => pair.join("·"))]);
  const shortest = whole.map((text, i) => notes[i] || text.replace("%", ""));
  paintLine(0.6, { size: 0.8, isBold: true }, [withNotes(percents), withNotes(whole), shortest]);
}

/** @param {Painting} painting */
export function paintTileLabels(painting) {
  const { brush, world, layout, isSmall, hasMasses } = painting;
  const { em } = brush;
  const { naming, extent } = world.setting;
  const isStrip = isSmall && layout.board.floor;
  if (isStrip) paintStripLabels(painting);
  for (const tile of layout.tiles) {
    const [[left, bottom], , [right, top]] = tile.floor ?? [];
    const middle = (left + right) / 2;
    const edges = naming.edges[tile.cell];
    const percent = (hasMasses && world.scene.percents?.[tile.cell]) || "";
    const note = world.scene.cellNotes[tile.cell] ?? "";
    const isOnMainBoard = world.board.kind !== "grid" && world.board.patches.some(({ cell }) => cell === tile.cell);
    if (isSmall && isOnMainBoard && tile.floor) brush.trace([tile.floor], true).stroke("#56b4e9", 2);
    if (isStrip) continue;
    const title = brush.shortened(`${naming.topologies[tile.cell]} ${note}`, right - left - 2.4 * em, { size: 0.85 });
    brush.text(title, [left, top - 0.7 * em], { size: 0.85, align: "left" });
    brush.text(percent, [right, top - 0.7 * em], { size: 0.85, isBold: true, align: "right" });
    const reach = formatNumber(extent / layout.camera.zoom, 2);
    const clearOfReach = right - brush.measure(reach, AXIS) - brush.measure(edges[0], AXIS) / 2 - 0.5 * em;
    brush.text(edges[0], [Math.min(middle, clearOfReach), bottom + 0.65 * em], AXIS);
    brush.text(reach, [right, bottom + 0.65 * em], { ...AXIS, align: "right" });
    brush.turned([left - 0.65 * em, (top + bottom) / 2], -Math.PI / 2, () => brush.text(edges[1] ?? "", [0, 0], AXIS));
  }
}
