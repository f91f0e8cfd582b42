// Drawing a curve and erasing holes, with a mouse or a finger. The server judges the result.
import { decode, encode, erased, evenly } from "./strokes.js";

const SVG = "http://www.w3.org/2000/svg";

/**
 * Report a stroke on `surface`, in its own units, as it grows and when it ends.
 * @type {(surface: SVGSVGElement, report: (stroke: [number, number][], isDone: boolean) => void) => void}
 */
function follow(surface, report) {
  /** @type {[number, number][]} */
  const stroke = [];
  /** @type {(event: PointerEvent, isDone: boolean) => void} */
  const add = (event, isDone) => {
    const [box, { width, height }] = [surface.getBoundingClientRect(), surface.viewBox.baseVal];
    const shares = [
      (event.clientX - box.left) / box.width,
      (box.bottom - event.clientY) / box.height,
    ];
    const [x, y] = shares.map((share) => Math.min(Math.max(share, 0), 1));
    stroke.push([x * width, y * height]);
    report(stroke, isDone);
    if (isDone) stroke.length = 0;
  };
  surface.onpointerdown = (event) => {
    if (!event.isPrimary || event.button) return;
    surface.setPointerCapture(event.pointerId);
    stroke.length = 0;
    add(event, false);
  };
  surface.onpointermove = (event) => event.isPrimary && stroke.length && add(event, false);
  surface.onpointerup = (event) => event.isPrimary && stroke.length && add(event, true);
}

/** @param {Mounting<{shape: string, stamp: number, points: number, holes: number, brush: number}>} mounting */
export default function pad({ data, parentElement, setTriggerValue }) {
  /** @type {(name: string) => any} */
  const part = (name) => parentElement.querySelector(`.${name}`);
  // The page may run again in the middle of a stroke, which must not be lost.
  const version = `${data.stamp} ${data.shape}`;
  if (part("pad").dataset.version === version) return;
  part("pad").dataset.version = version;

  const radius = 100 * data.brush;
  const given = decode(data.shape);
  let curve = given.curve;
  /** @type {[number, number][]} */
  let holes = given.holes.map(([x, y]) => [(x * 400) / 255, (y * 100) / 255]);

  /** @type {(line: [number, number][], spots: [number, number][]) => void} */
  function show(line, spots) {
    part("line").setAttribute("points", line.join(" "));
    part("fill").hidden = !spots.length;
    const circles = spots.map(([x, y]) => {
      const circle = document.createElementNS(SVG, "circle");
      for (const [name, value] of Object.entries({ cx: x, cy: 100 - y, r: radius }))
        circle.setAttribute(name, `${value}`);
      return circle;
    });
    part("holes").replaceChildren(...circles);
  }

  function send() {
    /** @type {[number, number][]} */
    const scaled = holes.map(([x, y]) => [(x * 255) / 400, (y * 255) / 100]);
    setTriggerValue("shape", encode({ curve, holes: scaled }));
  }

  follow(part("curve"), (stroke, isDone) => {
    show(stroke, holes);
    if (!isDone) return;
    curve = evenly(stroke, 8, data.points);
    send();
  });
  follow(part("sheet"), (stroke, isDone) => {
    const spots = erased(holes, stroke, radius).slice(0, data.holes);
    show(curve, spots);
    if (!isDone) return;
    holes = spots;
    send();
  });
  part("fill").onclick = () => {
    holes = [];
    send();
  };
  show(curve, holes);
}
