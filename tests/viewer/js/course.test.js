import assert from "node:assert/strict";
import { test } from "node:test";
import { answersFile } from "../../../mvu_app/handout/assets/answers.js";
import { decode, encode, erased, evenly } from "../../../mvu_app/shell/pad/strokes.js";

const spots = (...values) => values.flatMap((x, i) => (i % 2 ? [] : [[x, values[i + 1]]]));

test("a drawing's text is the one that Python reads", () => {
  const drawing = { curve: spots(20, 20, 200, 20, 200, 200), holes: spots(128, 128) };
  assert.equal(encode(drawing), "FBTIFMjI.gIA");
  assert.deepEqual(decode("FBTIFMjI.gIA"), drawing);
  assert.deepEqual(decode(encode({ curve: spots(300, -4, 251, 254.6), holes: [] })), {
    curve: spots(255, 0, 251, 255),
    holes: [],
  });
});

test("a stroke keeps its ends, whatever its pauses and its length", () => {
  assert.deepEqual(evenly(spots(0, 0, 0, 0, 8, 0, 8, 8), 8, 99), spots(0, 0, 8, 0, 8, 8));
  assert.deepEqual(evenly(spots(0, 0, 900, 0), 8, 3), spots(0, 0, 450, 0, 900, 0));
  assert.deepEqual(evenly(spots(3, 4, 3, 4), 8, 99), spots(3, 4));
});

test("a quick stroke of the eraser leaves no gaps, and a second adds nothing", () => {
  const holes = erased([], spots(0, 50, 200, 50), 16);
  assert.ok(holes.at(-1)[0] > 184 && holes.slice(1).every(([x], i) => x - holes[i][0] < 16));
  assert.deepEqual(erased(holes, spots(0, 50, 200, 50), 16), holes);
});

test("the answers list every question of a lesson that was begun", () => {
  const ask = (name, step) => {
    const words = { lesson: name, ask: 'Why "so"?', answer: "b", choices: ["=a", "b"] };
    return { place: `${name}-${step}`, name, step, ...words };
  };
  const lines = answersFile([ask("x", 1), ask("x", 2), ask("y", 1)], { "x-1": 0 }).split("\r\n");
  assert.deepEqual(lines.slice(1), [
    `"x","1","Why ""so""?","'=a","no"`,
    `"x","2","Why ""so""?","",""`,
    "",
  ]);
});
