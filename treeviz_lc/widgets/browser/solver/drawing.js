// The solver's results as layers, in the colours and words of the kernel's views.

import { formatNumber } from "../maths/tree_space.js";
import { levelSets } from "./facets.js";
import { areaOf, axisOf, geodesic, PAGES } from "./space.js";

/** @import { Layer, Place } from "../types.js" */
/** @import { Fit } from "./fit.js" */
/** @import { Skeleton } from "./skeletons.js" */
/** @typedef {{cell: number, corners: {x: number, y: number}[]}} Shape */

/** As `band_colours` in plotting/colours.py gives them, from the lowest. */
export const BAND_COLOURS =
  "#47106355 #472d7b #3f4788 #34608d #2b758e #238a8d #1fa088 #2fb47c #56c667 #8bd646 #c5e021 #fde725".split(" ");
const [BLUE, ORANGE, RED] = ["#0072b2", "#e69f00", "#d55e00"];
const ON_THE_FLOOR = -1e6;

/**
 * @param {Shape[]} shapes
 * @param {Partial<Layer>} style
 * @returns {Partial<Layer>}
 */
function layerOf(shapes, style) {
  const shown = shapes.filter(({ corners }) => corners.length > 0);
  const starts = new Float32Array(shown.length + 1);
  const vertices = [];
  for (const [i, { corners }] of shown.entries()) {
    starts[i + 1] = starts[i] + corners.length;
    for (const { x, y } of corners) vertices.push(x, y, ON_THE_FLOOR);
  }
  return {
    ...style,
    cells: Float32Array.from(shown, ({ cell }) => cell),
    starts,
    vertices: new Float32Array(vertices),
  };
}

/** @type {(byCell: {x: number, y: number}[][]) => Shape[]} */
const inCells = (byCell) => byCell.map((corners, cell) => ({ cell, corners }));
/** @type {(trees: Place[], style: Partial<Layer>) => Partial<Layer>} */
const marks = (trees, style) =>
  layerOf(
    trees.map((tree) => ({ cell: tree.cell, corners: [tree] })),
    { kind: "mark", ...style },
  );
/** @type {(letter: string, index: number) => string} */
const indexed = (letter, index) => letter + [...String(index)].map((digit) => "₀₁₂₃₄₅₆₇₈₉"[Number(digit)]).join("");
/** @type {(hull: Place[][]) => number} */
export const hullArea = (hull) => hull.reduce((sum, corners) => sum + areaOf(corners), 0);

/**
 * Cut log-densities into round bands, as `colour_levels` in plotting/densities.py does.
 * @param {number[]} scores
 */
export function colourLevels(scores) {
  const sorted = scores.toSorted((first, second) => first - second);
  const at = 0.03 * (sorted.length - 1);
  const low = sorted[Math.floor(at)] + (at % 1) * (sorted[Math.ceil(at)] - sorted[Math.floor(at)]);
  const top = sorted[sorted.length - 1];
  const count = BAND_COLOURS.length;
  const step = [0.1, 0.2, 0.25, 0.4, 0.5, 0.75].find((one) => one * count >= top - low) ?? 1;
  return Array.from({ length: count + 1 }, (_, i) => (Math.ceil(top / step + 1e-3) + i - count) * step);
}

/**
 * Fill the bands of a tent.
 * @param {import("./facets.js").Facet[][]} facets By cell.
 * @param {number[]} levels As heights of the tent.
 */
export function bandLayers(facets, levels) {
  const sets = facets.map((own) => levelSets(own, [-Infinity, ...levels.slice(1, -1)]));
  return BAND_COLOURS.map((colour, band) => {
    const shapes = inCells(sets.map((own) => own[band]));
    return layerOf(shapes, { kind: "area", colour, ...(band ? {} : { rim: "muted", size: 0.6 }) });
  });
}

/**
 * Draw the parts of the hull that have no area, which no density would show.
 * @param {Fit} fit
 */
export function whiskerLayer({ hull, hasArea }) {
  /** @type {(corner: Place) => boolean} */
  const isBare = (corner) => (axisOf(corner) < 0 ? corner.x > 0 : !PAGES[axisOf(corner)].some((cell) => hasArea[cell]));
  const bare = hull.map((corners, cell) =>
    !hasArea[cell] && corners.length > 1 && corners.some(isBare) ? corners : [],
  );
  return layerOf(inCells(bare), { kind: "line", colour: RED, size: 2, label: "hull with no area" });
}

/** @type {(hull: Place[][], label: string) => Partial<Layer>} */
export const hullLayer = (hull, label) =>
  layerOf(inCells(hull), { kind: "area", colour: "#9fd3f2", rim: BLUE, on_map: true, label });

/**
 * Draw one hull over the last, and say what has happened.
 * @param {Skeleton[]} skeletons
 * @param {number} index
 * @param {number} extent
 */
export function drawIteration(skeletons, index, extent) {
  const { hull, added } = skeletons[index];
  const [name, skeleton] = [indexed("H", index), indexed("S", index)];
  const area = `Its area is ${formatNumber(hullArea(hull) * extent ** 2, 4)}.`;
  const ending =
    index === skeletons.length - 1
      ? "No geodesic leaves it: it is the convex hull."
      : "Some geodesics leave it, so it has to grow.";
  if (index === 0) {
    const text =
      "The skeleton S₀ is just the trees. H₀ is what a rubber band round them encloses, on each sheet alone.";
    return { layers: [hullLayer(hull, name)], caption: `${text} ${area} ${ending}` };
  }
  const diamond = { symbol: "diamond", size: 1.5 };
  const layers = [
    { ...hullLayer(hull, `added by ${name}`), colour: "#f6c866", rim: ORANGE },
    hullLayer(skeletons[index - 1].hull, indexed("H", index - 1)),
    marks(
      skeletons.slice(1, index).flatMap((one) => one.added),
      { ...diamond, colour: BLUE, label: "earlier point" },
    ),
    marks(added, { ...diamond, colour: ORANGE, label: "new point" }),
  ];
  const text = `${skeleton} adds the outermost places where geodesics meet an axis or the origin, and ${name} is the rubber band round it.`;
  return { layers, caption: `${text} ${area} ${ending}` };
}

/**
 * Draw the geodesic between two picked trees, and say what it is.
 * @param {Place[]} picked
 * @param {number} extent
 */
export function drawGeodesic(picked, extent) {
  const ends = marks(picked, { colour: RED, size: 1.3, on_map: true, texts: ["P", "Q"] });
  if (picked.length < 2)
    return {
      layers: [ends],
      caption: `Click ${picked.length ? "a second tree" : "two trees"} to see the shortest path, or geodesic.`,
    };
  const { length, isCone, pieces } = geodesic(picked[0], picked[1]);
  const shapes = pieces.map((corners) => ({ cell: corners[0].cell, corners }));
  const layers = [
    layerOf(shapes, { kind: "line", colour: "paper", size: 3.6 }),
    layerOf(shapes, { kind: "line", colour: RED, size: 2, on_map: true, label: "geodesic" }),
    ends,
  ];
  const route = isCone
    ? "a cone path: the tree shrinks to the origin and grows again"
    : "a straight line once its sheets are laid flat";
  return {
    layers,
    caption: `The geodesic from P to Q has length ${formatNumber(length * extent, 4)} and is ${route}.`,
  };
}
