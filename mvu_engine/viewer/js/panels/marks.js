// What is drawn over a panel's dots. `spot` gives a row's place in pixels.
import { clamp } from "../shared/dom.js";
import { unpack } from "../shared/packing.js";
import { LIT } from "./look.js";

/** @typedef {CanvasRenderingContext2D} Pen */
/** @typedef {(row: number) => number[]} Spot */

/** @type {(pen: Pen, spot: Spot, ends: ArrayLike<number>, style: object) => void} */
function strokePairs(pen, spot, ends, style) {
  Object.assign(pen, style).beginPath();
  for (let i = 0; i < ends.length; i += 2) {
    const [[x0, y0], [x1, y1]] = [spot(ends[i]), spot(ends[i + 1])];
    pen.moveTo(x0, y0);
    pen.lineTo(x1, y1);
  }
  pen.stroke();
  pen.globalAlpha = 1;
}

/** @type {(pen: Pen, spot: Spot, rows: Iterable<number>, color: string, size: number) => void} */
function strokeCrosses(pen, spot, rows, color, size) {
  Object.assign(pen, { strokeStyle: color, lineWidth: 0.45 * size }).beginPath();
  for (const row of rows) {
    const [x, y] = spot(row);
    for (const slant of [-size, size]) {
      pen.moveTo(x - size, y - slant);
      pen.lineTo(x + size, y + slant);
    }
  }
  pen.stroke();
}

/**
 * Torn and false neighbours of the rows that are lit.
 * @type {(pen: Pen, spot: Spot, faults: {torn: Packed, false: Packed}, states: Uint8Array, scheme: Scheme) => void}
 */
export function drawFaults(pen, spot, faults, states, scheme) {
  const pairs = unpack(faults.torn);
  const torn = pairs.filter((row, i) => states[row] + states[pairs[i ^ 1]] > LIT);
  const globalAlpha = Math.min(0.35 + 30 / torn.length, 0.9);
  strokePairs(pen, spot, torn, { strokeStyle: scheme.torn, lineWidth: 1.1, globalAlpha });
  const crossed = unpack(faults.false).filter((row) => states[row] === LIT);
  const spacing = Math.sqrt((pen.canvas.clientWidth * pen.canvas.clientHeight) / states.length);
  strokeCrosses(pen, spot, crossed, scheme.alert, clamp(0.14 * spacing, 2.4, 4.5));
}

/**
 * Lines from one row to its neighbours in the data, and crosses on its false ones.
 * @type {(pen: Pen, spot: Spot, row: number, near: Record<string, number[]>, scheme: Scheme) => void}
 */
export function drawSpokes(pen, spot, row, near, scheme) {
  for (const [kind, strokeStyle] of [
    ["kept", scheme.grey],
    ["missing", scheme.torn],
  ]) {
    strokePairs(
      pen,
      spot,
      near[kind].flatMap((other) => [row, other]),
      { strokeStyle, lineWidth: 1.4 },
    );
  }
  strokeCrosses(pen, spot, near.false, scheme.alert, 3.5);
}

/** @type {(pen: Pen, spot: Spot, rows: number[], ink: string) => void} */
export function drawRings(pen, spot, rows, ink) {
  for (const [x, y] of rows.map(spot)) {
    Object.assign(pen, { strokeStyle: ink, lineWidth: 1.3 }).beginPath();
    pen.arc(x, y, 8, 0, 2 * Math.PI);
    pen.stroke();
  }
}

/**
 * Outlined triangles, hollow for those that are far from all the old rows.
 * @type {(pen: Pen, spot: Spot, far: Numbers, colorOf: (row: number) => string, ink: string) => void}
 */
export function drawNewRows(pen, spot, far, colorOf, ink) {
  const size = far.length > 300 ? 3.5 : 6.5;
  for (let row = 0; row < far.length; row++) {
    const [x, y] = spot(row);
    Object.assign(pen, {
      strokeStyle: ink,
      fillStyle: colorOf(row),
      lineWidth: size / 5,
    }).beginPath();
    pen.moveTo(x, y - size);
    pen.lineTo(x + 0.87 * size, y + size / 2);
    pen.lineTo(x - 0.87 * size, y + size / 2);
    pen.closePath();
    if (!far[row]) pen.fill();
    pen.stroke();
  }
}

/**
 * As many of the lit rows' images as fit without touching, each framed in its row's colour.
 * @type {(pen: Pen, spot: Spot, tiles: import("../shared/tiles.js").Tiles, states: Uint8Array, side: number, colorOf: (row: number) => string) => void}
 */
export function drawThumbnails(pen, spot, tiles, states, side, colorOf) {
  const { clientWidth, clientHeight } = pen.canvas;
  /** @type {number[][]} */
  const taken = [];
  for (let row = 0; row < states.length && taken.length < 80; row++) {
    if (states[row] !== LIT) continue;
    const [x, y] = spot(row);
    if (!(x > 0 && y > 0 && x < clientWidth && y < clientHeight)) continue;
    if (taken.some(([u, v]) => Math.max(Math.abs(u - x), Math.abs(v - y)) < 2.1 * side)) continue;
    taken.push([x, y]);
    Object.assign(pen, { fillStyle: colorOf(row) }).fillRect(
      x - side / 2 - 2,
      y - side / 2 - 2,
      side + 4,
      side + 4,
    );
    tiles.draw(pen, row, x, y, side);
  }
}

/**
 * An arrow through the middle of the panel, along a direction of length one.
 * @type {(pen: Pen, direction: number[], color: string) => void}
 */
export function drawArrow(pen, [right, up], color) {
  pen.save();
  pen.transform(right, -up, up, right, pen.canvas.clientWidth / 2, pen.canvas.clientHeight / 2);
  Object.assign(pen, { strokeStyle: color, lineWidth: 2.5, lineJoin: "round", lineCap: "round" });
  pen.stroke(new Path2D("M-30 0H30M21-6L30 0L21 6"));
  pen.restore();
}
