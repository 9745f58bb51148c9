// The trees in a page's address: #trees=0,1,1.5,2;2,3,1,0.5 gives each as two axes and two lengths.
// io/address.py reads the same form. Nothing of an address is ever shown, so a message names only the place of a fault.

import { CELLS, LIMITS } from "../shared.js";
import { cellBetween } from "../solver/space.js";

/** @import { Tree } from "../types.js" */

const { MOST_TREES, MOST_LETTERS, LONGEST, SHORTEST } = LIMITS;
const NUMBER = /^(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
/** Mail and learning platforms each encode a link once more. */
const MOST_ENCODINGS = 3;

/**
 * Take back what mail does to an address: percent-encoding, HTML's ampersands, line breaks and angle brackets.
 * @param {string} address
 */
function fragmentOf(address) {
  let plain = address;
  for (let times = 0; times < MOST_ENCODINGS; times++) {
    plain = plain.replace(/%([\da-f]{2})/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
    plain = plain.replace(/&(amp|#38);/g, "&");
  }
  const fragment = plain.includes("#") ? plain.slice(plain.lastIndexOf("#") + 1) : "";
  return fragment
    .replace(/[\t\r\n]/g, "")
    .trim()
    .replace(/>$/, "");
}

/**
 * @param {string} fragment
 * @param {string} name
 */
function entryIn(fragment, name) {
  const entry = fragment.split("&").find((pair) => pair.startsWith(`${name}=`));
  return entry?.slice(name.length + 1);
}

/**
 * @param {string} list
 * @param {string} where
 */
function numbersIn(list, where) {
  return list.split(",").map((text) => {
    if (!NUMBER.test(text.trim())) throw new RangeError(`${where} has something that is not a number of 0 or more`);
    if (Number(text) > LONGEST) throw new RangeError(`${where} has a number that is out of range`);
    return Number(text);
  });
}

/** @param {string} address */
export function asksForTour(address) {
  return /(^|&)tour\b/.test(fragmentOf(address));
}

/**
 * Read an address. It gives no trees if it names none, and throws a RangeError if it is broken.
 * @param {string} address
 * @returns {{trees: Tree[] | null, view: string}}
 */
export function readAddress(address) {
  const fragment = fragmentOf(address);
  if (fragment.length > MOST_LETTERS) throw new RangeError("it is too long");
  const rows = entryIn(fragment, "trees")?.split(";").filter(Boolean);
  const view = entryIn(fragment, "view") ?? "";
  if (!rows && fragment.includes("trees")) throw new RangeError("it does not say #trees= before them");
  if (!rows) return { trees: null, view };
  if (rows.length > MOST_TREES) throw new RangeError(`it has ${rows.length} trees, and a page takes ${MOST_TREES}`);
  const listed = entryIn(fragment, "weights");
  const weights = listed === undefined ? undefined : numbersIn(listed, "the list of weights");
  if (weights && (weights.length !== rows.length || !weights.some(Boolean)))
    throw new RangeError("it needs one weight for each tree, and not all of them 0");
  const trees = rows.map((text, row) => {
    const where = `tree ${row}`;
    const numbers = numbersIn(text, where);
    if (numbers.length !== 4) throw new RangeError(`${where} has ${numbers.length} numbers, not 4`);
    const [first, second, ...lengths] = numbers;
    if (!CELLS.some((axes) => first !== second && axes.includes(first) && axes.includes(second)))
      throw new RangeError(`${where} has two axes that share no quadrant`);
    const [x, y] = first < second ? lengths : lengths.reverse();
    return { cell: cellBetween(first, second), x, y, weight: weights?.[row] ?? 1, sent: row };
  });
  const longest = Math.max(...trees.flatMap(({ x, y }) => [x, y]));
  if (longest > 0 && longest < SHORTEST) throw new RangeError(`every length is below ${SHORTEST}`);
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
