// The player of an exported page: play, back, next, a slider and a speed.

import { button, element, iconButton, setText } from "../dom.js";

/** @typedef {{index: number, speed: number, isPlaying: boolean, isInstant: boolean}} Cue Which step to show, and how. */

const SPEEDS = [0.5, 1, 2, 4];

export class Player {
  /**
   * @param {number[]} seconds How long each step stays.
   * @param {number} index The step on show at first.
   * @param {(cue: Cue) => void} onStep
   */
  constructor(seconds, index, onStep) {
    this.seconds = seconds;
    this.onStep = onStep;
    this.index = index;
    this.isPlaying = false;
    this.hasMoved = false;
    this.timer = 0;
    this.play = button("Play", "Play the steps, or pause", () => this.toggle());
    this.play.classList.add("tv-play");
    this.back = iconButton("M10.5 3l-5 5 5 5", "Back", "The step before", () => this.turnTo(this.index - 1, true));
    this.next = iconButton("M5.5 3l5 5-5 5", "Next", "The next step", () => this.turnTo(this.index + 1, false));
    this.slider = Object.assign(element("input"), { type: "range", max: seconds.length - 1, ariaLabel: "Step" });
    this.slider.addEventListener("input", () => this.turnTo(this.slider.valueAsNumber, true));
    this.speed = element(
      "select",
      "tv-select",
      ...SPEEDS.map((speed) => new Option(`${speed}×`, `${speed}`, false, speed === 1)),
    );
    this.speed.ariaLabel = "Speed";
    this.speed.addEventListener("change", () => this.carryOn());
    this.count = element("span", "tv-count");
    this.element = element("div", "tv-player", this.play, this.back, this.next, this.slider, this.count, this.speed);
    this.element.hidden = seconds.length < 2;
    this.carryOn();
  }

  get isAtEnd() {
    return this.index === this.seconds.length - 1;
  }

  toggle() {
    this.isPlaying = !this.isPlaying;
    if (this.isPlaying) this.show(this.isAtEnd ? 0 : this.index + 1, false);
    else this.carryOn();
  }

  /**
   * Go to a step by hand, which pauses.
   * @param {number} index
   * @param {boolean} isInstant
   */
  turnTo(index, isInstant) {
    this.isPlaying = false;
    this.show(index, isInstant);
  }

  /**
   * @param {number} index
   * @param {boolean} isInstant
   */
  show(index, isInstant) {
    this.index = index;
    this.hasMoved = true;
    this.onStep({ index, speed: Number(this.speed.value), isPlaying: this.isPlaying, isInstant });
    this.carryOn();
  }

  /** Bring the controls up to date, and while playing wait for the next step. */
  carryOn() {
    clearTimeout(this.timer);
    this.isPlaying &&= !this.isAtEnd;
    const delay = (1000 * this.seconds[this.index]) / Number(this.speed.value);
    if (this.isPlaying) this.timer = setTimeout(() => this.show(this.index + 1, false), delay);
    setText(this.play, this.isPlaying ? "Pause" : this.isAtEnd && this.hasMoved ? "Replay" : "Play");
    setText(this.count, `${this.index + 1} / ${this.seconds.length}`);
    this.slider.valueAsNumber = this.index;
    this.back.disabled = this.index === 0;
    this.next.disabled = this.isAtEnd;
  }
}
