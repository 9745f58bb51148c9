// The link to the kernel. Acts wait here until it has heard them, so the page can show their effect at once.

/** @import { Act } from "../types.js" */

/** In a drag, moves are merged while this many are unanswered. */
const MOVES_IN_FLIGHT = 3;
/** An answer takes a few frames, so that would starve the kernel. One more goes out this often, up to a limit. */
const MOVE_MS = 22;
const MOST_IN_FLIGHT = 8;
/** The kernel needs the camera only for saves and exports, so it hears of it once it has come to rest. */
const CAMERA_REST_MS = 250;
const PATIENCE_MS = 1500;
/** While the browser draws its own fit, the kernel needs a drag's moves only this often. Each costs the page time. */
const OWN_FIT_MS = 300;

export class Link {
  /** @param {((message: object) => void) | null} post Null on an exported page, which has no kernel. */
  constructor(post) {
    this.post = post;
    this.tab = Math.random().toString(36).slice(2);
    this.count = 0;
    /** @type {{act: Act, number: number, sentAt: number | null}[]} */
    this.pending = [];
    this.lastSentAt = 0;
    this.timer = 0;
    this.hasOwnFit = false;
  }

  /** @param {Act} act */
  send(act, hasOwnFit = false) {
    this.hasOwnFit = hasOwnFit;
    const last = this.pending.at(-1);
    const canMerge = act.type === "camera" || act.isDragging;
    if (canMerge && last && last.sentAt === null && last.act.type === act.type) last.act = act;
    else this.pending.push({ act, number: ++this.count, sentAt: null });
    if (act.type === "camera") this.flushAfter(CAMERA_REST_MS);
    else this.flush();
  }

  /** @param {number} delay */
  flushAfter(delay) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.flush(), delay);
  }

  flush() {
    if (!this.post) return;
    const now = performance.now();
    for (const entry of this.pending.filter(({ sentAt }) => sentAt === null)) {
      const inFlight = this.pending.indexOf(entry);
      const isOverdue = now - this.lastSentAt >= MOVE_MS && inFlight < MOST_IN_FLIGHT;
      const isEarly =
        (inFlight >= MOVES_IN_FLIGHT && !isOverdue) || (this.hasOwnFit && now - this.lastSentAt < OWN_FIT_MS);
      if (entry.act.isDragging && entry === this.pending.at(-1) && isEarly) {
        this.flushAfter(this.lastSentAt + MOVE_MS > now ? this.lastSentAt + MOVE_MS - now : MOVE_MS);
        return;
      }
      entry.sentAt = now;
      this.lastSentAt = now;
      this.post({ ...entry.act, tab: this.tab, number: entry.number });
    }
  }

  /** @param {Record<string, number>} heard By tab, the last act that the kernel's scene includes. */
  acknowledge(heard) {
    this.pending = this.pending.filter(({ number }) => number > (heard[this.tab] ?? 0));
    if (this.pending.at(-1)?.act.isDragging) this.flush();
  }

  /** Whether the kernel has left an act unanswered for long. */
  get isSilent() {
    const sentAt = this.pending[0]?.sentAt;
    return sentAt != null && performance.now() - sentAt > PATIENCE_MS;
  }
}
