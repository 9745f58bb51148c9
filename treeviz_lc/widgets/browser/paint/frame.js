// Painting a board itself: its floors, its axes and their labels. Labels stand in the margins, or wherever no dot is.

import { cornersOf, project, unproject } from "../maths/layout.js";
import { formatNumber, roundStep } from "../maths/tree_space.js";
import { paintMapLabels } from "./map.js";
import { paintSheetLabels } from "./sheets.js";
import { paintTileLabels } from "./tiles.js";

/** @import { World } from "../world.js" */
/** @import { Layout, Painting, Point, Ray, Rectangle, Target, Tile } from "../types.js" */

const SMALL = { size: 0.85, colour: "muted" };

/**
 * Give the round lengths between two others, in the scene's units.
 * @param {Painting} painting
 * @param {number} em
 * @param {number} from
 * @param {number} to
 */
function ticksBetween({ world, layout }, em, from, to) {
  const { extent } = world.setting;
  const roomy = layout.board.kind === "plane" ? (layout.frame.bottom - layout.frame.top) / 6 : 0;
  const step = roundStep((Math.max(3.5 * em, roomy) * extent) / layout.scale) / extent;
  const first = Math.max(Math.ceil(from / step), 1);
  const count = Math.min(Math.max(Math.floor(to / step) - first + 1, 0), 100);
  return Array.from({ length: count }, (_, i) => (first + i) * step);
}

/**
 * @param {Painting} painting
 * @param {Tile} tile
 */
export function paintFloor(painting, tile) {
  const { brush, layout, isSmall } = painting;
  if (!tile.floor) return;
  brush.trace([tile.floor], true).fill("ink", 0.05);
  if (layout.board.kind === "solid") brush.stroke("ink", 1, 0.25);
  if (isSmall || layout.isMoving || !layout.board.floor || layout.board.name === "diagram") return;
  const seen = (layout.board.kind === "plane" ? cornersOf(layout.frame) : tile.floor).map((corner) =>
    unproject(tile, corner),
  );
  const [xs, ys] = [0, 1].map((i) => seen.map((point) => Math.max(point[i], 0)));
  const [left, right, bottom, top] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const at = (/** @type {number} */ x, /** @type {number} */ y) => project(layout, tile, x, y);
  const upright = ticksBetween(painting, brush.em, left, right).map((x) => [at(x, bottom), at(x, top)]);
  const level = ticksBetween(painting, brush.em, bottom, top).map((y) => [at(left, y), at(right, y)]);
  brush.trace([...upright, ...level]).stroke("ink", 1, 0.07);
}

/**
 * Give a ray on the screen: the pixel at each length, and the lengths between which it is in view.
 * @param {Layout} layout
 * @param {Ray} ray
 */
function visiblePart({ board, frame, toScreen }, { direction: [x, y, z] }) {
  const at = (/** @type {number} */ t) => toScreen([t * x, t * y, t * z]);
  const start = at(0);
  const step = [at(1)[0] - start[0], at(1)[1] - start[1]];
  if (board.kind === "solid") return { at, step, from: 0, to: 1 };
  const spans = [
    [frame.left, frame.right],
    [frame.top, frame.bottom],
  ].map((edges, i) => edges.map((edge) => (edge - start[i]) / (step[i] || 1e-9)).sort((a, b) => a - b));
  return { at, step, from: Math.max(0, spans[0][0], spans[1][0]), to: Math.min(spans[0][1], spans[1][1]) };
}

/** @param {Painting} painting */
export function paintRays({ brush, layout }) {
  if (layout.board.kind === "grid" || layout.isMoving) {
    for (const tile of layout.tiles) {
      const ends = [project(layout, tile, tile.size, 0), tile.o];
      if (layout.board.floor) ends.push(project(layout, tile, 0, tile.size));
      brush.trace([ends]).stroke("ink", 1, 0.5 * tile.alpha);
    }
    return;
  }
  const parts = layout.board.rays.map((ray) => visiblePart(layout, ray)).filter(({ from, to }) => to > from);
  brush.trace(parts.map(({ at, from, to }) => [at(from), at(to)])).stroke("ink", brush.em / 10, 0.7);
}

/**
 * Write an axis's name in the margin where it leaves the frame, with its taxa's full names if there is room.
 * @param {Painting} painting
 * @param {Ray} ray
 * @param {Point} exit
 * @returns {Rectangle}
 */
function paintMarginLabel({ brush, world, layout: { frame, board } }, ray, exit) {
  const { em } = brush;
  const isGraph = board.kind === "graph";
  const isUpright = !isGraph && Math.min(Math.abs(exit[0] - frame.left), Math.abs(exit[0] - frame.right)) < 0.5;
  const [low, high] = isUpright ? [frame.top, frame.bottom] : [frame.left, frame.right];
  const name = ray.label + (ray.turn !== null && world.allows("turn") ? " ↻" : "");
  const taxa = [...ray.clade].map((letter) => world.setting.naming.taxa["ABCD".indexOf(letter)]);
  const nameWidth = brush.measure(name, { isBold: true });
  const room = (high - low) * (board.name === "flat" ? 0.9 : 0.42) - nameWidth - em;
  const each =
    taxa[0] && room > 7 * em * taxa.length
      ? taxa.map((taxon) => brush.shortened(taxon, room / taxa.length - em, SMALL))
      : [];
  const whole = taxa[0] && brush.measure(taxa.join(" + "), SMALL) < room ? taxa.join(" + ") : each.join(" + ");
  const half = (nameWidth + (whole ? brush.measure(whole, SMALL) + 0.5 * em : 0)) / 2;
  const along = Math.min(Math.max(exit[isUpright ? 1 : 0], low + half), high - half);
  const isFirstSide = isUpright ? exit[0] < frame.left + 1 : !isGraph && exit[1] < frame.top + 1;
  const [near, far] = isUpright ? [frame.left, frame.right] : [frame.top, frame.bottom];
  const across = isFirstSide ? near - 0.95 * em : far + 0.95 * em;
  const [x, y] = isUpright ? [across, along] : [along, across];
  const slant = isUpright ? (isFirstSide ? -1 : 1) : 0;
  /** @type {(offset: number) => Point} */
  const onLine = (offset) => (slant ? [x, y + slant * offset] : [x + offset, y]);
  brush.text(name, onLine(nameWidth / 2 - half), { isBold: true, slant });
  brush.text(whole, onLine(half - brush.measure(whole, SMALL) / 2), { ...SMALL, slant });
  const [dx, dy] = isUpright ? [0.95 * em, half + 4] : [half + 4, 0.95 * em];
  return { left: x - dx, right: x + dx, top: y - dy, bottom: y + dy };
}

/**
 * @param {Painting} painting
 * @returns {Target[]}
 */
function paintRayLabels(painting) {
  const { brush, world, layout } = painting;
  const { em } = brush;
  /** @type {Target[]} */
  const targets = [];
  const parts = layout.board.rays
    .map((ray) => ({ ray, ...visiblePart(layout, ray) }))
    .filter(({ from, to }) => to > from);
  for (const { ray, at, step, to } of parts) {
    if (layout.board.kind === "solid") {
      brush.labelBeside(ray.label, at(1), Math.atan2(step[1], step[0]), { isBold: true });
      continue;
    }
    const box = paintMarginLabel(painting, ray, at(to));
    const tip = `Bring in another topology at ${ray.label}`;
    if (ray.turn !== null && world.allows("turn"))
      targets.push({ ...box, act: { type: "turn", place: ray.turn }, tip });
  }
  for (const { at, step, from, to } of layout.board.kind === "solid" ? [] : parts) {
    const length = Math.hypot(...step);
    for (const tick of ticksBetween(painting, (em * layout.scale) / length, from, to - (1.6 * em) / length)) {
      const text = formatNumber(tick * world.setting.extent, 6);
      const aside =
        (Math.abs(step[1]) * brush.measure(text, SMALL)) / 2 / length +
        0.6 * em +
        (Math.abs(step[0]) * 0.35 * em) / length;
      const side = step[0] - step[1] * 0.01 > 0 ? 1 : -1; // under a level axis, and left of an upright one
      const [x, y] = at(tick);
      brush.label(text, [[x - (side * aside * step[1]) / length, y + (side * aside * step[0]) / length]], SMALL);
    }
  }
  return targets;
}

/**
 * @param {World} world
 * @param {number} cell
 */
export function describeCell({ setting, scene }, cell) {
  return [setting.naming.topologies[cell], scene.percents?.[cell], scene.cellNotes[cell]].filter(Boolean).join("  ");
}

/**
 * List the places at which a label of some size is inside a quadrant, those furthest from its axes first.
 * @param {Layout} layout
 * @param {Pick<Tile, "o" | "u" | "v">} tile
 * @param {Point} size
 */
function deepestPlaces({ frame: { left, top, right, bottom } }, tile, size) {
  const [across, down] = size.map((side) => side / 2 + 6);
  const shares = [0, 1, 0.5, 0.25, 0.75];
  /** @type {(low: number, high: number) => number[]} */
  const spread = (low, high) => (high < low ? [] : shares.map((share) => low + share * (high - low)));
  const found = spread(left + across, right - across).flatMap((x) =>
    spread(top + down, bottom - down).map((y) => {
      const corners = cornersOf({ left: x - across, right: x + across, top: y - down, bottom: y + down });
      return {
        place: /** @type {Point} */ ([x, y]),
        depth: Math.min(...corners.flatMap((one) => unproject(tile, one))),
      };
    }),
  );
  return found
    .filter(({ depth }) => depth > 0)
    .sort((a, b) => b.depth - a.depth)
    .map(({ place }) => place);
}

/**
 * Sketch the topology of each quadrant of a plane. Its probability is one of the numbers.
 * @param {Painting} painting
 */
function paintCellNames({ brush, world: { setting, scene, showsNumbers }, layout, hasMasses }) {
  for (const tile of layout.tiles) {
    const sketch = setting.naming.sketches[tile.cell];
    const facts = hasMasses ? [showsNumbers && scene.percents?.[tile.cell], scene.cellNotes[tile.cell]] : [];
    const words = facts.filter(Boolean).join("  ");
    brush.sketch(sketch, deepestPlaces(layout, tile, brush.sizeOfSketch(sketch, words)), words);
  }
  if (layout.board.name !== "flat") return;
  const text = "no quadrant lies here";
  const [u, , , v] = layout.board.rays.map(({ direction: [x, y] }) => /** @type {Point} */ ([x, -y]));
  const places = deepestPlaces(layout, { o: layout.tiles[0].o, u, v }, [brush.measure(text), brush.em]);
  brush.label(text, places, { colour: "muted", hasBacking: false });
}

/**
 * Draw the scale of heights beside the opened line, or beside the tent, where it is true over the origin.
 * @param {Painting} painting
 */
export function paintHeightScale({ brush, world, layout: { board, frame, toScreen, isMoving } }) {
  const { heightRange, heightName } = world.scene;
  if (!heightName || isMoving) return;
  const [low, high] = heightRange;
  const [upX, upY, upZ] = board.up ?? [0, 0, 0];
  const [left, right] = board.kind === "graph" ? [frame.left, frame.right] : [4 * brush.em, 4.5 * brush.em];
  const yOf = (/** @type {number} */ height) => {
    const share = (height - low) / (high - low);
    return toScreen([share * upX, share * upY, share * upZ])[1];
  };
  if (yOf(low) - yOf(high) < 4 * brush.em) return; // seen from above
  brush.text(heightName, [0.7 * brush.em, (yOf(low) + yOf(high)) / 2], { ...SMALL, slant: -1 });
  const step = roundStep(((high - low) * 2 * brush.em) / (yOf(low) - yOf(high)));
  for (let i = Math.ceil(low / step); i * step <= high; i++) {
    const y = yOf(i * step);
    brush.segment([left, y], [right, y]).stroke("ink", 1, board.kind === "graph" ? 0.1 : 0.5);
    const text = formatNumber(i * step, 6);
    brush.text(text, [left - 0.4 * brush.em - brush.measure(text, SMALL) / 2, y], SMALL);
  }
}

/**
 * @param {Painting} painting
 * @returns {Target[]}
 */
export function paintLabels(painting) {
  const { board, isMoving } = painting.layout;
  if (board.kind === "map") return paintMapLabels(painting);
  if (painting.layout.hasSheets) return paintSheetLabels(painting);
  if (isMoving || board.name === "diagram") return [];
  if (board.kind === "grid") paintTileLabels(painting);
  if (board.kind === "plane" && board.floor) paintCellNames(painting);
  return paintRayLabels(painting);
}
