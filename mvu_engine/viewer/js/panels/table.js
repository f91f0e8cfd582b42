// The rows' names and values.
import { unpack } from "../shared/packing.js";

/**
 * A typed number in full, and a computed one to six digits. The twin of `columns.cell_text`.
 * @param {number} value
 */
export function numberText(value) {
  if (Number(value.toPrecision(12)) === value) return String(value);
  return String(Math.abs(value) >= 1e5 ? Math.round(value) : Number(value.toPrecision(6)));
}

/** @type {(column: Column, row: number) => string} */
export function cellText({ values, codes, texts, shades, legend }, row) {
  if (texts) return texts[codes[row]] ?? "";
  if (values) return Number.isNaN(values[row]) ? "" : numberText(values[row]);
  return legend.find(([shade]) => shade === shades[row])?.[1] ?? "";
}

const naturally = new Intl.Collator("en", { numeric: true }).compare;

/**
 * `rows` in the order of a column, with its gaps last.
 * @type {(rows: number[], column: Column, descending: boolean) => number[]}
 */
export function sortedBy(rows, { values, codes, texts }, descending) {
  /** @type {number[]} */
  const ranks = [];
  const order = values ? [] : [...texts.keys()].sort((a, b) => naturally(texts[a], texts[b]));
  for (const [rank, code] of order.entries()) ranks[code] = rank;
  /** @param {number} row */
  const key = (row) => {
    const value = (values ? values[row] : ranks[codes[row]]) * (descending ? -1 : 1);
    return Number.isNaN(value) ? Infinity : value;
  };
  return [...rows].sort((a, b) => key(a) - key(b) || a - b);
}

export class Table {
  /** @type {string[] | null} */
  numbered = null;

  /** @param {PackedTable} packed */
  constructor(packed) {
    this.packed = packed;
    this.count = packed.count;
    this.numbers = packed.numbers
      ? unpack(packed.numbers)
      : new Int32Array(this.count).map((_, row) => row + 1);
    /** Those that were sent. A server has the rest. @type {Column[]} */
    this.columns = packed.columns
      .filter((column) => column.shades)
      .map((column) => ({
        ...column,
        shades: unpack(column.shades),
        values: column.values ? unpack(column.values) : undefined,
        codes: column.codes ? unpack(column.codes) : undefined,
      }));
    this.listed = this.columns.filter((column) => column.values || column.codes);
    this.isWhole = this.columns.length === packed.columns.length;
  }

  /** @param {string} key */
  column(key) {
    return this.columns.find((column) => column.key === key);
  }

  /** What a view's colour stands for here. The twin of `Columns.key`. @param {string} color */
  key(color) {
    const isColumn = color !== "data" && this.packed.columns.some(({ key }) => key === color);
    return isColumn || color === "distortion" || color === "none" ? color : this.packed.usual;
  }

  /** Rows without names are found as "row 12". @param {string} query */
  searchedNames(query) {
    if (this.packed.names || !/row \d/i.test(query)) return this.packed.names;
    this.numbered ??= Array.from(this.numbers, (number) => `row ${number}`);
    return this.numbered;
  }

  /** @param {number} row */
  name(row) {
    return this.packed.names?.[row] ?? `Row ${this.numbers[row]}`;
  }
}
