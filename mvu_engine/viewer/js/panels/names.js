// The classes' names, written on a panel.
import { abridged, clamp, make } from "../shared/dom.js";
import { heartOf } from "./geometry.js";
import { OTHERS } from "./look.js";

const MOST_COVERED = 0.22;
/** Where a name's corner may lie from its class, in the name's own widths and heights. */
const SHIFTS = [-0.5, 0, -1].flatMap((right) => [-1.2, 0.2].map((down) => [right, down]));
/** For a colouring's members and a picture, the row where each name goes. @type {WeakMap<object, WeakMap<object, Map<number, number>>>} */
const hearts = new WeakMap();

/**
 * Long names, less the words that they all begin with.
 * @param {string[]} names
 */
export function withoutCommonStart(names) {
  const words = names.map((name) => name.split(" "));
  if (names.length < 2 || names.every((name) => name.length <= 24)) return names;
  let shared = 0;
  while (words.every((it) => it.length > shared + 2 && it[shared] === words[0][shared])) shared++;
  return words.map((it) => (shared ? "…" : "") + it.slice(shared).join(" "));
}

/**
 * Each at its class's heart, the largest first. One that would cover another waits for a zoom.
 * @param {import("./panel.js").Panel} panel
 */
export function writeNames(panel) {
  const [{ look }, { view }, points] = [panel, panel.viewer, panel.result ?? panel.points];
  const { members } = look;
  if (!hearts.has(members)) hearts.set(members, new WeakMap());
  const known = hearts.get(members);
  if (!known.has(points)) {
    known.set(
      points,
      new Map([...members].map(([shade, { some }]) => [shade, heartOf(points, some)])),
    );
  }
  const [spot, { clientWidth, clientHeight }] = [panel.spots(), panel.canvas];
  const classes = look.column.legend
    .filter(([shade, name]) => shade < OTHERS && !view.hidden.includes(name))
    .sort(([a], [b]) => members.get(b).count - members.get(a).count);
  const names = withoutCommonStart(classes.map(([, name]) => name));
  /** @type {number[][]} */
  const taken = [];
  let room = MOST_COVERED * clientWidth * clientHeight;
  for (const [index, [shade]] of classes.entries()) {
    const [x, y] = spot(known.get(points).get(shade));
    if (!(x > 0 && y > 0 && x < clientWidth && y < clientHeight && room > 0)) continue;
    const label = make(
      "span",
      {},
      abridged(names[index], clamp(Math.round(clientWidth / 10), 14, 40)),
    );
    label.style.borderColor = look.colors[shade];
    const { offsetWidth: w, offsetHeight: h } = panel.part("names").appendChild(label);
    const place = SHIFTS.map(([right, down]) => [
      clamp(x + right * w, 0, clientWidth - w),
      clamp(y + down * h, 0, clientHeight - h),
    ]).find(([left, top]) =>
      taken.every(([u, v, wide]) => Math.abs(v - top) >= h || u > left + w || left > u + wide),
    );
    if (!place) {
      label.remove();
      continue;
    }
    taken.push([...place, w]);
    room -= w * h;
    label.style.translate = `${place[0]}px ${place[1]}px`;
  }
}
