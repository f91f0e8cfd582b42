// Questions of place. Points are x and y in turn, and a row whose state is 0 is hidden.
import { clamp } from "../shared/dom.js";

const BANDS = 128;

/**
 * The half width and half height of a box about the origin that holds the points.
 * @type {(points: Float32Array) => number[]}
 */
export function reachOf(points) {
  let [x, y] = [1e-3, 1e-3];
  for (let i = 0; i < points.length; i += 2) {
    if (Math.abs(points[i]) > x) x = Math.abs(points[i]);
    if (Math.abs(points[i + 1]) > y) y = Math.abs(points[i + 1]);
  }
  return [x, y];
}

/**
 * The row nearest to (x, y), or −1 if none is within `reach`. Each counts as nearer the higher its state.
 * @type {(points: Float32Array, states: Uint8Array, x: number, y: number, reach: number) => number}
 */
export function nearest(points, states, x, y, reach) {
  let [found, least] = [-1, Infinity];
  for (let row = 0; row < states.length; row++) {
    const squared = (points[2 * row] - x) ** 2 + (points[2 * row + 1] - y) ** 2;
    if (!(squared <= reach * reach) || !states[row]) continue;
    const cost = squared + (states[row] === 1 ? (reach * reach) / 4 : 0);
    if (cost < least) [found, least] = [row, cost];
  }
  return found;
}

/**
 * A mask of the shown rows within an outline, by the even-odd rule.
 * @type {(points: Float32Array, states: Uint8Array, outline: number[][]) => Uint8Array}
 */
export function enclosed(points, states, outline) {
  const ys = outline.map(([, y]) => y);
  const [low, high] = [Math.min(...ys), Math.max(...ys)];
  /** @param {number} y */
  const bandOf = (y) => Math.floor(((BANDS - 1) * (y - low)) / (high - low));
  // A point is tested only against the few edges that cross its band.
  /** @type {number[][]} */
  const bands = Array.from({ length: BANDS }, () => /** @type {number[]} */ ([]));
  for (const [at, [x0, y0]] of outline.entries()) {
    const [x1, y1] = outline.at(at - 1);
    for (let band = bandOf(Math.min(y0, y1)); band <= bandOf(Math.max(y0, y1)); band++) {
      bands[band].push(y0, y1, x0, (x1 - x0) / (y1 - y0));
    }
  }
  const inside = new Uint8Array(states.length);
  for (let row = 0; row < states.length; row++) {
    const y = points[2 * row + 1];
    if (!(y > low && y < high) || !states[row]) continue;
    const edges = bands[bandOf(y)];
    for (let i = 0; i < edges.length; i += 4) {
      const crosses = edges[i] > y !== edges[i + 1] > y;
      if (crosses && points[2 * row] < edges[i + 2] + (y - edges[i]) * edges[i + 3])
        inside[row] ^= 1;
    }
  }
  return inside;
}

/**
 * Of `rows`, one in the thick of the others, even if they form a ring or lie in pieces.
 * @type {(points: Float32Array, rows: number[]) => number}
 */
export function heartOf(points, rows) {
  const spreads = rows.map((a) => {
    const apart = rows.map((b) =>
      Math.hypot(points[2 * a] - points[2 * b], points[2 * a + 1] - points[2 * b + 1]),
    );
    return apart.reduce((sum, distance) => sum + (Math.sqrt(distance) || 0), points[2 * a] * 0);
  });
  return rows[spreads.indexOf(Math.min(...spreads.filter(Number.isFinite)))];
}

/**
 * The grid in which `count` pictures, each `aspect` times as wide as high, are largest.
 * One that `fills` takes all the height, even where its pictures cannot use it, and shuns empty cells.
 * @type {(count: number, width: number, height: number, aspect: number, fills?: boolean) => {columns: number, lineHeight: number}}
 */
export function gridOf(count, width, height, aspect, fills = false) {
  const least = 150;
  let best = { columns: 1, lineHeight: least, merit: -Infinity };
  for (let columns = 1; columns <= clamp(width / least, 1, count); columns++) {
    const [lines, wide] = [Math.ceil(count / columns), width / columns];
    const title = wide < 290 ? 46 : 30;
    // No taller than its picture can use, and no smaller than can be read.
    const lineHeight = Math.max(
      Math.min(height / lines, wide / Math.min(aspect, 1.25) + title),
      least,
    );
    const overflow = Math.max((lines * lineHeight) / height, 1);
    const gaps = lines * columns - count;
    const merit =
      (Math.min(wide / aspect, lineHeight - title) / overflow ** 2) *
      (1 - (fills ? 0.9 : 0.45) * (gaps / count));
    if (merit > best.merit) best = { columns, lineHeight, merit };
  }
  const share = height / Math.ceil(count / best.columns);
  return fills ? { ...best, lineHeight: Math.max(share, least) } : best;
}
