// A board's camera. The main board's is part of the host's state, for saves and other displays. Any other is its own.

import { UNZOOMED } from "../host/apply.js";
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
    this.camera = isShared ? world.state.camera : { ...world.state.camera, ...UNZOOMED };
    this.subject = subjectOf(world);
    /** Counts every move. */
    this.version = 0;
    /** Counts the moves that should be animated. */
    this.jumps = 0;
  }

  /** Follow what something else has done to the camera, such as a step of a story or an undo. */
  follow() {
    const { camera } = this.world.state;
    if (!this.isShared && subjectOf(this.world) !== this.subject) this.goHome();
    this.subject = subjectOf(this.world);
    if (!this.isShared || camera === this.camera) return;
    const [own, told] = [this.camera, camera].map(({ zoom, pan, turn }) => JSON.stringify([zoom, pan, turn]));
    if (own !== told) this.jumps += 1;
    if (own !== told || camera.azimuth !== this.camera.azimuth || camera.elevation !== this.camera.elevation)
      this.version += 1;
    this.camera = camera;
  }

  /** @param {Partial<Camera>} changes */
  move(changes) {
    const camera = { ...this.camera, ...changes };
    if (this.isShared) this.world.act({ type: "camera", camera });
    this.camera = this.isShared ? this.world.state.camera : camera;
    this.version += 1;
    this.world.refresh();
  }

  /** Go back to the first view. On the whole board, the kernel chooses that anew for the trees as they are now. */
  goHome() {
    this.jumps += 1;
    this.move({ ...UNZOOMED, turn: NO_TURN });
    if (this.isShared && this.world.board.name === "whole") this.world.act({ type: "home" });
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
