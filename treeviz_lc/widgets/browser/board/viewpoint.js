// A board's camera. The browser owns it. The main board's is also told to the kernel, for saves and other displays.

import { holds } from "../maths/layout.js";
import { chain, NO_TURN, turnAbout } from "../maths/turns.js";

/** @import { World } from "../world.js" */
/** @import { Camera, Layout, Point } from "../types.js" */

const LEAST_ZOOM = 1e-3;
const MOST_ZOOM = 1e5;

/**
 * A panel of its own goes home when this changes: for new trees, and to face a geodesic that has been unfolded.
 * @param {World} world
 */
function subjectOf(world) {
  return [world.scene.generation, world.boardNamed("whole")?.folded?.rays[0].direction].join();
}

export class Viewpoint {
  /**
   * @param {World} world
   * @param {boolean} isShared
   */
  constructor(world, isShared) {
    this.world = world;
    this.isShared = isShared;
    /** @type {Camera} */
    this.camera = isShared ? world.scene.camera : { ...world.scene.camera, zoom: 1, pan: [0, 0] };
    this.heard = JSON.stringify(world.scene.camera);
    this.subject = subjectOf(world);
    /** Counts every move. */
    this.version = 0;
    /** Counts the moves that should be animated. */
    this.jumps = 0;
  }

  /** Follow the kernel, unless it is only repeating what it was told or has yet to hear the latest. */
  follow() {
    const { scene, link } = this.world;
    if (!this.isShared && subjectOf(this.world) !== this.subject) this.goHome();
    this.subject = subjectOf(this.world);
    const heard = JSON.stringify(scene.camera);
    if (!this.isShared || heard === this.heard) return;
    this.heard = heard;
    if (link.pending.some(({ act }) => act.type === "camera" || act.type === "board")) return;
    const [own, told] = [this.camera, scene.camera].map(({ zoom, pan, turn }) => JSON.stringify([zoom, pan, turn]));
    if (own !== told) this.jumps += 1;
    this.camera = scene.camera;
    this.version += 1;
  }

  /** @param {Partial<Camera>} changes */
  move(changes) {
    this.camera = { ...this.camera, ...changes };
    this.version += 1;
    if (this.isShared) this.world.act({ type: "camera", camera: this.camera });
    else this.world.refresh();
  }

  /** Take back any zoom and pan. */
  unzoom() {
    this.jumps += 1;
    this.move({ zoom: 1, pan: [0, 0] });
  }

  /** Go back to the first view. On the whole board, the kernel chooses that anew for the trees as they are now. */
  goHome() {
    this.camera = { ...this.camera, turn: NO_TURN };
    this.unzoom();
    if (this.isShared && this.world.boardName === "whole") this.world.act({ type: "home" });
  }

  /**
   * Drag the board by some pixels: one in three dimensions turns, and the others slide.
   * @param {Layout} layout
   * @param {Point} shift
   */
  drag({ board, scale }, [dx, dy]) {
    const { pan, azimuth, elevation, turn } = this.camera;
    if (board.name === "whole") this.move({ turn: chain(turn, turnAbout([dy, dx, 0], Math.hypot(dx, dy) / 200)) });
    else if (board.kind === "solid" || board.kind === "sheets")
      this.move({ azimuth: azimuth + dx / 120, elevation: Math.min(Math.max(elevation + dy / 180, 0.05), 1.5) });
    if (board.kind === "plane") this.move({ pan: [pan[0] - dx / scale, pan[1] + dy / scale] });
    if (board.kind === "graph") this.move({ pan: [pan[0] - dx / scale, 0] });
  }

  /**
   * Magnify, keeping one pixel where it is: by default the origin, where real trees crowd.
   * @param {Layout} layout
   * @param {number} factor
   * @param {Point} [about]
   */
  zoom({ board, frame, scale, toScreen, camera }, factor, about) {
    if (board.kind === "map") return;
    const { pan, zoom } = this.camera;
    const wanted = Math.min(Math.max(zoom * factor, LEAST_ZOOM), MOST_ZOOM);
    const middle = [(frame.left + frame.right) / 2, (frame.top + frame.bottom) / 2];
    const origin = toScreen([0, 0, 0]);
    const [x, y] = board.kind === "grid" ? middle : (about ?? (holds(frame, origin) ? origin : middle));
    const shrink = (camera.zoom / scale) * (1 / zoom - 1 / wanted); // the layout can be a few wheel events old
    if (!about) this.jumps += 1;
    if (board.kind === "sheets") return this.move({ zoom: wanted });
    this.move({
      zoom: wanted,
      pan: [pan[0] + (x - middle[0]) * shrink, board.kind === "graph" ? 0 : pan[1] - (y - middle[1]) * shrink],
    });
  }
}
