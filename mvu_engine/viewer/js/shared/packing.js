// Arrays as text. The twin of packing.py.

/** @type {Record<string, any>} */
const ARRAYS = {
  u1: Uint8Array,
  i1: Int8Array,
  u2: Uint16Array,
  i2: Int16Array,
  i4: Int32Array,
  f4: Float32Array,
  f8: Float64Array,
};

/** @type {(text: Packed) => Numbers} */
export function unpack(text) {
  const letters = atob(text.slice(3));
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return new ARRAYS[text.slice(0, 2)](bytes.buffer);
}

/**
 * Coordinates within ±1.
 * @type {(text: Packed) => Float32Array}
 */
export function unpackPoints(text) {
  const values = unpack(text);
  return values instanceof Float32Array ? values : new Float32Array(values).map((v) => v / 32767);
}

/**
 * A set of rows as a mask of zeros and ones, or null if it is empty.
 * @type {(text: Packed, count: number) => Uint8Array | null}
 */
export function unpackRows(text, count) {
  if (!text) return null;
  const [bits, mask] = [unpack(text), new Uint8Array(count)];
  for (let row = 0; row < count; row++) mask[row] = (bits[row >> 3] >> (row & 7)) & 1;
  return mask;
}

/** @type {(mask: Uint8Array) => Packed} */
export function packRows(mask) {
  if (!mask.includes(1)) return "";
  const bits = new Uint8Array(Math.ceil(mask.length / 8));
  for (let row = 0; row < mask.length; row++) bits[row >> 3] |= mask[row] << (row & 7);
  return `u1:${btoa(Array.from(bits, (byte) => String.fromCharCode(byte)).join(""))}`;
}
