// Finding rows. The twin of explain/search.py: one table of cases tests both.

/** @type {Record<string, (a: any, b: any) => boolean>} */
const SIGNS = {
  "<=": (a, b) => a <= b,
  ">=": (a, b) => a >= b,
  "!=": (a, b) => a !== b,
  "==": (a, b) => a === b,
  "<": (a, b) => a < b,
  ">": (a, b) => a > b,
  "=": (a, b) => a === b,
  ":": (a, b) => a === b,
};
const CONDITION = new RegExp(`^(.+?)\\s*(${Object.keys(SIGNS).join("|")})\\s*(.+)$`);
const TOKEN = /(?<![^\s(=<>:])(?:"[^"]*"|'[^']*'(?![\p{L}\p{N}_]))|[()]|[^\s()"']+|\s+|./gu;
const NUMBER = /^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?$/;
const WORDS = ["and", "or", "not"];
const UNCLEAR = 'Give each "and", "or" and "not" something to find, and close each bracket.';
// Kleene's three truth values, for which "and" is the minimum and "or" the maximum.
export const [UNKNOWN, YES] = [1, 2];

export class SearchError extends Error {}

/** @type {(text: string) => string} */
const folded = (text) => text.toUpperCase().toLowerCase().replaceAll("ς", "σ");
/** @type {(text: string) => string} */
const unquoted = (text) => (/^(["']).+\1$/.test(text) ? text.slice(1, -1) : text);
/** @type {(text: string, wanted: string) => boolean} */
const holds = (text, wanted) => text.includes(wanted);

/**
 * For each of `count` rows, whether it matches: 0, UNKNOWN for want of a value, or YES.
 * @type {(columns: Column[], names: string[] | null, count: number, query: string) => Uint8Array}
 */
export function searchRows(columns, names, count, query) {
  const wanted = folded(query.trim());
  return wanted ? new Search(columns, names, count).answer(wanted) : new Uint8Array(count);
}

class Search {
  /** @type {string[]} */
  tokens = [];

  /** @param {Column[]} columns @param {string[] | null} names @param {number} count */
  constructor(columns, names, count) {
    this.columns = columns;
    this.count = count;
    this.texts = [
      ...columns.filter((it) => !it.values),
      ...(names ? [{ name: "", texts: names }] : []),
    ];
  }

  /** @param {string} query */
  answer(query) {
    this.tokens = tokensOf(query);
    const hasLogic = this.tokens.some((token) => WORDS.includes(token));
    if (!hasLogic || this.isLiteral(query)) return this.term(query, true);
    const truth = this.either();
    if (this.tokens.length) throw new SearchError(UNCLEAR);
    return truth;
  }

  /** Whether the words are the table's own, as in: country = Trinidad and Tobago. @param {string} query */
  isLiteral(query) {
    if (this.where(this.texts, holds, query).includes(YES)) return true;
    const parts = CONDITION.exec(query);
    const column = parts && this.columnCalled(parts[1]);
    if (!column) return false;
    return column.values
      ? NUMBER.test(parts[3])
      : this.where([column], holds, parts[3]).includes(YES);
  }

  /** @param {string} word */
  takes(word) {
    return this.tokens[0] === word && this.tokens.shift();
  }

  either() {
    let truth = this.both();
    while (this.takes("or")) truth = joined(Math.max, truth, this.both());
    return truth;
  }

  both() {
    let truth = this.one();
    while (this.takes("and") || this.tokens[0] === "not")
      truth = joined(Math.min, truth, this.one());
    return truth;
  }

  /** @returns {Uint8Array} */
  one() {
    if (this.takes("not")) return this.one().map((truth) => YES - truth);
    if (this.takes("(")) {
      const truth = this.either();
      if (this.takes(")")) return truth;
    } else if (this.tokens.length && ![...WORDS, ")"].includes(this.tokens[0])) {
      return this.term(this.tokens.shift());
    }
    throw new SearchError(UNCLEAR);
  }

  /** @type {(wanted: string, isWhole?: boolean) => Uint8Array} */
  term(wanted, isWhole = false) {
    const bare = unquoted(wanted);
    const whole = this.where(this.texts, (text) => text === wanted || text === bare, "");
    if (whole.includes(YES)) return whole;
    const [parts, partly] = [CONDITION.exec(wanted), this.where(this.texts, holds, bare)];
    const column = parts && this.columnCalled(unquoted(parts[1]));
    if (column) return this.meets(column, parts[2], unquoted(parts[3]));
    if (parts && !isWhole && !partly.includes(YES)) {
      throw new SearchError(`There is no column "${unquoted(parts[1])}".`);
    }
    const number = NUMBER.test(wanted) ? Number(wanted) : Number.NaN;
    for (const { values } of Number.isNaN(number) ? [] : this.columns) {
      for (let row = 0; values && row < this.count; row++)
        if (values[row] === number) whole[row] = YES;
    }
    return whole.includes(YES) ? whole : partly;
  }

  /** @param {string} wanted */
  columnCalled(wanted) {
    const exact = this.columns.find(({ name }) => folded(name) === wanted);
    const close = exact
      ? [exact]
      : this.columns.filter(({ name }) => folded(name).includes(wanted));
    if (close.length < 2) return close[0];
    const listed = close
      .slice(0, 6)
      .map(({ name }) => `"${name}"`)
      .join(", ");
    const more = close.length > 6 ? ` and ${close.length - 6} more` : "";
    throw new SearchError(`That could mean ${listed}${more}. Type more of the column's name.`);
  }

  /** @type {(column: Column, sign: string, value: string) => Uint8Array} */
  meets(column, sign, value) {
    const [{ values, codes }, test] = [column, SIGNS[sign]];
    if (values) {
      if (!NUMBER.test(value))
        throw new SearchError(`"${column.name}" holds numbers. Compare it with one.`);
      const number = Number(value);
      return new Uint8Array(this.count).map((_, row) =>
        Number.isNaN(values[row]) ? UNKNOWN : YES * Number(test(values[row], number)),
      );
    }
    // Dates such as 2008-11-09 sort rightly as text.
    const isOrder = /[<>]/.test(sign);
    let truth = this.where([column], isOrder ? test : SIGNS["="], value);
    if (!isOrder && !truth.includes(YES)) truth = this.where([column], holds, value);
    return truth.map((it, row) => (codes[row] < 0 ? UNKNOWN : sign === "!=" ? YES - it : it));
  }

  /**
   * Test each distinct text once. A missing cell has the code −1, and never matches.
   * @type {(columns: Column[], test: typeof holds, wanted: string) => Uint8Array}
   */
  where(columns, test, wanted) {
    const truth = new Uint8Array(this.count);
    for (const { texts, codes } of columns) {
      if (!foldedTexts.has(texts)) foldedTexts.set(texts, texts.map(folded));
      const matches = foldedTexts.get(texts).map((text) => test(text, wanted));
      if (!matches.includes(true)) continue;
      for (let row = 0; row < this.count; row++)
        if (matches[codes ? codes[row] : row]) truth[row] = YES;
    }
    return truth;
  }
}

/** @type {WeakMap<string[], string[]>} */
const foldedTexts = new WeakMap();

/** @type {(pick: typeof Math.min, first: Uint8Array, second: Uint8Array) => Uint8Array} */
const joined = (pick, first, second) => first.map((truth, row) => pick(truth, second[row]));

/**
 * Words of logic, brackets and the terms between them. A term keeps its own, as in mass (g).
 * @param {string} query
 */
function tokensOf(query) {
  const tokens = [];
  let [term, depth] = ["", 0];
  for (const piece of query.match(TOKEN)) {
    if (WORDS.includes(piece) || (piece === "(" && !term.trim()) || (piece === ")" && !depth)) {
      tokens.push(term.trim(), piece);
      [term, depth] = ["", 0];
    } else {
      term += piece;
      depth += Number(piece === "(") - Number(piece === ")");
    }
  }
  return [...tokens, term.trim()].filter(Boolean);
}
