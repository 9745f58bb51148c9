// The trees in a page's address: #trees=0,1,1.5,2;2,3,1,0.5 gives each as two axes and two lengths.
// io/address.py reads the same form. Nothing of an address is ever shown, so a message names only the place of a fault.

import { CELLS, cellBetween, MOST_TREES } from "../solver/space.js";

/** @import { Place } from "../types.js" */
/** @typedef {Place & {weight: number, number?: number, name?: string}} Tree With its true lengths. */

const MOST_LETTERS = 30_000;
const NUMBER = /^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/**
 * @param {string} text
 * @param {string} where
 */
function numberIn(text, where) {
  const value = Number(text);
  if (!NUMBER.test(text)) throw new RangeError(`${where} has something that is not a number of 0 or more`);
  if (value > 1e100 || (value > 0 && value < 1e-100))
    throw new RangeError(`${where} has a number that is out of range`);
  return value;
}

/**
 * Read an address's fragment. It gives no trees if it names none, and throws a RangeError if it is broken.
 * @param {string} fragment
 * @returns {{trees: Tree[] | null, view: string}}
 */
export function readAddress(fragment) {
  if (fragment.length > MOST_LETTERS) throw new RangeError("it is too long");
  const keys = new URLSearchParams(fragment.replace(/^#/, "").replaceAll("+", "%2B"));
  const rows = keys.get("trees")?.split(";").filter(Boolean);
  const view = keys.get("view") ?? "";
  if (!rows) return { trees: null, view };
  if (rows.length > MOST_TREES) throw new RangeError(`it has ${rows.length} trees, and a page takes ${MOST_TREES}`);
  const weights = keys
    .get("weights")
    ?.split(",")
    .map((text) => numberIn(text, "the list of weights"));
  if (weights && (weights.length !== rows.length || !weights.some(Boolean)))
    throw new RangeError("it needs one weight for each tree, and not all of them 0");
  const trees = rows.map((row, i) => {
    const where = `tree ${i}`;
    const numbers = row.split(",").map((text) => numberIn(text.trim(), where));
    if (numbers.length !== 4) throw new RangeError(`${where} has ${numbers.length} numbers, not 4`);
    const [first, second, x, y] = numbers;
    if (!CELLS.some((axes) => first !== second && axes.includes(first) && axes.includes(second)))
      throw new RangeError(`${where} has two axes that share no quadrant`);
    return {
      cell: cellBetween(first, second),
      x: first < second ? x : y,
      y: first < second ? y : x,
      weight: weights?.[i] ?? 1,
    };
  });
  return { trees, view };
}

/**
 * @param {Tree[]} trees
 * @param {string} view
 */
export function writeAddress(trees, view) {
  const rows = trees.map(({ cell, x, y }) => [...CELLS[cell], x, y]);
  const weights = trees.some(({ weight }) => weight !== trees[0].weight)
    ? `&weights=${trees.map(({ weight }) => weight)}`
    : "";
  return `#trees=${rows.join(";")}${weights}${view === "density" ? "" : `&view=${view}`}`;
}
