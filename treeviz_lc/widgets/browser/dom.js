// Small helpers for the page. Text only ever goes in as text, so that users' names cannot become markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {string} text
 * @param {string} tip
 * @param {() => void} onClick
 * @param {string} [name] What a screen reader says, if the text is only a sign.
 */
export function button(text, tip, onClick, name) {
  const made = element("button", "tv-button", text);
  made.type = "button";
  made.title = tip;
  if (name) made.setAttribute("aria-label", name);
  made.addEventListener("click", onClick);
  return made;
}

/**
 * Make a button with a drawn sign, since no font is sure to have it.
 * @param {string} outline An SVG path in a box of 16 by 16.
 * @param {string} name
 * @param {string} tip
 * @param {() => void} onClick
 */
export function iconButton(outline, name, tip, onClick) {
  const made = button("", tip, onClick, name);
  made.append(svg("svg", { viewBox: "0 0 16 16" }, svg("path", { d: outline })));
  made.classList.add("tv-sign");
  return made;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * Write only if it differs, since every write costs a layout.
 * @param {Element} target
 * @param {string} text
 */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** Give a function that says whether its argument differs from the last one. */
export function changeDetector() {
  let last = "";
  return (/** @type {unknown} */ value) => {
    const before = last;
    last = JSON.stringify(value);
    return last !== before;
  };
}

/** A canvas that fills its parent, is sharp on dense screens, and is drawn on in CSS pixels. */
export class Canvas {
  /** @param {() => void} [onResize] A canvas that is kept off the page has none, and is given its size. */
  constructor(onResize) {
    this.element = element("canvas");
    this.context = /** @type {CanvasRenderingContext2D} */ (this.element.getContext("2d", { alpha: false }));
    this.width = 0;
    this.height = 0;
    this.observer = new ResizeObserver(([entry]) => {
      this.width = entry.contentRect.width;
      this.height = entry.contentRect.height;
      onResize?.();
    });
    if (onResize) this.observer.observe(this.element);
  }

  get hasRoom() {
    return this.width >= 20 && this.height >= 20;
  }

  /**
   * Clear the canvas to a colour; an opaque one is quicker to show. Returns false if it has no room on the page.
   * @param {string} paper
   */
  begin(paper) {
    const { element: canvas, context, width, height } = this;
    if (!this.hasRoom) return false;
    const wide = Math.round(width * devicePixelRatio);
    const high = Math.round(height * devicePixelRatio);
    if (canvas.width !== wide || canvas.height !== high) Object.assign(canvas, { width: wide, height: high });
    context.setTransform(wide / width, 0, 0, high / height, 0, 0);
    context.globalAlpha = 1;
    context.fillStyle = paper;
    context.fillRect(0, 0, width, height);
    canvas.classList.add("tv-painted");
    context.lineCap = "round";
    context.textBaseline = "middle";
    return true;
  }

  /**
   * @param {{clientX: number, clientY: number}} event
   * @returns {import("./types.js").Point}
   */
  pointOf(event) {
    const box = this.element.getBoundingClientRect();
    return [
      ((event.clientX - box.left) * this.width) / box.width,
      ((event.clientY - box.top) * this.height) / box.height,
    ];
  }
}

/**
 * Read the colours and the type size that the style sheet gives an element.
 * @param {Element} target
 * @returns {import("./types.js").Theme}
 */
export function themeOf(target) {
  const style = getComputedStyle(target);
  const colour = (/** @type {string} */ name) => style.getPropertyValue(`--tv-${name}`).trim();
  return {
    ink: colour("ink") || "#222",
    muted: colour("muted") || "#666",
    paper: colour("paper") || "#fff",
    accent: colour("accent") || "#d55e00",
    family: style.fontFamily,
    em: Number.parseFloat(style.fontSize) || 14,
  };
}
