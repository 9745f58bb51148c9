// The words round the tiles of a board that shows every topology.

import { formatNumber } from "../maths/tree_space.js";

/** @import { Painting } from "../types.js" */

const AXIS = { size: 0.75, colour: "muted" };

/** @param {Painting} painting */
export function paintTileLabels({ brush, world, layout, isSmall, hasMasses }) {
  const { em } = brush;
  const { naming, extent } = world.setting;
  const shown = world.cellsOnShow;
  for (const { cell, floor } of layout.tiles) {
    const [[left, bottom], , [right, top]] = floor ?? [];
    const middle = (left + right) / 2;
    if (isSmall && floor && shown.length < layout.tiles.length && shown.includes(cell))
      brush.trace([floor], true).stroke("ink", 1.5, 0.7);
    if (naming.sketches.length) brush.sketch(naming.sketches[cell], [[middle, top - 1.1 * em]], "", false);
    else brush.text(naming.topologies[cell], [middle, top - 0.7 * em], { size: 0.85 });
    const words = [hasMasses && world.scene.percents?.[cell], world.scene.cellNotes[cell]].filter(Boolean).map(String);
    words.forEach((whole, row) => {
      const style = { size: 0.8, isBold: row === 0, hasBacking: true };
      const text = brush.measure(whole, style) < right - left ? whole : whole.split(" ")[0]; // a case, such as "(b)"
      brush.text(text, [right - brush.measure(text, style) / 2 - 3, top + (0.7 + 1.1 * row) * em], style);
    });
    if (isSmall && layout.board.floor) continue;
    const edges = naming.edges[cell];
    const reach = formatNumber(extent / layout.camera.zoom, 2);
    brush.text(edges[0], [middle, bottom + 0.65 * em], AXIS);
    brush.text(reach, [right - brush.measure(reach, AXIS) / 2, bottom + 0.65 * em], AXIS);
    brush.text(edges[1] ?? "", [left - 0.65 * em, (top + bottom) / 2], { ...AXIS, slant: -1 });
  }
}
