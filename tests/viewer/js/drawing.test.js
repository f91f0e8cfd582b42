import assert from "node:assert/strict";
import { test } from "node:test";
import {
  enclosed,
  gridOf,
  heartOf,
  nearest,
} from "../../../mvu_engine/viewer/js/panels/geometry.js";
import { withoutCommonStart } from "../../../mvu_engine/viewer/js/panels/names.js";
import { MARGIN, pixelOf, Raster } from "../../../mvu_engine/viewer/js/panels/raster.js";
import { numberText, sortedBy } from "../../../mvu_engine/viewer/js/panels/table.js";
import { edgeAt } from "../../../mvu_engine/viewer/js/scene/editor.js";
import { abridged } from "../../../mvu_engine/viewer/js/shared/dom.js";
import { packRows, unpackRows } from "../../../mvu_engine/viewer/js/shared/packing.js";
import { between, Transport } from "../../../mvu_engine/viewer/js/shared/transport.js";

const scattered = Float32Array.from({ length: 4000 }, (_, i) => Math.sin(i * i));
const circle = (count) =>
  Array.from({ length: count }, (_, i) =>
    [Math.cos, Math.sin].map((f) => 0.6 * f((2 * Math.PI * i) / count)),
  );

test("a lasso takes the shown rows inside it", () => {
  const states = Uint8Array.from({ length: 2000 }, (_, row) => row % 3);
  const inside = states.map(
    (state, row) => state && Math.hypot(...scattered.subarray(2 * row, 2 * row + 2)) < 0.6,
  );
  assert.ok(inside.includes(1));
  assert.deepEqual(enclosed(scattered, states, circle(3000)), inside);
  assert.ok(
    !enclosed(scattered, states, [
      [-1, 0],
      [1, 0],
    ]).includes(1),
  );
});

test("pointing skips hidden and absent rows, and prefers lit ones", () => {
  const points = Float32Array.of(0, 0, Number.NaN, Number.NaN, 1, 0, 2, 0, 30, 0);
  assert.equal(nearest(points, Uint8Array.of(0, 2, 1, 2, 2), 0, 0, 9), 3);
  assert.equal(nearest(points, Uint8Array.of(0, 2, 0, 0, 2), 0, 0, 9), -1);
});

test("a class in two pieces is named in the larger, not in the gap", () => {
  assert.equal(heartOf(Float32Array.of(-9, 0, -9.1, 0, 5, 0, 5.1, 0, 5.2, 0), [0, 1, 2, 3, 4]), 3);
});

test("the grid suits the window, and its panels are never tall and empty", () => {
  assert.deepEqual(
    [6, 4, 1].map((count) => gridOf(count, 920, 470, 1.3).columns),
    [3, 2, 1],
  );
  assert.ok(gridOf(3, 900, 1500, 1.3).lineHeight < 900 / gridOf(3, 900, 1500, 1.3).columns);
  assert.deepEqual(gridOf(3, 1248, 540, 1.25, true).lineHeight, 540);
  assert.ok(gridOf(9, 350, 400, 1.3).lineHeight >= 150);
});

test("a dot has its colour, its area and its place", () => {
  const raster = new Raster(40, 40);
  const style = {
    wanted: 2,
    shades: [0, 0, 0],
    inks: [pixelOf("#1F83C4", 1)],
    shapes: [0],
    radius: 4,
  };
  const points = Float32Array.of(0.25, 0.5, -0.5, -0.5, 900, 0);
  raster.dots(
    points,
    { left: 20, top: 20, unit: 20 },
    { ...style, states: Uint8Array.of(2, 0, 2) },
  );
  const bytes = raster.finish();
  let [mass, x, y] = [0, 0, 0];
  for (let at = 0; at < raster.pixels.length; at++) {
    const opacity = bytes[4 * at + 3] / 229;
    mass += opacity;
    x += opacity * ((at % raster.stride) + 0.5 - MARGIN);
    y += opacity * (Math.floor(at / raster.stride) + 0.5 - MARGIN);
  }
  assert.ok(Math.abs(mass - 16 * Math.PI) < 2 && Math.hypot(x / mass - 25, y / mass - 10) < 0.25);
  const middle = 4 * ((10 + MARGIN) * raster.stride + 25 + MARGIN);
  assert.ok([0x1f, 0x83, 0xc4].every((byte, at) => Math.abs(bytes[middle + at] - byte) <= 1));
});

test("a marked edge is picked before a grey one beside it", () => {
  const spots = [
    [0, 0],
    [100, 0],
    [0, 3],
    [100, 3],
  ];
  const [edges, red] = [
    [
      [0, 1],
      [2, 3],
    ],
    [[2, 3]],
  ];
  assert.deepEqual(
    edgeAt({ spots, edges, marked: [{ pairs: red, dashed: false }] }, 50, 1),
    [2, 3],
  );
  assert.deepEqual(
    edgeAt({ spots, edges: [[0, 1]], marked: [{ pairs: red, dashed: true }] }, 50, 3),
    [0, 1],
  );
  assert.equal(edgeAt({ spots, edges, marked: [] }, 50, 30), null);
});

test("numbers read as they were typed", () => {
  const values = [1648057, 1648057.25, 0.1 + 0.2, 1234567.891234567, -0.000123];
  assert.deepEqual(values.map(numberText), [
    "1648057",
    "1648057.25",
    "0.3",
    "1234568",
    "-0.000123",
  ]);
});

test("sorting is natural, with gaps last either way", () => {
  const column = { texts: ["a10", "a2"], codes: [0, -1, 1] };
  assert.deepEqual(
    [false, true].map((down) => sortedBy([0, 1, 2], column, down)),
    [
      [2, 0, 1],
      [0, 2, 1],
    ],
  );
  assert.deepEqual(sortedBy([0, 1, 2], { values: [Number.NaN, 1, 5] }, true), [2, 1, 0]);
});

test("a set of rows survives packing", () => {
  const mask = Uint8Array.from({ length: 77 }, (_, row) => row % 5 === 1);
  assert.deepEqual(unpackRows(packRows(mask), 77), mask);
  assert.equal(packRows(new Uint8Array(9)), "");
});

test("long names keep their ends, and whole letters", () => {
  assert.equal(abridged("🐧".repeat(20).concat("42"), 10), "🐧🐧🐧🐧🐧…🐧🐧42");
});

test("names on the map lose the words that all begin with", () => {
  const names = [1, 2].map((number) => `CD4-positive memory T cell, subtype ${number}`);
  assert.deepEqual(withoutCommonStart(names), ["…subtype 1", "…subtype 2"]);
  assert.deepEqual(withoutCommonStart(["long red bill", "long red tail"]), [
    "long red bill",
    "long red tail",
  ]);
});

test("the clock carries time over from move to move, and stops at the end", () => {
  const clock = Object.assign(Object.create(Transport.prototype), {
    seconds: [0.1, 0.2, 1],
    hold: 0,
    pace: { speed: "2" },
    place: { at: 0, playing: true },
  });
  clock.advance(0.4);
  assert.ok(Math.abs(clock.place.at - 2.5) < 1e-9);
  clock.advance(5);
  assert.deepEqual(clock.place, { at: 3, playing: false });
  assert.deepEqual(between([Float32Array.of(0), Float32Array.of(2)], 0.25), Float32Array.of(0.5));
});
