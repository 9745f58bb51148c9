// The entry for the panel of a forest: its guide tree with the branches marked, or the selected dot's whole gene tree.

import { button, element, setText, svg, themeOf } from "../dom.js";
import { BranchMarks } from "./branch_marks.js";
import { drawPhylogeny, spaced } from "./phylogeny.js";

/** @import { Branch, Guide } from "./branch_marks.js" */
/** @import { Shape } from "./phylogeny.js" */
/** @import { Model } from "../widget.js" */
/** @typedef {{branches: number[], letters: [string, string][], rule: string}} Chosen `letters` pairs tips with taxa. */

const NOT_ADJACENT = "T4 needs two branches that meet. Choose one with a dashed rim.";

function legend() {
  const entry = (/** @type {number} */ share, /** @type {string} */ text) =>
    element("span", "", element("i", `tv-share-${share}`), text);
  const entries = [entry(1, "agree"), entry(2, ""), entry(3, "the other two")];
  const made = element(
    "div",
    "tv-forest-key",
    "Trees:",
    ...entries,
    element("span", "", element("b", "", "1"), " most contested"),
    element("span", "", element("b", "", "≠"), " asymmetric"),
  );
  made.title = "Each bar shows how the trees divide among the three ways to join the four groups round its branch";
  return made;
}

class ForestPanel {
  /** @param {Model} model The traits of page/forest_panel.py. */
  constructor(model) {
    this.model = model;
    /** @type {number[]} The chosen branches, which run ahead of the kernel's. */
    this.nodes = [];
    this.isAdding = false;
    this.showsGene = false;
    this.remark = "";
    /** @type {BranchMarks | null} */
    this.marks = null;
    /** @type {Map<string, SVGElement>} */
    this.labels = new Map();

    this.guideTab = button("", "The tree whose branches can be opened", () => this.turnTo(false));
    this.geneTab = button("", "The selected dot's whole gene tree", () => this.turnTo(true));
    this.search = element("input");
    Object.assign(this.search, { type: "search", placeholder: "Search tips", ariaLabel: "Search tips" });
    this.search.addEventListener("input", () => this.find());
    this.search.addEventListener("keydown", ({ key }) => key === "Enter" && this.pick(this.matches()[0]));
    this.contested = button("Most contested", "Open the branch on which the trees disagree most", () =>
      this.open(this.guide.branches[0].node),
    );
    this.asymmetric = button("Most asymmetric", "Open the branch whose two rivals are most unequal", () =>
      this.open(this.guide.asymmetric[0]),
    );
    this.adder = button("Add a branch", "Add an adjacent branch, for T4 (or Shift-click it)", () => {
      this.isAdding = !this.isAdding;
      this.turnTo(false);
    });
    const taxa = button("Taxa…", "Pick tips or groups by hand, change the rule, or collapse edges", () =>
      model.send({ type: "taxa" }),
    );
    this.scroller = element("div", "tv-phylogeny");
    this.key = legend();
    this.words = element("div", "tv-forest-words");
    this.words.setAttribute("aria-live", "polite");
    this.tip = element("div", "tv-tip");
    this.element = element(
      "div",
      "tv-forest",
      element("div", "tv-forest-bar", this.guideTab, this.geneTab, this.search),
      element("div", "tv-forest-bar tv-forest-acts", this.asymmetric, this.contested, this.adder, taxa),
      this.scroller,
      this.key,
      this.words,
      this.tip,
    );
    this.resizing = new ResizeObserver(() => this.draw());
    this.resizing.observe(this.element);
  }

  /** @returns {Guide} */
  get guide() {
    return this.model.get("guide");
  }

  /** @returns {(Shape & {title: string, name: string}) | null} */
  get gene() {
    return this.model.get("gene");
  }

  /** @returns {Chosen} */
  get chosen() {
    return this.model.get("chosen");
  }

  /** @param {boolean} showsGene */
  turnTo(showsGene) {
    const isOther = showsGene !== this.showsGene;
    this.showsGene = showsGene;
    if (isOther) this.draw();
    else this.update();
  }

  /**
   * @param {Branch} branch
   * @param {boolean} isAdded
   */
  choose({ node, neighbours }, isAdded) {
    const wantsPair = (isAdded || this.isAdding) && this.nodes.length > 0;
    const partner = this.nodes.find((other) => neighbours.includes(other));
    if (wantsPair && partner === undefined) {
      this.remark = NOT_ADJACENT;
      this.isAdding = true;
    } else {
      this.nodes = wantsPair && partner !== undefined ? [partner, node] : [node];
      this.remark = "";
      this.isAdding = false;
      this.model.send({ type: "branches", nodes: this.nodes });
    }
    this.update();
  }

  /** @param {number} node */
  open(node) {
    const rank = this.guide.branches.findIndex((branch) => branch.node === node);
    this.turnTo(false);
    this.choose(this.guide.branches[rank], false);
    this.marks?.marks[rank].mark.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  /** @param {string | undefined} tip */
  pick(tip) {
    if (tip) this.model.send({ type: "tip", tip });
  }

  matches() {
    const wanted = spaced(this.search.value).trim().toLowerCase();
    return [...this.labels.keys()].filter((tip) => wanted && spaced(tip).toLowerCase().includes(wanted));
  }

  find() {
    this.update();
    this.labels.get(this.matches()[0])?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  /**
   * @param {Branch | null} branch
   * @param {Element} mark
   */
  point(branch, mark) {
    setText(this.tip, branch?.words ?? "");
    const panel = this.element.getBoundingClientRect();
    const { top, bottom } = mark.getBoundingClientRect();
    const height = this.tip.offsetHeight;
    const y = bottom + height + 20 < panel.bottom ? bottom + 20 : top - height - 20;
    this.tip.style.transform = `translate(4px, ${Math.round(y - panel.top)}px)`;
  }

  draw() {
    this.element.hidden = !this.guide;
    if (!this.guide) return;
    const shape = (this.showsGene && this.gene) || this.guide;
    this.update(); // the words under the picture decide how much room it has
    const { scroller } = this;
    const room = { width: scroller.clientWidth, height: scroller.clientHeight, em: themeOf(this.element).em };
    const drawn = drawPhylogeny(shape, room);
    drawn.picture.setAttribute("role", "group");
    drawn.picture.setAttribute("aria-label", shape.title);
    this.labels = drawn.labels;
    for (const [tip, label] of this.labels) {
      label.append(svg("tspan", { dx: 4 }));
      label.addEventListener("click", () => this.pick(tip));
    }
    const focused = this.marks?.marks.findIndex(({ mark }) => mark === document.activeElement) ?? -1;
    this.marks =
      shape === this.guide ? new BranchMarks(this.guide, drawn, this.choose.bind(this), this.point.bind(this)) : null;
    setText(this.tip, "");
    scroller.replaceChildren(drawn.picture);
    this.marks?.marks[focused]?.mark.focus({ preventScroll: true });
    this.update();
  }

  sentence() {
    if (this.showsGene && this.gene) return this.gene.name;
    if (this.isAdding) return this.remark || "Click a branch with a dashed rim.";
    if (this.search.value.trim()) return `Tips found: ${this.matches().length}. Click one to pick it.`;
    if (this.guide.branches.length === 0)
      return "There are too few tips for a marked branch, or too many to scan. Pick them under Taxa…";
    return this.chosen.rule;
  }

  update() {
    const { guide, gene, nodes } = this;
    if (!guide) return;
    setText(this.guideTab, guide.title);
    setText(this.geneTab, gene?.title ?? "");
    this.geneTab.hidden = !gene;
    this.guideTab.ariaPressed = String(!this.showsGene);
    this.geneTab.ariaPressed = String(this.showsGene);
    this.adder.ariaPressed = String(this.isAdding);
    const offered = guide.branches.flatMap(({ node, neighbours }) => (nodes.includes(node) ? neighbours : []));
    this.adder.disabled = offered.length === 0;
    this.contested.disabled = guide.branches.length === 0;
    this.asymmetric.hidden = guide.asymmetric.length === 0;
    this.key.lastElementChild?.toggleAttribute("hidden", guide.asymmetric.length === 0);
    this.key.hidden = this.showsGene;
    this.marks?.show(nodes, this.isAdding ? offered : []);
    const letters = new Map(this.chosen.letters);
    const found = new Set(this.matches());
    for (const [tip, label] of this.labels) {
      label.dataset.taxon = letters.get(tip) ?? "";
      label.classList.toggle("tv-found", found.has(tip));
      if (label.lastElementChild) setText(label.lastElementChild, letters.get(tip) ?? "");
    }
    setText(this.words, this.sentence());
  }

  takeChoice() {
    this.nodes = this.chosen.branches;
    this.isAdding = false;
    this.remark = "";
    this.update();
  }

  takeGene() {
    this.showsGene = Boolean(this.gene);
    this.draw();
  }
}

export function forestWidget() {
  return {
    /** @param {{model: Model, el: HTMLElement}} context */
    render({ model, el }) {
      const panel = new ForestPanel(model);
      el.append(panel.element);
      model.on("change:guide", () => panel.draw());
      model.on("change:chosen", () => panel.takeChoice());
      model.on("change:n_refused", () => panel.takeChoice());
      model.on("change:gene", () => panel.takeGene());
      panel.takeChoice();
      panel.takeGene();
      return () => panel.resizing.disconnect();
    },
  };
}
