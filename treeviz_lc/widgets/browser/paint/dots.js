// Placing and painting the sample's trees. All of them are drawn, however many there are.

import { holds, project } from "../maths/layout.js";
import { stampOf } from "./brush.js";
import { isWithin, pointsOf } from "./layers.js";

/** @import { World } from "../world.js" */
/** @import { Layout, Painting, Point } from "../types.js" */
/** @typedef {{row: number, point: Point}} Dot */

/** Past this many trees a dot is a small square, which is much quicker to draw than a stamp. */
const MOST_STAMPED = 2500;
const MOST_POLES = 25;

/**
 * @param {World} world
 * @param {Layout} layout
 * @param {number} row
 */
export function heightOf({ scene, trees }, { board }, row) {
  const { heightsAt, arePoles } = scene.dots;
  const isRaised = heightsAt !== null && trees.sent[row] >= 0 && (board.kind === "solid" || arePoles);
  return isRaised ? Math.max(scene.numbers[heightsAt + trees.sent[row]], 0) : 0;
}

/**
 * @param {World} world
 * @param {number} row
 */
export function styleOf({ scene, trees }, row) {
  const { styles, stylesAt } = scene.dots;
  return styles[stylesAt === null || trees.sent[row] < 0 ? 0 : scene.numbers[stylesAt + trees.sent[row]]];
}

/**
 * List the dots that are in view.
 * @param {World} world
 * @param {Layout} layout
 * @returns {Dot[]}
 */
export function placeDots(world, layout) {
  const { cells, xs, ys } = world.trees;
  /** @type {Dot[]} */
  const dots = [];
  /** @type {(row: number, point: Point) => void} */
  const add = (row, point) => {
    if (holds(layout.frame, point, 1)) dots.push({ row, point });
  };
  for (let row = 0; row < cells.length; row++) {
    const place = { cell: cells[row], x: xs[row], y: ys[row] };
    const tile = layout.tileOf[place.cell];
    if (!world.isResolved(row)) {
      for (const point of pointsOf(world.setting, layout, place, heightOf(world, layout, row))) add(row, point);
    } else if (tile && tile.alpha > 0.5 && isWithin(layout, place)) {
      add(row, project(layout, tile, place.x, place.y, heightOf(world, layout, row)));
    }
  }
  return dots;
}

/**
 * Dots shrink as they get more, so that the density still shows.
 * @param {number} count
 * @param {number} full
 */
export function dotRadius(count, full) {
  return Math.round(4 * full * Math.min(Math.max((100 / count) ** 0.3, 0.42), count < 12 ? 1.25 : 1)) / 4;
}

/**
 * @param {Painting} painting
 * @param {Dot[]} dots
 */
export function paintPoles({ brush, world, layout }, dots) {
  if (!layout.board.up || !world.scene.dots.arePoles || dots.length > MOST_POLES) return;
  const poles = dots.map(({ row, point }) => [point, ...pointsOf(world.setting, layout, world.placeOf(row))]);
  brush.trace(poles).stroke("ink", 1, 0.55, true);
}

/**
 * @param {Painting} painting
 * @param {Dot[]} dots
 * @param {number} radius
 */
export function paintDots({ brush, world }, dots, radius) {
  const { context } = brush;
  for (const style of world.scene.dots.styles) {
    const own = dots.filter(({ row }) => row !== world.heldRow && styleOf(world, row) === style);
    // The few outliers in a crowd keep their symbol.
    const isCrowd = world.count > MOST_STAMPED && (style.symbol === "circle" || own.length > MOST_STAMPED / 10);
    const stamp = stampOf(style.symbol, style.colour, radius);
    context.globalAlpha = 0.45;
    context.fillStyle = style.colour === "#ffffff" ? "#1a1a1a" : style.colour;
    for (const { point } of own) {
      if (isCrowd) context.fillRect(Math.round(point[0]) - 1, Math.round(point[1]) - 1, 2, 2);
      else brush.stamp(stamp, point[0], point[1]);
    }
  }
  const selected = dots.filter(({ row }) => world.selection.has(row) && row !== world.heldRow);
  const stamp = stampOf("circle", brush.theme.accent, selected.length > 20 ? radius : radius * 1.25 + 1);
  for (const { point } of selected) brush.stamp(stamp, point[0], point[1]);
}
