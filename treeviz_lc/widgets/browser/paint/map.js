// Painting the Petersen graph: its corners are T4's axes, and its edges the quadrants between them.

import { COLOURS } from "../shared.js";
import { describeAxis } from "./sheets.js";

/** @import { Painting, Point, Target, Tile } from "../types.js" */

/**
 * @param {Tile} tile
 * @returns {Point[]}
 */
export function edgeOf({ o, u }) {
  return [o, [o[0] + u[0], o[1] + u[1]]];
}

/** @param {Painting} painting */
export function paintMapEdges({ brush, world, layout }) {
  const size = layout.scale / 100;
  const shown = world.cellsOnShow;
  for (const tile of layout.tiles) {
    const width = 1.3 + 11 * size * Math.sqrt(world.scene.masses?.[tile.cell] ?? 0);
    brush.trace([edgeOf(tile)]).stroke(COLOURS.GLASS, width, shown.includes(tile.cell) ? 1 : 0.3);
  }
}

/**
 * @param {Painting} painting
 * @returns {Target[]}
 */
export function paintMapLabels({ brush, world, layout }) {
  const { em } = brush;
  return layout.board.rays
    .flatMap(
      /** @returns {Target[]} */ ({ label, direction }, axis) => {
        const [cornerX, cornerY] = layout.toScreen(direction);
        const isOuter = Math.hypot(...direction) > 0.9;
        // Three edges meet at a corner. Outside the pentagon there is none, and beside a spoke there is a gap.
        const angle = Math.atan2(-direction[1], direction[0]) + (isOuter ? 0 : direction[0] < -0.01 ? 1.25 : -1.25);
        const style = { size: 0.8, colour: "muted" };
        const x = cornerX + Math.cos(angle) * (brush.measure(label, style) / 2 + 0.55 * em);
        const y = cornerY + Math.sin(angle) * 0.95 * em;
        const box = brush.text(label, [x, y], style);
        return box ? [{ ...box, act: { type: "axis", axis }, tip: describeAxis(label) }] : [];
      },
    )
    .filter(() => world.allows("axis"));
}
