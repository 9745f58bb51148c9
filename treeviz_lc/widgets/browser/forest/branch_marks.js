// The marks on a guide tree's inner branches: their three shares, their words, and the keys that go between them.

import { svg } from "../dom.js";

/** @import { Shape, drawPhylogeny } from "./phylogeny.js" */
/**
 * @typedef {object} Branch
 * @property {number} node The node under it.
 * @property {number[]} shares
 * @property {string} words
 * @property {number[]} neighbours The nodes of the branches that make a T4 with it.
 */
/** @typedef {Shape & {title: string, branches: Branch[], asymmetric: number[]}} Guide
 *   Its branches come most contested first. `asymmetric` has nodes, with the strongest evidence first. */

/** This many of the most contested branches carry their rank. */
const RANKED = 3;

export class BranchMarks {
  /**
   * @param {Guide} guide
   * @param {ReturnType<typeof drawPhylogeny>} drawn
   * @param {(branch: Branch, isAdded: boolean) => void} onChoose
   * @param {(branch: Branch | null, mark: Element) => void} onPoint
   */
  constructor(guide, { picture, xs, ys, line }, onChoose, onPoint) {
    const height = Math.min(0.62 * line, 12);
    this.marks = guide.branches.map((branch, rank) => {
      const left = xs[guide.parents[branch.node]] + 1.5;
      const width = xs[branch.node] - left - 1.5;
      const y = ys[branch.node];
      const box = { x: left, y: y - height / 2, width, height };
      const mark = picture.appendChild(svg("g", { class: "tv-branch", role: "button", "aria-label": branch.words }));
      mark.tabIndex = rank ? -1 : 0;
      mark.append(svg("rect", { class: "tv-reach", x: left - 2, y: y - line / 2, width: width + 4, height: line }));
      mark.append(svg("rect", { class: "tv-uncounted", ...box }));
      let x = left;
      branch.shares.forEach((share, i) => {
        mark.append(svg("rect", { ...box, class: `tv-share-${i + 1}`, x, width: share * width }));
        x += share * width;
      });
      mark.append(svg("rect", { class: "tv-rim", x: left - 1, y: box.y - 1, width: width + 2, height: height + 2 }));
      const isRanked = rank < RANKED && branch.shares[1] + branch.shares[2] > 0;
      const signs = `${isRanked ? rank + 1 : ""}${guide.asymmetric.includes(branch.node) ? "≠" : ""}`;
      if (signs) picture.append(svg("text", { class: "tv-rank", x: left + width / 2, y: box.y - 3 }, signs));
      mark.addEventListener("click", (event) => onChoose(branch, event.shiftKey));
      for (const name of ["pointerenter", "focus"]) mark.addEventListener(name, () => onPoint(branch, mark));
      for (const name of ["pointerleave", "blur"]) mark.addEventListener(name, () => onPoint(null, mark));
      mark.addEventListener("keydown", (event) => {
        if (event.ctrlKey || event.metaKey || event.altKey) return;
        if (event.key === "Enter" || event.key === " ") onChoose(branch, event.shiftKey);
        else if (!this.step(rank, event.key)) return;
        event.preventDefault();
      });
      return { branch, mark, y };
    });
  }

  /**
   * Move the focus down or up the picture, or to the next or previous in rank. Says whether the key is one of those.
   * @param {number} rank
   * @param {string} key
   */
  step(rank, key) {
    const step = { ArrowDown: 1, ArrowRight: 1, n: 1, ArrowUp: -1, ArrowLeft: -1, p: -1 }[key];
    if (!step) return false;
    const from = this.marks[rank];
    const order = key.startsWith("Arrow") ? [...this.marks].sort((one, other) => one.y - other.y) : this.marks;
    const { mark } = order[(order.indexOf(from) + step + order.length) % order.length];
    for (const other of this.marks) other.mark.tabIndex = other.mark === mark ? 0 : -1;
    mark.focus();
    return true;
  }

  /**
   * @param {number[]} chosen
   * @param {number[]} offered
   */
  show(chosen, offered) {
    for (const { branch, mark } of this.marks) {
      mark.setAttribute("aria-pressed", String(chosen.includes(branch.node)));
      mark.classList.toggle("tv-offered", offered.includes(branch.node));
    }
  }
}
