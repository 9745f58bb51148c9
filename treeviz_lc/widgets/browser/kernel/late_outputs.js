// Brings back an output that JupyterLab gave up on during a reload, and that would stay a still picture.
//
// JupyterLab waits two seconds for a widget's model. On a slow machine that time can run out while the page is busy
// loading the very model, and it then says "model not found" and never looks again.

/**
 * @typedef {object} Manager The part of ipywidgets' manager that is used.
 * @property {(id: string) => boolean} [has_model]
 * @property {(id: string) => Promise<unknown>} get_model
 * @property {(model: unknown) => Promise<{luminoWidget: any}>} create_view
 */

const WATCH_MS = 1000;

/**
 * @param {Manager} manager
 * @param {HTMLElement} style The style that holds a still picture; see widgets/still_picture.py.
 */
async function revive(manager, style) {
  const id = style.dataset.widget ?? "";
  const output = style.closest(".jp-OutputArea-child")?.nextElementSibling?.querySelector(".jp-OutputArea-output");
  const hasFailed = output?.childElementCount === 0 && output.textContent?.includes("model not found");
  if (!hasFailed || !manager.has_model?.(id)) return;
  output.textContent = "";
  const { luminoWidget } = await manager.create_view(await manager.get_model(id));
  luminoWidget.constructor.attach(luminoWidget, output);
}

/**
 * Keep looking, since a long notebook puts its cells on the page late. Returns a function that stops this.
 * @param {Manager} manager
 */
export function showLateOutputs(manager) {
  const timer = setInterval(() => {
    for (const style of document.querySelectorAll("style")) if (style.dataset.widget) revive(manager, style);
  }, WATCH_MS);
  return () => clearInterval(timer);
}
