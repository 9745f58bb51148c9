// The tour's steps: one idea each, with something to do. The trees are the student's own from the first to the last.

import { hullArea } from "../solver/drawing.js";
import { skeletonsOf } from "../solver/skeletons.js";
import { cellBetween } from "../solver/space.js";
import { AB, ABC, AC, CD } from "./boards.js";

/** @import { Place } from "../types.js" */
/** @import { Stage } from "./stage.js" */

/**
 * @typedef {object} Step
 * @property {string} title
 * @property {string} idea
 * @property {string} task
 * @property {string} moral Takes the place of the task, once that is done.
 * @property {string} board One of those in `boards.js`.
 * @property {string} view What the solver draws.
 * @property {number} mostTrees A click adds a tree until there are so many. With 0, the trees cannot be touched.
 * @property {("tree" | "map" | "score")[]} beside
 * @property {(stage: Stage) => boolean} isDone
 * @property {(stage: Stage) => void} doIt
 * @property {string} [button] The name of the button that does the task, if the student is meant to press it.
 * @property {(stage: Stage) => Place} [ring] Where to look, while the task is open.
 */

/** Places are in the scene's units. */
export const FIRST_TREE = { cell: cellBetween(AB, ABC), x: 0.5, y: 0.4 };
const MOVED = { ...FIRST_TREE, x: 0.75, y: 0.6 };
const TURNED_OVER = { cell: cellBetween(ABC, AC), x: 0.5, y: 0.6 };
const FAR = { cell: cellBetween(AB, CD), x: 0.87, y: 0.4 };
const THIRD = { ...FIRST_TREE, x: 0.55, y: 0.75 };
const MIDDLE = { ...FIRST_TREE, x: 0.25, y: 0.28 };
const CROWD = 7;

/** @type {(trees: Place[], cell: number) => boolean} */
const anyIn = (trees, cell) => trees.some((tree) => tree.cell === cell && tree.x > 0 && tree.y > 0);

/**
 * Give the area that the second round adds to a hull.
 * @param {Place[]} trees
 */
function secondRound(trees) {
  const [, first, second] = skeletonsOf(trees);
  return second ? hullArea(second.hull) - hullArea(first.hull) : 0;
}

/**
 * Find the place on the third page at which the last tree makes the second round add most.
 * @param {Stage} stage
 */
function bestOnThirdPage({ trees: [first, second], thirdPage: cell }) {
  const places = [0.3, 0.6, 0.85].flatMap((x) => [0.3, 0.5, 0.7].map((y) => ({ cell, x, y })));
  const gains = places.map((place) => secondRound([first, second, place]));
  return places[gains.indexOf(Math.max(...gains))];
}

/** @type {(stage: Stage) => boolean} */
const needsSecondRound = ({ trees, thirdPage }) => anyIn(trees, thirdPage) && secondRound(trees) > 0.01;

/** @type {Step[]} */
export const STEPS = [
  {
    title: "A tree is a point",
    idea: "A tree shows how species are related. This one joins four, A to D. Its two inner edges are orange: each is the time for which a group had one ancestor of its own. So two lengths describe it.",
    task: "Drag the dot, and watch the tree.",
    moral:
      "The dot is the tree: its coordinates are the two lengths. All the trees of this shape fill one quadrant, or sheet.",
    board: "sheet",
    view: "trees",
    mostTrees: 1,
    beside: ["tree"],
    ring: ({ trees }) => trees[0],
    isDone: ({ trees: [{ x, y }] }) => Math.hypot(x - FIRST_TREE.x, y - FIRST_TREE.y) > 0.05,
    doIt: (stage) => stage.put(0, MOVED),
  },
  {
    title: "Shrink an edge, and three shapes meet",
    idea: "On the upright axis the edge AB has shrunk to nothing, and A, B and C split at once. Any two of the three can then come out as the closest pair.",
    task: "Drag the dot across the upright axis, to the ring.",
    moral: "The tree has another shape now. Three sheets meet at every axis, like three pages at the spine of a book.",
    board: "book",
    view: "trees",
    mostTrees: 1,
    beside: ["tree"],
    ring: () => TURNED_OVER,
    isDone: ({ trees }) => trees[0].cell !== FIRST_TREE.cell && anyIn(trees, trees[0].cell),
    doIt: (stage) => stage.put(0, TURNED_OVER),
  },
  {
    title: "The sheets glue into one space",
    idea: "A tree on four species can have 15 shapes. Glue their 15 sheets together, three at each axis, and you have tree space, T4. At its centre, the origin, both edges have length 0.",
    task: "Drag to turn it. Point at a sheet to see its trees.",
    moral:
      "Every point of this object is one tree. The small map shows the gluing: a corner for each axis, and a line for each sheet.",
    board: "whole",
    view: "trees",
    mostTrees: 0,
    beside: ["tree", "map"],
    isDone: ({ viewpoint }) => viewpoint.camera.turn[3] < 0.995,
    doIt: (stage) => stage.turnALittle(),
  },
  {
    title: "The shortest path between two trees",
    idea: "Three sheets in a row can be laid flat, where lengths are true. The fourth corner is empty, because no tree has both of the edges beside it.",
    task: "Put a second tree in the ring: click there, or drag it there.",
    moral:
      "The line from P to Q is the shortest path, or geodesic. It is straight, unless it would cross the empty corner: then it bends at the origin. Drag a tree to see both.",
    board: "flat",
    view: "geodesic",
    mostTrees: 2,
    beside: ["tree"],
    ring: () => FAR,
    isDone: ({ trees }) => anyIn(trees.slice(1), FAR.cell),
    doIt: (stage) => stage.put(1, FAR),
  },
  {
    title: "In a plane, a hull takes one round",
    idea: "The convex hull of some trees is the least set that holds them, and the geodesic between any two of its own points. To build it, join every two trees, mark where the paths cross an axis, and fill in between the marks. That is one round.",
    task: "Click in the ring to add a third tree.",
    moral:
      "On flat sheets one round is enough. The three paths fence in a triangle, the marks lie on that fence, and so no path from a mark can leave the blue.",
    board: "flat",
    view: "hull",
    mostTrees: 3,
    beside: [],
    ring: () => THIRD,
    isDone: ({ trees }) => trees.length === 3,
    doIt: (stage) => stage.put(2, THIRD),
  },
  {
    title: "A third page spoils that",
    idea: "Tree space is not flat. Here is the third page at the upright axis, standing out towards you. The blue is still what one round gives.",
    task: "Drag the newest tree across the upright axis, to the ring.",
    moral:
      "The path between the two trees on the left made a mark on the upright axis. But that mark lies on the right-hand page too. From there it has a new path, the red one, which leaves the blue.",
    board: "pages",
    view: "hull",
    mostTrees: 3,
    beside: [],
    ring: bestOnThirdPage,
    isDone: needsSecondRound,
    doIt(stage) {
      stage.put(2, bestOnThirdPage(stage));
      if (needsSecondRound(stage)) return;
      // The first two trees leave the third no room.
      stage.put(0, { ...TURNED_OVER, cell: stage.flatPage });
      stage.put(1, FAR);
      stage.put(2, bestOnThirdPage(stage));
    },
  },
  {
    title: "So the hull has to grow",
    idea: "A convex set must hold that red path too. So we go round again, and this time join the marks as well as the trees.",
    task: "Press Another round.",
    moral:
      "The orange part is new. New marks can have new geodesics in their turn, so the rounds go on until one adds nothing.",
    board: "pages",
    view: "hull",
    mostTrees: 3,
    beside: [],
    button: "Another round",
    isDone: ({ rounds }) => rounds > 1,
    doIt: (stage) => stage.change({ rounds: 2 }),
  },
  {
    title: "A sample of trees",
    idea: "Different genes of the same species give different trees. From such a sample we want a density: a function that is high where trees are likely, and whose integral over the space is 1.",
    task: "The next picture needs a flat floor, so drag the tree on the third page back to the right. Then click round the ring until there are seven trees.",
    moral:
      "With no tree outside the blue hull, probability there would be wasted, so the density is 0 there. What is left is to choose its shape.",
    board: "pages",
    view: "outline",
    mostTrees: 12,
    beside: [],
    ring: () => MIDDLE,
    isDone: ({ trees, thirdPage, picture }) =>
      trees.length >= CROWD && !anyIn(trees, thirdPage) && picture?.logLikelihood != null,
    doIt(stage) {
      for (const [row, tree] of stage.trees.entries()) if (tree.cell === stage.thirdPage) stage.put(row, THIRD);
      do {
        const row = stage.trees.length;
        stage.put(row, { ...MIDDLE, x: MIDDLE.x + 0.1 * Math.cos(1.6 * row), y: MIDDLE.y + 0.1 * Math.sin(1.6 * row) });
      } while (stage.trees.length < CROWD);
    },
  },
  {
    title: "A tent over the trees",
    idea: "Stand a pole on each tree, and pull a cloth tight over them. This tent never sags: it is concave. Read its height as the logarithm of a density. Such a density is called log-concave, as the bell curve is. It has only one peak, so it cannot just spike at each tree.",
    task: "Drag the ringed dot upwards, to raise its pole.",
    moral: "The rest of the tent sank. The density's integral must stay 1, so what one place gains, the others lose.",
    board: "tent",
    view: "tent",
    mostTrees: 0,
    beside: [],
    ring: ({ trees }) => trees[trees.length - 1],
    isDone: ({ poles }) => poles.some((pole) => Math.abs(pole - poles[0]) > 0.1),
    doIt: (stage) => stage.change({ poles: [...stage.poles.slice(0, -1), stage.poles[0] + 1] }),
  },
  {
    title: "The most likely tent",
    idea: "A good density is high at the trees that we saw. The likelihood is the product of its values at those trees. Its logarithm, divided by the number of trees, is the score below: the tent's mean height at your trees.",
    task: "Move poles to raise your score; one that is under the cloth does nothing. Then let the solver try.",
    moral:
      "No tent scores higher. This is the maximum likelihood estimate, or MLE: of all log-concave densities, the one under which your trees are most likely.",
    board: "tent",
    view: "tent",
    mostTrees: 0,
    beside: ["score"],
    button: "Let the solver try",
    isDone: ({ ownScore }) => ownScore !== null,
    doIt: (stage) => stage.change({ ownScore: stage.picture?.logLikelihood ?? Number.NEGATIVE_INFINITY }),
  },
  {
    title: "The MLE on the whole space",
    idea: "Here is that tent on all of T4, with colour for its height, on a scale that fits it: yellow is high, and purple is low.",
    task: "",
    moral:
      "Drag a tree, or click any sheet to add one. The hull and the MLE follow at once. A lone tree at the end of a thin arm can get a high density, since there is little area to pay for.",
    board: "whole",
    view: "density",
    mostTrees: 200,
    beside: ["tree", "map"],
    isDone: () => true,
    doIt() {},
  },
];
