// The top row of a page that can be edited: its views, Clear, Copy link, and undo.

import { historyButtons } from "../board/main_board.js";
import { button, element, setText } from "../dom.js";
import { VIEWS } from "../solver/views.js";
import { linkTo } from "./address_bar.js";

/** @import { OfflineHost } from "../host/offline.js" */
/** @import { Page } from "../host/page.js" */
/** @import { World } from "../world.js" */

const COPIED_MS = 2000;

/**
 * Put a field's text on the clipboard, and say whether that worked. A frame is often denied the newer way.
 * @param {HTMLInputElement} field
 */
async function copyFrom(field) {
  field.select();
  if (document.execCommand("copy")) return true;
  return navigator.clipboard?.writeText(field.value).then(
    () => true,
    () => false,
  );
}

/**
 * Make the button that copies a link. If the browser forbids that, the link is left selected in a field.
 * @param {() => string} linkOf
 */
function linkButton(linkOf) {
  const field = Object.assign(element("input", "tv-link"), { readOnly: true, hidden: true, ariaLabel: "Link" });
  field.addEventListener("blur", () => field.toggleAttribute("hidden", true));
  const copy = button("Copy link", "Copy an address that opens these trees", async () => {
    Object.assign(field, { value: linkOf(), hidden: false }).focus();
    if (!(await copyFrom(field))) return;
    copy.focus();
    setText(copy, "Copied");
    setTimeout(() => setText(copy, "Copy link"), COPIED_MS);
  });
  copy.classList.add("tv-copy");
  return [copy, field];
}

/**
 * @param {Page} page
 * @param {OfflineHost} host
 * @param {World} world
 */
export function toolbar(page, host, world) {
  const tabs = page.tabs.map((name) =>
    button(name[0].toUpperCase() + name.slice(1), VIEWS[name]?.tip ?? "The view that this page was made from", () =>
      world.act({ type: "view", name }),
    ),
  );
  const clear = button("Clear", "Remove every tree; Undo brings them back", () =>
    world.act({ type: "erase", rows: [...world.trees.keys()] }),
  );
  const link = linkButton(() => linkTo(page, host));
  const [undo, redo] = historyButtons(world);
  const tools = element("div", "tv-tools", clear, ...link, undo, redo);
  return {
    element: element("div", "tv-views", element("div", "tv-tools", ...tabs), tools),
    update() {
      const { view, past, future } = host.state;
      for (const [i, tab] of tabs.entries()) tab.ariaPressed = String(page.tabs[i] === view);
      clear.disabled = !world.allows("erase") || world.count === 0;
      undo.disabled = !world.allows("undo") || past.length === 0;
      redo.disabled = !world.allows("redo") || future.length === 0;
    },
  };
}
