// Where a board goes in a canvas, and back again from a pixel to a tree.

import { RIM_CHORDS } from "./polygons.js";
import { chain, NO_TURN, turnAbout, turned } from "./turns.js";

/** @import { Board, Camera, Layout, Place, Point, Rectangle, Setting, Tile, Turn, Vector } from "../types.js" */
/** @typedef {{width: number, height: number, em: number, isSmall: boolean, hasHeights: boolean}} Room */

/** Within this many pixels, a tree snaps to an axis. */
const SNAP = 6;
const NO_HEIGHT = -1e5;
export const QUARTER_TURN = Math.PI / 2;
/** @type {Omit<Tile, "cell" | "o" | "u">} */
const BARE_TILE = {
  v: [0, 0],
  w: [0, 0],
  nearness: [0, 0],
  size: Infinity,
  overhang: 1,
  roundness: 0,
  floor: null,
  clip: null,
  alpha: 1,
};

/**
 * @param {Layout} layout
 * @param {Tile} tile
 * @param {number} x
 * @param {number} y
 * @returns {Point}
 */
export function project({ board, toScreen }, { o, u, v, w }, x, y, height = 0) {
  if (board.kind === "map") {
    const share = Math.atan2(y, x) / QUARTER_TURN;
    return x || y ? [o[0] + share * u[0], o[1] + share * u[1]] : toScreen([0, 0, 0]);
  }
  // What has no height lies on the floor. So does what is lower, except on a graph, where it is clipped.
  const h = Math.min(board.kind === "graph" && height > NO_HEIGHT ? height : Math.max(height, 0), 3);
  return [o[0] + x * u[0] + y * v[0] + h * w[0], o[1] + x * u[1] + y * v[1] + h * w[1]];
}

/**
 * Give a pixel's coordinates on a tile's floor. On a leg, only the first means anything.
 * @param {Pick<Tile, "o" | "u" | "v">} tile
 * @param {Point} point
 * @returns {Point}
 */
export function unproject({ o, u, v }, point) {
  const dx = point[0] - o[0];
  const dy = point[1] - o[1];
  const area = u[0] * v[1] - u[1] * v[0];
  if (area === 0) return [(dx * u[0] + dy * u[1]) / (u[0] ** 2 + u[1] ** 2), 0];
  return [(dx * v[1] - dy * v[0]) / area, (dy * u[0] - dx * u[1]) / area];
}

/** @type {(tile: Tile) => Vector[]} A tile's u and v in three dimensions. */
export const sidesOf = ({ u, v, nearness }) => [
  [...u, nearness[0]],
  [...v, nearness[1]],
];

/** @type {(length: number, side: Point) => number} */
export const snapped = (length, side) => (length * Math.hypot(...side) > SNAP ? length : 0);

/**
 * Outline a tile, or the part between two angles: its origin, and then its outer edge.
 * @param {Pick<Tile, "o" | "u" | "v" | "size" | "roundness">} tile
 * @returns {Point[]}
 */
export function outlineOf({ o, u, v, size, roundness }, start = 0, end = QUARTER_TURN) {
  const count = roundness || end - start < QUARTER_TURN ? RIM_CHORDS : 2;
  const edge = Array.from({ length: count + 1 }, (_, i) => {
    const angle = start + (i / count) * (end - start);
    const [x, y] = [Math.cos(angle), Math.sin(angle)];
    const reach = size * (roundness + (1 - roundness) / Math.max(x, y));
    return /** @type {Point} */ ([o[0] + reach * (x * u[0] + y * v[0]), o[1] + reach * (x * u[1] + y * v[1])]);
  });
  return [o, ...edge];
}

/**
 * @param {Rectangle} rectangle
 * @returns {Point[]}
 */
export function cornersOf({ left, top, right, bottom }) {
  return outline({ o: [0, 0], u: [1, 0], v: [0, 1] }, [left, top, right, bottom]);
}

/**
 * @param {Rectangle} rectangle
 * @param {Point} point
 */
export function holds({ left, top, right, bottom }, [x, y], slack = 0) {
  return x >= left - slack && x <= right + slack && y >= top - slack && y <= bottom + slack;
}

/**
 * @param {Point[]} corners Of an upright rectangle.
 * @param {Point} point
 * @returns {Point}
 */
function clampTo(corners, point) {
  const clamp = (/** @type {0 | 1} */ i) => {
    const values = corners.map((corner) => corner[i]);
    return Math.min(Math.max(point[i], Math.min(...values)), Math.max(...values));
  };
  return [clamp(0), clamp(1)];
}

/**
 * Find the tree that is drawn nearest to a pixel, and how many pixels away. The map needs to be told its `radius`.
 * @param {Layout} layout
 * @param {Point} point
 * @returns {Place & {away: number}}
 */
export function locate(layout, point, radius = 1) {
  const found = layout.tiles.map((tile) => {
    const [along, beside] = unproject(tile, tile.clip ? clampTo(tile.clip, point) : point);
    let x = snapped(along, tile.u);
    let y = layout.board.floor ? snapped(beside, tile.v) : 0;
    if (layout.board.kind === "map") {
      const isAtEnd = snapped(1 - along, tile.u) === 0;
      y = radius * (isAtEnd ? 1 : Math.sin(x * QUARTER_TURN));
      x = radius * (isAtEnd ? 0 : Math.cos(x * QUARTER_TURN));
    }
    const [px, py] = project(layout, tile, x, y);
    const away = Math.hypot(px - point[0], layout.board.kind === "graph" ? 0 : py - point[1]);
    return { cell: tile.cell, x, y, away };
  });
  return found.reduce((best, one) => (one.away < best.away ? one : best));
}

/**
 * @param {Board} board
 * @param {Room} room
 */
function frameOf(board, { width, height, em, hasHeights }) {
  const margin = { plane: 1.9 * em, graph: 1.9 * em, solid: 2, sheets: 2, grid: 2, map: 1.5 * em }[board.kind];
  const left = board.kind === "graph" && hasHeights ? 4 * em : margin;
  const top = board.kind === "graph" ? em : margin;
  return { left, top, right: width - margin, bottom: height - margin };
}

/**
 * Give the turn from a board's own coordinates to right, up and towards the viewer.
 * @param {Board} board
 * @param {Camera} camera
 * @returns {Turn}
 */
function turnOf({ name, kind }, { turn, azimuth, elevation }) {
  if (name === "whole") return turn;
  if (kind !== "solid" && kind !== "sheets") return NO_TURN;
  return chain(turnAbout([0, 0, 1], azimuth), turnAbout([1, 0, 0], elevation - QUARTER_TURN));
}

/**
 * Give the map from a board's own coordinates to pixels, and its scale.
 * @param {Board} board
 * @param {Layout["frame"]} frame
 * @param {Camera} camera
 * @param {Room} room
 * @returns {[number, (vector: Vector) => Point]}
 */
function viewpoint(board, { left, top, right, bottom }, camera, room) {
  const { kind, home, rim } = board;
  const { zoom, pan } = camera;
  const middleX = (left + right) / 2;
  const middleY = (top + bottom) / 2;
  const centreX = (home[0] + home[2]) / 2 + pan[0];
  const centreY = (home[1] + home[3]) / 2 + pan[1];
  const across = (right - left) / (home[2] - home[0]);
  if (kind === "graph") {
    const base = room.hasHeights ? bottom - 1.8 * room.em : middleY;
    return [across * zoom, ([x, y]) => [middleX + (x - centreX) * across * zoom, base - y * (base - top) * 0.97]];
  }
  if (kind === "map") {
    const radius = Math.min((right - left - 2 * room.em) / 1.9, (bottom - top) / 1.81);
    return [radius, ([x, y]) => [middleX + x * radius, middleY - (y - 0.095) * radius]];
  }
  const names = kind === "sheets" ? 2.8 * room.em : 0; // the room for those of the axes
  const fit = Math.min((right - left - names) / (home[2] - home[0]), (bottom - top - names) / (home[3] - home[1]));
  const scale = (zoom * fit) / rim;
  const shift = kind === "sheets" ? fit : scale; // sheets zoom about the origin
  const turn = turnOf(board, camera);
  return [
    scale,
    (vector) => {
      const [x, y] = turned(turn, vector);
      return [middleX + x * scale - centreX * shift, middleY - y * scale + centreY * shift];
    },
  ];
}

/**
 * @param {Pick<Tile, "o" | "u" | "v">} tile
 * @param {import("../types.js").Box} box
 * @returns {Point[]}
 */
function outline({ o, u, v }, [left, bottom, right, top]) {
  /** @type {(x: number, y: number) => Point} */
  const at = (x, y) => [o[0] + x * u[0] + y * v[0], o[1] + x * u[1] + y * v[1]];
  return [at(left, bottom), at(right, bottom), at(right, top), at(left, top)];
}

/**
 * @param {Omit<Layout, "tiles" | "tileOf">} layout
 * @param {number} reach How far a plane's quadrants must go to fill the canvas.
 * @returns {Tile[]}
 */
function patchTiles({ board, toScreen, scale, camera, hasSheets }, reach) {
  const o = toScreen([0, 0, 0]);
  /** @type {(vector: Vector) => Point} */
  const direction = (vector) => {
    const tip = toScreen(vector);
    return [tip[0] - o[0], tip[1] - o[1]];
  };
  const turn = turnOf(board, camera);
  const size = hasSheets ? board.rim / camera.zoom : board.kind === "solid" ? 1 : reach;
  const overhang = Math.max(board.overhang / Math.max(camera.zoom, 1), 1); // a zoom would fill it, so it closes
  const tiles = board.patches.map(({ cell, u, v, opacity }) => {
    const sides = { o, u: direction(u), v: direction(board.kind === "graph" ? [0, 0, 0] : v) };
    const shape = { ...sides, size, overhang, roundness: Number(hasSheets) };
    /** @type {Point} */
    const nearness = [scale * turned(turn, u)[2], scale * turned(turn, v)[2]];
    const floor = board.floor && outlineOf(shape);
    return { cell, ...shape, w: direction(board.up ?? [0, 0, 0]), nearness, floor, clip: null, alpha: opacity };
  });
  const depth = (/** @type {Tile} */ { nearness }) => -nearness[0] - (board.floor ? nearness[1] : 0);
  return tiles.sort((first, second) => depth(second) - depth(first));
}

/**
 * Arrange the tiles of a grid in as many columns as make them largest.
 * @param {Board} board
 * @param {Room} room
 * @param {number} zoom
 * @returns {Tile[]}
 */
function gridTiles({ patches, home, floor }, { width, height, em, isSmall }, zoom) {
  const count = patches.length;
  const gap = (isSmall ? 0.45 : 1.5) * em;
  const heading = 2.2 * em;
  const footing = isSmall && floor ? 2 : 1.3 * em;
  const aspect = (home[3] - home[1]) / (home[2] - home[0]);
  const choices = patches.map((_, i) => {
    const columns = i + 1;
    const rows = Math.ceil(count / columns);
    const slot = { width: (width - 4) / columns, height: height / rows };
    const high = slot.height - heading - footing;
    const size = Math.min(slot.width - gap, high / aspect) * (count % columns ? 0.85 : 1);
    return { columns, rows, slot, high, size };
  });
  const { columns, rows, slot, high } = choices.reduce((best, one) => (one.size > best.size ? one : best));
  const wide = floor ? Math.min(slot.width - gap, high) : slot.width - gap; // a leg's tile need not keep its shape
  const tall = floor ? wide : high;
  const stepX = isSmall || !floor ? slot.width : Math.min(slot.width, wide + 2 * gap);
  const stepY = tall + heading + footing;
  return patches.map(({ cell }, i) => {
    const left = width / 2 + ((i % columns) - (columns - 1) / 2) * stepX - wide / 2 + (isSmall ? 0 : 0.4 * em);
    const bottom = (height - rows * stepY) / 2 + Math.floor(i / columns) * stepY + heading + tall;
    /** @type {Pick<Tile, "o" | "u" | "v">} */
    const sides = { o: [left, bottom + (home[1] * tall) / aspect], u: [wide, 0], v: [0, -tall / aspect] };
    const box = outline(sides, home);
    sides.u[0] *= zoom;
    if (floor) sides.v[1] *= zoom;
    return { ...BARE_TILE, cell, ...sides, size: 1 / zoom, floor: box, clip: box };
  });
}

/**
 * @param {Board} board
 * @param {Setting} setting
 * @param {Layout["toScreen"]} toScreen
 * @returns {Tile[]}
 */
function mapTiles({ rays }, { cellAxes }, toScreen) {
  return cellAxes.map((axes, cell) => {
    const [o, end] = axes.map((axis) => toScreen(rays[axis].direction));
    return { ...BARE_TILE, cell, o, u: [end[0] - o[0], end[1] - o[1]] };
  });
}

/**
 * @param {Omit<Layout, "tiles" | "tileOf">} layout
 * @param {Tile[]} tiles
 * @returns {Layout}
 */
export function withTiles(layout, tiles) {
  return { ...layout, tiles, tileOf: Object.fromEntries(tiles.map((tile) => [tile.cell, tile])) };
}

/**
 * @param {Board} board
 * @param {Setting} setting
 * @param {Camera} camera
 * @param {Room} room
 */
export function layOut(board, setting, camera, room) {
  const frame = frameOf(board, room);
  const [scale, toScreen] = viewpoint(board, frame, camera, room);
  const common = { board, frame, scale, toScreen, camera, isMoving: false, hasSheets: board.kind === "sheets" };
  if (board.kind === "map") return withTiles(common, mapTiles(board, setting, toScreen));
  if (board.kind === "grid") {
    const tiles = gridTiles(board, room, camera.zoom);
    return withTiles({ ...common, scale: tiles[0].u[0] }, tiles);
  }
  const reach = (1.5 * (Math.hypot(...toScreen([0, 0, 0])) + Math.hypot(room.width, room.height))) / scale;
  return withTiles(common, patchTiles(common, reach));
}
