import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { searchRows, UNKNOWN, YES } from "../../../mvu_engine/viewer/js/panels/search.js";

// The same cases test the search in Python.
const { columns, cases } = JSON.parse(
  readFileSync(new URL("../search_cases.json", import.meta.url)),
);
const table = Object.entries(columns).map(([name, cells]) => {
  if (typeof cells[0] === "number")
    return { name, values: cells.map((cell) => cell ?? Number.NaN) };
  const texts = [...new Set(cells)].filter(Boolean);
  return { name, texts, codes: cells.map((cell) => texts.indexOf(cell)) };
});

for (const [query, rows, unknown] of cases) {
  test(`search: ${query}`, () => {
    const search = () => searchRows(table, null, columns.name.length, query);
    if (typeof rows === "string")
      return assert.throws(search, (error) => error.message.includes(rows));
    const where = (truth) => [...search().keys()].filter((row) => search()[row] === truth);
    assert.deepEqual([where(YES), where(UNKNOWN)], [rows, unknown]);
  });
}
