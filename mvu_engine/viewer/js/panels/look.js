// From the table and the view to how each row is drawn. Nothing here touches the page.
import { counted } from "../shared/dom.js";
import { unpackRows } from "../shared/packing.js";
import { pixelOf } from "./raster.js";
import { SearchError, searchRows, UNKNOWN, YES } from "./search.js";

export const [HIDDEN, FAINT, LIT] = [0, 1, 2];
export const [OTHERS, MISSING] = [254, 255];

/** @type {(choices: Record<string, string[]>, name: string) => string[]} */
const chosen = (choices, name) =>
  Object.hasOwn(choices, name) ? choices[name] : Object.values(choices)[0];
/** @type {(scheme: Scheme, view: View) => string[]} */
export const scaleOf = (scheme, view) => chosen(scheme.scales, view.scale);
/** @type {WeakMap<Numbers, Map<number, {count: number, some: number[]}>>} */
const knownMembers = new WeakMap();

/**
 * The colour and the shape of each of the 256 shades. The twin of `Shading.colors` and `.shape`.
 * @type {(scheme: Scheme, column: Column, view: View) => {colors: string[], shapes: Uint8Array}}
 */
export function paletteOf(scheme, column, view) {
  const usual = column.ends ? scaleOf(scheme, view) : chosen(scheme.palettes, view.palette);
  const colors = Array.from({ length: 256 }, (_, shade) => usual[shade] ?? scheme.grey);
  for (const [shade, name] of column.legend) {
    const own = view.colors.find(([key, of]) => key === column.key && of === name);
    if (own) colors[shade] = own[2];
  }
  const shapes = new Uint8Array(256).map((_, shade) =>
    column.ends || shade >= 30 ? 0 : shade / 10,
  );
  return { colors, shapes };
}

export class Look {
  /** The selected rows that are shown. @type {number[]} */
  rows = [];
  /** What to say of the search. @type {string[]} */
  notes = [];

  /**
   * @param {import("./table.js").Table} table
   * @param {View} view
   * @param {Parts["found"]} found A server's answer to a search.
   * @param {boolean} hasServer
   */
  constructor(table, view, found, hasServer) {
    const { count } = table;
    this.key = table.key(view.color);
    const ends = this.key === "distortion" ? /** @type {[string, string]} */ (["0", "1"]) : null;
    /** @type {Column} */
    this.column = table.column(this.key) ?? {
      name: "",
      shades: new Uint8Array(count),
      legend: [],
      ends,
    };
    const { colors, shapes } = paletteOf(table.packed.scheme, this.column, view);
    this.colors = colors;
    this.shapes = shapes;
    /** The colours as pixels, for each state. */
    this.inks = [0, 0.25, 1].map((opacity) =>
      Int32Array.from(colors, (color) => pixelOf(color, opacity)),
    );

    const isSearch = view.search.trim() !== "";
    const picked = isSearch
      ? this.search(
          table,
          view.search,
          found,
          hasServer ? ". Press Enter to search them all" : " only",
        )
      : unpackRows(view.selection, count);
    const first = unpackRows(view.first, count);
    const isHidden = new Uint8Array(256);
    for (const [shade, name] of this.column.legend)
      isHidden[shade] = Number(view.hidden.includes(name));
    const [{ shades }, states] = [this.column, new Uint8Array(count)];
    let [hidden, lit] = [0, 0];
    for (let row = 0; row < count; row++) {
      if (isHidden[shades[row]]) {
        hidden += picked?.[row] ?? 0;
        continue;
      }
      states[row] = picked?.[row] || first?.[row] ? LIT : FAINT;
      if (states[row] === LIT) lit++;
      if (picked?.[row]) this.rows.push(row);
    }
    /** For each row, HIDDEN, FAINT or LIT. */
    this.states = lit ? states : states.map((state) => state && LIT);
    /** How many rows stand out. */
    this.lit = lit;
    if (hidden) this.notes.push(`${counted(hidden, "row")} in hidden classes left out.`);
    const all = counted(count, "row");
    const verb = isSearch ? "found" : "selected";
    /** In three parts, of which a narrow page leaves out the second. */
    this.status = picked
      ? [this.rows.length.toLocaleString("en"), ` of ${all}`, ` ${verb}`]
      : [all, "", ""];
  }

  /** For each shade, how many rows have it, and some of them from all over the table. */
  get members() {
    const { shades } = this.column;
    if (knownMembers.has(shades)) return knownMembers.get(shades);
    const [counts, seen] = [new Int32Array(256), new Int32Array(256)];
    for (let row = 0; row < shades.length; row++) counts[shades[row]]++;
    const members = Array.from(counts, (count) => ({ count, some: /** @type {number[]} */ ([]) }));
    for (let row = 0; row < shades.length; row++) {
      const shade = shades[row];
      if (seen[shade]++ % Math.ceil(counts[shade] / 60) === 0) members[shade].some.push(row);
    }
    return knownMembers
      .set(shades, new Map([...members.entries()].filter(([, { count }]) => count)))
      .get(shades);
  }

  /** @type {(table: import("./table.js").Table, query: string, found: Parts["found"], hint: string) => Uint8Array | null} */
  search(table, query, found, hint) {
    const total = table.count + table.packed.leftOut;
    let [mask, unknown] = [new Uint8Array(total), 0];
    if (found?.query === query) {
      mask.set(unpackRows(found.rows, total) ?? []);
      unknown = found.unknown;
      if (found.note) this.notes.push(found.note);
    } else {
      if (!table.isWhole)
        this.notes.push(`Searched in ${counted(table.listed.length, "column")}${hint}.`);
      if (table.packed.columns.some(({ isCut }) => isCut))
        this.notes.push("Of long texts, only the beginnings were searched.");
      try {
        const truth = searchRows(table.listed, table.searchedNames(query), total, query);
        mask = truth.map((it) => Number(it === YES));
        unknown = truth.subarray(0, table.count).filter((it) => it === UNKNOWN).length;
      } catch (error) {
        if (!(error instanceof SearchError)) throw error;
        this.notes.push(error.message);
      }
    }
    const absent = mask.subarray(table.count).filter(Boolean).length;
    if (absent)
      this.notes.push(`Not embedded, for missing values: ${counted(absent, "matching row")}.`);
    if (unknown) this.notes.push(`Not judged, for a missing value: ${counted(unknown, "row")}.`);
    return mask;
  }
}
