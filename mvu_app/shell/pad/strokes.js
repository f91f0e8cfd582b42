// A drawing and its text. mvu_engine/datasets/drawn.py describes the format.

/** @typedef {[number, number]} Spot */
/** @typedef {{curve: Spot[], holes: Spot[]}} Drawing */

/** @type {(a: Spot, b: Spot) => number} */
const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** @type {(drawing: Drawing) => string} */
export function encode({ curve, holes }) {
  const parts = (holes.length ? [curve, holes] : [curve]).map((spots) => {
    const bytes = spots.flat().map((value) => Math.min(Math.max(Math.round(value), 0), 255));
    return btoa(String.fromCharCode(...bytes));
  });
  return parts.join(".").replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** @type {(text: string) => Drawing} */
export function decode(text) {
  const [curve, holes = []] = text.split(".").map((part) => {
    const bytes = atob(part.replaceAll("-", "+").replaceAll("_", "/"));
    return Array.from(
      { length: bytes.length / 2 },
      (_, i) => /** @type {Spot} */ ([bytes.charCodeAt(2 * i), bytes.charCodeAt(2 * i + 1)]),
    );
  });
  return { curve, holes };
}

/**
 * At most `most` spots at equal steps along a stroke, from its start to its end.
 * @type {(stroke: Spot[], step: number, most: number) => Spot[]}
 */
export function evenly(stroke, step, most) {
  const along = [0];
  for (let i = 1; i < stroke.length; i++)
    along.push(along[i - 1] + apart(stroke[i - 1], stroke[i]));
  const length = along.at(-1);
  if (!length) return stroke.slice(0, 1);
  const count = Math.min(Math.ceil(length / step) + 1, most);
  let at = 1;
  return Array.from({ length: count }, (_, i) => {
    const wanted = Math.min((length * i) / (count - 1), length);
    while (along[at] < wanted) at++;
    const share = (wanted - along[at - 1]) / (along[at] - along[at - 1] || 1);
    const [from, to] = [stroke[at - 1], stroke[at]];
    return [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
  });
}

/**
 * The holes with those of one more stroke of the eraser, less any that would add next to nothing.
 * @type {(holes: Spot[], stroke: Spot[], radius: number) => Spot[]}
 */
export function erased(holes, stroke, radius) {
  const all = [...holes];
  for (const spot of evenly(stroke, radius / 4, 1000)) {
    if (all.every((other) => apart(spot, other) > 0.6 * radius)) all.push(spot);
  }
  return all;
}
