// The entry for anywidget: one `World` for each model, shown in as many views as the notebook has of it.

import { keepOverReload } from "./keeping.js";
import { Link } from "./link.js";
import { show } from "./parts.js";
import { World } from "./world.js";

/**
 * @typedef {object} Model The part of anywidget's model that is used.
 * @property {(name: string) => any} get
 * @property {(event: string, listener: (...args: any[]) => void) => void} on
 * @property {(message: object) => void} send
 */

const PARTS = ["setting", "titles", "trees", "scene", "heard"];

/** @param {Model} model */
function partsOf(model) {
  return Object.fromEntries(PARTS.map((name) => [name, model.get(name)]));
}

export function widget() {
  /** @type {World} */
  let world;
  return {
    /** @param {{model: Model}} context */
    initialize({ model }) {
      const link = new Link((message) => {
        try {
          model.send(message);
        } catch {
          // The kernel has gone. The act stays unanswered, and the page says so.
        }
      });
      /** The traits of one frame change together, and are taken together. */
      const receive = () => {
        const parts = partsOf(model);
        if (!parts.scene.layers) return; // a lone panel is made a moment before its first scene
        if (!world) world = new World(link, parts);
        else if (PARTS.some((name) => parts[name] !== world.parts[name])) world.receive(parts);
      };
      for (const name of PARTS) model.on(`change:${name}`, receive);
      receive();
    },

    /** @param {{model: Model, el: HTMLElement}} context */
    render({ model, el }) {
      const closing = new AbortController();
      const { signal } = closing;
      show(world, el, model.get("panel"), signal, (root) => {
        // The controls talk to the kernel by themselves. This finds out whether it is listening.
        const ping = (/** @type {Event} */ { target }) =>
          target instanceof Element &&
          target.matches(".jupyter-button, .jupyter-button *") &&
          world.act({ type: "ping" });
        root.addEventListener("click", ping, { signal });
        if (!root.matches("body[data-voila] .tv-app")) return;
        root.classList.add("tv-fills");
        model.on("msg:custom", keepOverReload(world));
      });
      world.act({ type: "hello" });
      return () => closing.abort();
    },
  };
}
