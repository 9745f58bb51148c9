// The tour's boards. Each shows only the sheets that its step is about.

import { CELLS } from "../solver/space.js";

/** @import { Board, Box, Setting, Vector } from "../types.js" */

/** The axes that the tour visits. ABC is the spine, and its three pages lead to AB, BC and AC. */
export const AB = 0;
export const ABC = 1;
export const BC = 2;
export const CD = 4;
export const AC = 6;
/** How far from the origin a tree may go, in the scene's units. */
export const RIM = 1.15;

/** @type {Record<string, Vector>} On a plane y is up, and on a board that turns z is. */
const TOWARDS = {
  right: [1, 0, 0],
  left: [-1, 0, 0],
  back: [0, 1, 0],
  front: [0, -1, 0],
  up: [0, 0, 1],
  down: [0, 0, -1],
  out: [-0.57, -0.82, 0],
};

/**
 * @param {Setting} setting With the whole board and the map.
 * @param {number} side BC or AC: the axis whose page lies flat beside that of AB. The other one stands out.
 * @returns {Board[]}
 */
export function tourBoards({ boards: [whole, map] }, side) {
  const { right, left, back, front, up, down, out } = TOWARDS;
  /** @type {(name: string, kind: Board["kind"], axes: number[], directions: Vector[], home: Box) => Board} */
  function board(name, kind, axes, directions, home) {
    const patches = CELLS.flatMap((own, cell) => {
      const [u, v] = own.map((axis) => directions[axes.indexOf(axis)]);
      return u && v ? [{ cell, u, v, opacity: 1 }] : [];
    });
    const rays = axes.map((axis, i) => ({ ...map.rays[axis], direction: directions[i] }));
    return { ...whole, name, title: name, kind, patches, rays, home, seams: [], rim: kind === "sheets" ? RIM : 1 };
  }
  const strip = [side, ABC, AB, CD];
  const flat = [left, back, right, front];
  return [
    { ...whole, rim: RIM },
    board("sheet", "plane", [AB, ABC], [right, back], [-0.05, -0.05, 1.05, 1.05]),
    board("book", "sheets", [BC, ABC, AB, AC], [left, up, right, out], [-1, -0.45, 1, 0.95]),
    board("flat", "plane", strip, flat, [-1.05, -0.8, 1.05, 1.05]),
    board("pages", "sheets", [...strip, BC + AC - side], [left, up, right, down, out], [-1, -0.9, 1, 0.95]),
    { ...board("tent", "solid", strip, flat, [-1.4, -0.55, 1.25, 1.35]), up: [0, 0, 1.2] },
    map,
  ];
}
