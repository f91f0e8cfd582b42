// Dots written straight into pixels, which without a GPU is many times faster than a canvas's arcs.
import { clamp } from "../shared/dom.js";

/** Pixels round the picture, so that a dot at the edge needs no clipping. */
export const MARGIN = 40;
const PHASES = 4; // A dot is placed to a quarter of a pixel.
// Rows are drawn in so many interleaved passes, or the last class of a sorted table would cover the rest.
const PASSES = 61;
/** The distance from the middle of a circle, a diamond and a square of like area. @type {((x: number, y: number) => number)[]} */
const SHAPES = [
  Math.hypot,
  (x, y) => 0.8 * (Math.abs(x) + Math.abs(y)),
  (x, y) => 1.13 * Math.max(Math.abs(x), Math.abs(y)),
];

/**
 * "#rrggbb" as a pixel, with its channels multiplied by the opacity.
 * @type {(color: string, opacity: number) => number}
 */
export function pixelOf(color, opacity) {
  const bytes = [1, 3, 5].map((at) => Number.parseInt(color.slice(at, at + 2), 16));
  return new Int32Array(Uint8Array.from([...bytes, 255], (byte) => byte * opacity).buffer)[0];
}

export class Raster {
  /** @param {number} width @param {number} height */
  constructor(width, height) {
    this.width = width;
    this.height = height;
    this.stride = width + 2 * MARGIN;
    this.pixels = new Int32Array(this.stride * (height + 2 * MARGIN));
    /** @type {Map<number, {starts: Int32Array, offsets: Int32Array, weights: Int32Array}>} */
    this.stamps = new Map();
  }

  /**
   * For each shape and phase, the pixels that a dot touches, and how much of 256 it covers.
   * @param {number} radius
   */
  stamp(radius) {
    if (this.stamps.has(radius)) return this.stamps.get(radius);
    /** @type {number[][]} */
    const [starts, offsets, weights] = [[0], [], []];
    const reach = Math.ceil(1.25 * (radius + 0.5));
    for (const distance of SHAPES) {
      for (let phase = 0; phase < PHASES ** 2; phase++) {
        const [dx, dy] = [phase % PHASES, Math.floor(phase / PHASES)].map(
          (it) => (it + 0.5) / PHASES - 0.5,
        );
        for (let y = -reach; y <= reach; y++) {
          for (let x = -reach; x <= reach; x++) {
            const cover = Math.min(radius + 0.5 - distance(x - dx, y - dy), 1);
            if (cover < 0.08) continue;
            offsets.push(y * this.stride + x);
            weights.push(Math.round(230 * cover));
          }
        }
        starts.push(offsets.length);
      }
    }
    if (this.stamps.size > 8) this.stamps.clear();
    const [a, b, c] = [starts, offsets, weights].map((values) => Int32Array.from(values));
    return this.stamps.set(radius, { starts: a, offsets: b, weights: c }).get(radius);
  }

  /**
   * Draw every row whose state is `wanted`.
   * @param {Float32Array} points
   * @param {Placement} placement
   * @param {{states: Uint8Array, wanted: number, shades: Numbers, inks: Int32Array, shapes: Uint8Array, radius: number}} style
   */
  dots(points, { left, top, unit }, { states, wanted, shades, inks, shapes, radius }) {
    const { pixels, stride } = this;
    const rounded = clamp(Math.round(10 * radius) / 10, 0.5, MARGIN / 3);
    const { starts, offsets, weights } = this.stamp(rounded);
    const edge = MARGIN / 2;
    const [right, bottom, count] = [this.width + 3 * edge, this.height + 3 * edge, states.length];
    for (let pass = 0; pass < PASSES; pass++) {
      for (let row = pass; row < count; row += PASSES) {
        if (states[row] !== wanted) continue;
        const x = MARGIN + left + unit * points[2 * row];
        const y = MARGIN + top - unit * points[2 * row + 1];
        if (!(x > edge && x < right && y > edge && y < bottom)) continue;
        const shade = shades[row];
        const kind = (shapes[shade] * PHASES + ((y * PHASES) & 3)) * PHASES + ((x * PHASES) & 3);
        const middle = (y | 0) * stride + (x | 0);
        // Two channels are blended at a time, each in 16 bits.
        const even = inks[shade] & 0xff00ff;
        const odd = (inks[shade] >> 8) & 0xff00ff;
        for (let i = starts[kind], end = starts[kind + 1]; i < end; i++) {
          const at = middle + offsets[i];
          const weight = weights[i];
          const under = pixels[at];
          const low = Math.imul(even, weight) + Math.imul(under & 0xff00ff, 256 - weight);
          const high = Math.imul(odd, weight) + Math.imul((under >> 8) & 0xff00ff, 256 - weight);
          pixels[at] = ((low >> 8) & 0xff00ff) | (high & ~0xff00ff);
        }
      }
    }
  }

  /** The pixels as a canvas takes them, with the opacity divided out again. */
  finish() {
    const { pixels } = this;
    const bytes = new Uint8ClampedArray(pixels.buffer);
    for (let at = 0; at < pixels.length; at++) {
      if (pixels[at] === 0) continue;
      const gain = 255 / bytes[4 * at + 3];
      bytes[4 * at] *= gain;
      bytes[4 * at + 1] *= gain;
      bytes[4 * at + 2] *= gain;
    }
    return bytes;
  }
}
