// The player of the panels and of the 3-D scene: its buttons, its slider and its clock.
import { clamp, lasting, partsOf } from "./dom.js";

const TRANSPORT = `
  <button class="back" aria-label="Step back" title="Step back">
    <svg viewBox="0 0 16 16"><path d="M3 3h2v10H3zM13 3v10L6 8z"/></svg></button>
  <button class="play" aria-label="Play" title="Play or pause"><svg viewBox="0 0 16 16">
    <path class="go" d="M4 2v12l10-6z"/><path class="stop" d="M3 2h4v12H3zM9 2h4v12H9z"/></svg></button>
  <button class="forward" aria-label="Step forward" title="Step forward">
    <svg viewBox="0 0 16 16"><path d="M11 3h2v10h-2zM3 3v10l7-5z"/></svg></button>
  <input class="scrub" type="range" min="0" step="1" value="0" aria-label="Iteration">
  <select class="speed" aria-label="Speed"><option value="0.25">¼×</option>
    <option value="0.5">½×</option><option value="1">1×</option><option value="2">2×</option></select>`;

export const prefersCalm = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

/**
 * The points at a position along `frames`, which may lie between two.
 * @type {(frames: Float32Array[], at: number) => Float32Array}
 */
export function between(frames, at) {
  const [from, to, share] = [frames[Math.floor(at)], frames[Math.ceil(at)], at % 1];
  if (!share) return from;
  const points = new Float32Array(from.length);
  for (let i = 0; i < points.length; i++) points[i] = from[i] + share * (to[i] - from[i]);
  return points;
}

export class Transport {
  /** The time that each move from one frame to the next takes. @type {number[]} */
  seconds = [];
  hold = 0;
  request = 0;

  /**
   * @param {HTMLElement} bar
   * @param {() => void} paint Draws the position `place.at`.
   * @param {{at: number, playing: boolean}} place
   */
  constructor(bar, paint, place = { at: 0, playing: false }) {
    bar.insertAdjacentHTML("afterbegin", TRANSPORT);
    this.bar = bar;
    this.paint = paint;
    this.place = place;
    const part = partsOf(bar);
    this.part = part;
    this.pace = lasting("pace", { speed: "1" });
    part("speed").value = this.pace.speed;
    part("speed").onchange = () => Object.assign(this.pace, { speed: part("speed").value });
    part("play").onclick = () => this.toggle();
    part("back").onclick = () => this.seek(Math.ceil(place.at) - 1);
    part("forward").onclick = () => this.seek(Math.floor(place.at) + 1);
    part("scrub").oninput = () => this.seek(Number(part("scrub").value));
  }

  get last() {
    return this.seconds.length;
  }

  /** @type {(at: number, playing?: boolean) => void} */
  seek(at, playing = false) {
    Object.assign(this.place, { at: clamp(at, 0, this.last), playing: playing && this.last > 0 });
    this.hold = at ? 0 : 0.6;
    this.redraw();
  }

  /** A pause rests on a frame, never between two. */
  toggle() {
    const { at, playing } = this.place;
    this.seek(!playing && at >= this.last ? 0 : Math.round(at), !playing);
  }

  /** @param {number} [before] The time of the last frame, while playing. */
  redraw(before) {
    this.request ||= requestAnimationFrame((time) => {
      this.request = 0;
      if (!this.bar.isConnected) return;
      const { place, part } = this;
      const moving = place.playing && this.last > 0;
      if (moving) this.advance(Math.min((time - (before ?? time)) / 1000, 0.1));
      this.bar.classList.toggle("playing", place.playing);
      part("play").ariaLabel = place.playing ? "Pause" : "Play";
      Object.assign(part("scrub"), { max: this.last, value: Math.round(place.at) });
      this.paint();
      if (moving) this.redraw(time);
    });
  }

  /** @param {number} seconds */
  advance(seconds) {
    const { place } = this;
    this.hold -= seconds;
    let left = this.hold > 0 ? 0 : seconds * Number(this.pace.speed);
    while (left > 0 && place.at < this.last) {
      const move = Math.floor(place.at);
      const needed = (move + 1 - place.at) * this.seconds[move];
      place.at = needed <= left ? move + 1 : place.at + left / this.seconds[move];
      left -= needed;
    }
    place.playing = place.at < this.last;
  }
}
