// Keeps the browser's address and a page's trees in step, both ways.

/** @import { OfflineHost } from "../host/offline.js" */
/** @import { Page } from "../host/page.js" */
/** @import { World } from "../world.js" */

/** Browsers ignore a page that changes its address too often: Safari after 100 times in 30 seconds. */
const MOST_AT_ONCE = 20;
const PACE_MS = 400;

/** @type {(page: Page, host: OfflineHost) => string} This page's address, with the trees that are on show. */
export const linkTo = (page, host) => location.href.split("#")[0] + page.addressOf(host.state);

/**
 * Give a function that has `write` called at once, or as soon as the browser would allow.
 * @param {() => void} write
 */
function paced(write) {
  let [due, timer] = [0, 0];
  return function ask() {
    const now = performance.now();
    const wait = due - now - MOST_AT_ONCE * PACE_MS;
    clearTimeout(timer);
    if (wait > 0) timer = setTimeout(ask, wait);
    else {
      due = Math.max(due, now) + PACE_MS;
      write();
    }
  };
}

/**
 * @param {Page} page
 * @param {OfflineHost} host
 * @param {World} world
 */
export function followAddress(page, host, world) {
  const write = paced(() => {
    try {
      history.replaceState(null, "", linkTo(page, host));
    } catch {
      // A sandboxed frame may not change its address. Copy link works all the same.
    }
  });
  host.listeners.add((before, { type }) => {
    const { document, view, isDragging } = host.state;
    const hasChanged = document !== before.document || view !== before.view || before.isDragging;
    if (hasChanged && !isDragging && type !== "address") write();
  });
  const open = () => world.act({ type: "address", address: location.hash });
  addEventListener("hashchange", open);
  open();
}
