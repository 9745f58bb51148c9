// Drawing on a canvas in the theme's colours: paths, text and the symbols of dots.

/** @import { Point, Rectangle, Theme } from "../types.js" */
/** @typedef {{size?: number, colour?: string, isBold?: boolean, align?: CanvasTextAlign, hasBacking?: boolean}} TextStyle */

/** Each symbol as a polygon: its number of corners, the angle of the first, and the radii that its corners take in turn. */
const SYMBOLS = new Map([
  ["triangle", { corners: 3, angle: -90, radii: [1.3] }],
  ["wedge", { corners: 3, angle: 90, radii: [1.3] }],
  ["square", { corners: 4, angle: 45, radii: [1.2] }],
  ["diamond", { corners: 4, angle: 0, radii: [1.25] }],
  ["pentagon", { corners: 5, angle: -90, radii: [1.15] }],
  ["star", { corners: 10, angle: -90, radii: [1.3, 0.55] }],
  ["plus", { corners: 12, angle: -15, radii: [1.25, 1.25, 0.5] }],
  ["cross", { corners: 12, angle: 30, radii: [1.25, 1.25, 0.5] }],
]);

/** @type {Map<string, HTMLCanvasElement>} Stamping a picture is several times quicker than filling a path. */
const stamps = new Map();
/** @type {Map<string, number>} By font and text. */
const widths = new Map();

/**
 * @param {string} symbol
 * @param {string} colour
 * @param {number} radius
 */
export function stampOf(symbol, colour, radius) {
  const key = [symbol, colour, radius, devicePixelRatio].join();
  const known = stamps.get(key);
  if (known) return known;
  const stamp = document.createElement("canvas");
  stamp.width = stamp.height = 2 * Math.ceil((1.3 * radius + 1.5) * devicePixelRatio);
  const context = /** @type {CanvasRenderingContext2D} */ (stamp.getContext("2d"));
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, stamp.width / 2, stamp.height / 2);
  const shape = SYMBOLS.get(symbol);
  if (!shape) context.arc(0, 0, radius, 0, 2 * Math.PI);
  for (let corner = 0; shape && corner < shape.corners; corner++) {
    const angle = ((shape.angle + (360 * corner) / shape.corners) * Math.PI) / 180;
    const reach = radius * shape.radii[corner % shape.radii.length];
    context.lineTo(reach * Math.cos(angle), reach * Math.sin(angle));
  }
  context.closePath();
  context.fillStyle = colour;
  context.fill();
  context.strokeStyle = colour === "#1a1a1a" ? "#ffffff" : "#1a1a1a";
  context.lineWidth = Math.min(Math.max(radius / 4, 0.6), 1.3);
  context.stroke();
  if (stamps.size > 1000) stamps.clear();
  stamps.set(key, stamp);
  return stamp;
}

/** @type {(one: Rectangle, other: Rectangle) => boolean} */
const overlap = (one, other) =>
  one.left < other.right && other.left < one.right && one.top < other.bottom && other.top < one.bottom;

export class Brush {
  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Theme} theme
   */
  constructor(context, theme) {
    this.context = context;
    this.theme = theme;
    this.em = theme.em;
    /** Multiplies every opacity, while a tile or a layer fades. */
    this.alpha = 1;
    /** The context's font, if it is known. Setting one is slow. */
    this.font = "";
    /** @type {Rectangle[]} Where labels have been put, so that later ones keep clear. */
    this.taken = [];
    /** @type {Point[]} Where dots are, for the same purpose. */
    this.dots = [];
  }

  /** @param {string} name A colour, or "ink", "muted", "paper" or "accent". */
  colour(name) {
    return name === "ink" || name === "muted" || name === "paper" || name === "accent" ? this.theme[name] : name;
  }

  /**
   * @param {Point[][]} lines
   * @param {boolean} [isClosed]
   */
  trace(lines, isClosed = false) {
    this.context.beginPath();
    for (const line of lines) {
      if (line.length) this.context.moveTo(line[0][0], line[0][1]);
      for (let i = 1; i < line.length; i++) this.context.lineTo(line[i][0], line[i][1]);
      if (isClosed) this.context.closePath();
    }
    return this;
  }

  /** @param {Point[]} ends */
  segment(...ends) {
    return this.trace([ends]);
  }

  /** @param {string} colour */
  fill(colour, opacity = 1, mayHaveHoles = true) {
    this.context.globalAlpha = this.alpha * opacity;
    this.context.fillStyle = this.colour(colour);
    this.context.fill(mayHaveHoles ? "evenodd" : "nonzero");
    return this;
  }

  /**
   * @param {string} colour
   * @param {number} width
   */
  stroke(colour, width, opacity = 1, isDashed = false) {
    const { context } = this;
    context.globalAlpha = this.alpha * opacity;
    context.strokeStyle = this.colour(colour);
    context.lineWidth = width;
    context.setLineDash(isDashed ? [3 * width, 3 * width] : []);
    context.stroke();
    return this;
  }

  /**
   * Draw with nothing showing outside a polygon.
   * @param {Point[] | null} polygon
   * @param {() => void} draw
   */
  within(polygon, draw) {
    this.context.save();
    if (polygon) this.trace([polygon], true).context.clip();
    draw();
    this.context.restore();
    this.font = "";
  }

  /**
   * @param {HTMLCanvasElement} stamp
   * @param {number} x
   * @param {number} y
   */
  stamp(stamp, x, y) {
    const size = stamp.width / devicePixelRatio;
    this.context.globalAlpha = this.alpha;
    this.context.drawImage(stamp, x - size / 2, y - size / 2, size, size);
  }

  /**
   * @param {string} text
   * @param {TextStyle} style
   */
  measure(text, style = {}) {
    const key = this.fontOf(style) + text;
    if (widths.size > 2000) widths.clear();
    if (!widths.has(key)) widths.set(key, this.useFont(style).measureText(text).width);
    return widths.get(key) ?? 0;
  }

  /** @param {TextStyle} style */
  fontOf({ size = 1, isBold = false }) {
    return `${isBold ? "600 " : ""}${Math.max(size * this.em, 11).toFixed(1)}px ${this.theme.family}`;
  }

  /** @param {TextStyle} style */
  useFont(style) {
    const font = this.fontOf(style);
    if (font !== this.font) this.context.font = font;
    this.font = font;
    return this.context;
  }

  /**
   * Draw with (0, 0) at a point, turned by an angle.
   * @param {Point} point
   * @param {number} angle
   * @param {() => void} draw
   */
  turned([x, y], angle, draw) {
    this.within(null, () => {
      this.context.translate(x, y);
      this.context.rotate(angle);
      draw();
    });
  }

  /**
   * Cut text short to fit a width.
   * @param {string} text
   * @param {number} width
   * @param {TextStyle} style
   */
  shortened(text, width, style) {
    if (this.measure(text, style) <= width) return text;
    // Long names often differ only at their ends, so the middle goes.
    for (let kept = Math.min(text.length, 80) - 1; kept > 1; kept--) {
      const cut = `${text.slice(0, Math.ceil(kept * 0.6))}…${text.slice(text.length - Math.floor(kept * 0.4))}`;
      if (this.measure(cut, style) <= width) return cut;
    }
    return "…";
  }

  /**
   * @param {string} text
   * @param {Point} point
   * @param {TextStyle} style
   */
  text(text, [x, y], style = {}) {
    const { context } = this;
    const width = this.measure(text, style);
    context.textAlign = style.align ?? "center";
    if (style.hasBacking) {
      const height = Math.max(this.em * (style.size ?? 1), 11) * 1.15;
      context.beginPath();
      context.roundRect(x - width / 2 - 2, y - height / 2 - 0.5, width + 4, height, 3);
      this.fill("paper", 0.7);
    }
    context.globalAlpha = this.alpha;
    context.fillStyle = this.colour(style.colour ?? "ink");
    this.useFont(style).fillText(text, x, y);
    return width;
  }

  /**
   * Write text at the first of some places where it covers no dot and no other label. Returns whether there was one.
   * @param {string} text
   * @param {Point[]} places Its middle.
   * @param {TextStyle} style
   */
  label(text, places, style = {}) {
    const halfWidth = this.measure(text, style) / 2 + 2;
    const halfHeight = 0.6 * this.em * (style.size ?? 1);
    const room = 0.35 * this.em;
    for (const [x, y] of places) {
      const box = { left: x - halfWidth, right: x + halfWidth, top: y - halfHeight, bottom: y + halfHeight };
      if (this.taken.some((one) => overlap(one, box))) continue;
      if (this.dots.some((dot) => Math.abs(dot[0] - x) < halfWidth + room && Math.abs(dot[1] - y) < halfHeight + room))
        continue;
      this.taken.push(box);
      this.text(text, [x, y], { hasBacking: true, ...style });
      return true;
    }
    return false;
  }
}
