// Draws a tree of any size as SVG, with the root at the left and one line of text for each tip.

import { svg } from "../dom.js";

/**
 * @typedef {object} Shape Nodes in postorder, with the root last.
 * @property {number[]} parents -1 for the root.
 * @property {string[]} tips Empty at inner nodes.
 * @property {number[] | null} lengths With none, every edge is drawn equally long.
 */

/** In ems: a tip's line, the shortest edge that can hold a mark, and a letter of a name. */
const LEAST_LINE = 0.92;
const MOST_LINE = 2.4;
const LEAST_EDGE = 1.1;
const LETTER = 0.5;
const MARGIN = 6;

/** @param {string} tip */
export function spaced(tip) {
  return tip.replaceAll("_", " ");
}

/**
 * Place the nodes, in pixels. The picture outgrows its room rather than become unreadable.
 * @param {Shape} shape
 * @param {{width: number, height: number, em: number}} room
 */
function placeNodes({ parents, tips, lengths }, { width, height, em }) {
  const depths = parents.map(() => 0);
  for (let node = parents.length - 2; node >= 0; node--) depths[node] = depths[parents[node]] + (lengths?.[node] ?? 1);
  const labelWidths = tips.map((tip) => (tip ? (tip.length + 4) * LETTER * em : 0));
  const fitting = depths.reduce(
    (least, depth, node) => (depth ? Math.min(least, (width - 2 * MARGIN - labelWidths[node]) / depth) : least),
    Number.MAX_VALUE,
  );
  const deepest = depths.reduce((most, depth) => Math.max(most, depth), 0) || 1;
  const scale = Math.max(fitting, lengths ? (6 * em) / deepest : LEAST_EDGE * em);
  const xs = depths.map((depth) => MARGIN + depth * scale);

  const isInner = new Set(parents);
  const tipCount = parents.length - isInner.size + 1;
  const line = Math.min(Math.max((height - 2 * MARGIN) / tipCount, LEAST_LINE * em), MOST_LINE * em);
  /** @type {number[][]} */
  const childYs = parents.map(() => []);
  let linesUsed = 0;
  const ys = parents.map((parent, node) => {
    const below = childYs[node];
    const y = below.length ? (below[0] + below[below.length - 1]) / 2 : MARGIN + line * (linesUsed++ + 0.5);
    childYs[parent]?.push(y);
    return y;
  });
  const right = xs.reduce((most, x, node) => Math.max(most, x + labelWidths[node]), 0);
  return { xs, ys, line, right, bottom: 2 * MARGIN + line * tipCount };
}

/**
 * @param {Shape} shape
 * @param {{width: number, height: number, em: number}} room
 */
export function drawPhylogeny(shape, room) {
  const { xs, ys, line, right, bottom } = placeNodes(shape, room);
  const edges = shape.parents.map((up, node) => (up < 0 ? "" : `M${xs[up]} ${ys[up]}V${ys[node]}H${xs[node]}`));
  const size = { width: Math.floor(right), height: Math.floor(bottom) };
  const picture = svg("svg", size, svg("path", { class: "tv-edges", d: edges.join("") }));
  /** @type {Map<string, SVGElement>} */
  const labels = new Map();
  shape.tips.forEach((tip, node) => {
    if (tip) labels.set(tip, svg("text", { class: "tv-leaf", x: xs[node] + 3, y: ys[node] }, spaced(tip)));
  });
  picture.append(...labels.values());
  return { picture, labels, xs, ys, line };
}
