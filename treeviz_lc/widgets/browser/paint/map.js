// Painting the Petersen graph: its corners are T4's axes, and its edges the quadrants between them.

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
  const shown = world.board.kind === "grid" ? [] : world.board.patches.map(({ cell }) => cell);
  brush.trace(layout.tiles.filter(({ cell }) => shown.includes(cell)).map(edgeOf)).stroke("#56b4e9", 19 * size, 0.3);
  for (const tile of layout.tiles) {
    const mass = world.scene.masses?.[tile.cell] ?? 0;
    brush.trace([edgeOf(tile)]).stroke(mass ? "#2a9d8f" : "muted", 1 + 13 * size * Math.sqrt(mass), mass ? 1 : 0.6);
  }
}

/**
 * @param {Painting} painting
 * @returns {Target[]}
 */
export function paintMapLabels({ brush, world, layout }) {
  const { em } = brush;
  return layout.board.rays
    .map(({ label, direction }, axis) => {
      const [cornerX, cornerY] = layout.toScreen(direction);
      const isOuter = Math.hypot(...direction) > 0.9;
      // Three edges meet at a corner. Outside the pentagon there is none, and beside a spoke there is a gap.
      const angle = Math.atan2(-direction[1], direction[0]) + (isOuter ? 0 : direction[0] < -0.01 ? 1.25 : -1.25);
      const style = { size: 0.8, isBold: true };
      const half = brush.measure(label, style) / 2;
      const x = cornerX + Math.cos(angle) * (half + 0.55 * em);
      const y = cornerY + Math.sin(angle) * 0.95 * em;
      brush.text(label, [x, y], style);
      const tip = `Open the book of the three quadrants at ${label}`;
      const box = { left: x - half, right: x + half, top: y - 0.5 * em, bottom: y + 0.5 * em };
      return { ...box, act: { type: "axis", axis }, tip };
    })
    .filter(() => world.hasKernel);
}
