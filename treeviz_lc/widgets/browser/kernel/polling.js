// Fetches the kernel's changes on a host that drops what its threads send, as Colab does. See page/polling.py.

/** The pause between polls is this short while things change, and doubles up to the longest while they do not. */
const SHORTEST_MS = 30;
const LONGEST_MS = 1000;

export class Poller {
  /** @param {(message: object) => void} post */
  constructor(post) {
    this.post = post;
    this.isNeeded = true;
    this.isWaiting = false;
    this.viewCount = 0;
    this.pause = SHORTEST_MS;
    this.timer = 0;
  }

  /** @param {{type?: string, hasChanged?: boolean}} message */
  receive({ type, hasChanged }) {
    if (type === "from a thread" && this.isNeeded) {
      this.isNeeded = false;
      this.post({ type: "threads are heard" });
    } else if (type === "polled") {
      this.isWaiting = false;
      this.pollAfter(hasChanged ? SHORTEST_MS : Math.min(2 * this.pause, LONGEST_MS));
    }
  }

  /** @param {number} pause */
  pollAfter(pause) {
    this.pause = pause;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.poll(), pause);
  }

  /** One poll at a time, so that they do not pile up while a cell runs. */
  poll() {
    if (!this.isNeeded || this.isWaiting || this.viewCount === 0) return;
    this.isWaiting = true;
    this.post({ type: "poll" });
  }

  /** Look again soon, because the user has done something. */
  hurry() {
    if (this.isNeeded && this.pause > SHORTEST_MS) this.pollAfter(SHORTEST_MS);
  }

  /**
   * Poll for as long as a view is on the page.
   * @param {AbortSignal} signal
   */
  keepUp(signal) {
    this.viewCount += 1;
    signal.addEventListener("abort", () => {
      this.viewCount -= 1;
    });
    this.pollAfter(SHORTEST_MS);
  }
}
