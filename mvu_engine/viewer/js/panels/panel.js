// One picture of the rows, with its own zoom.
import { clamp, partsOf } from "../shared/dom.js";
import { unpack, unpackPoints } from "../shared/packing.js";
import { enclosed, nearest, reachOf } from "./geometry.js";
import { watchGestures } from "./gestures.js";
import { FAINT, LIT, MISSING } from "./look.js";
import {
  drawArrow,
  drawFaults,
  drawNewRows,
  drawRings,
  drawSpokes,
  drawThumbnails,
} from "./marks.js";
import { writeNames } from "./names.js";
import { MARGIN, Raster } from "./raster.js";

const [POINTING_PIXELS, MOST_RINGS] = [9, 12];

export class Panel {
  /** @type {PackedPanel} */
  content = { title: "" };
  /** The result, and what is on show, which may be an iterate or a morph. @type {Float32Array | null} */
  result = null;
  /** @type {Float32Array | null} */
  points = null;
  /** @type {Float32Array | null} */
  placed = null;
  /** @type {Column | null} */
  distortion = null;
  /** The viewer sets it. @type {import("./look.js").Look} */
  look = null;
  reach = [1, 1];
  camera = { x: 0, y: 0, zoom: 1 };
  note = "";
  raster = new Raster(0, 0);

  /** @param {import("./viewer.js").Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    this.element = viewer.part("panel-template").content.firstElementChild.cloneNode(true);
    const part = partsOf(this.element);
    this.part = part;
    this.canvas = part("dots");
    const middle = () => [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
    part("closer").onclick = () => this.zoom(1.6, middle());
    part("farther").onclick = () => this.zoom(1 / 1.6, middle());
    part("home").onclick = () => this.zoom(0, middle());
    part("heading").onclick = () => viewer.enlarge(this);
    watchGestures(this.canvas, {
      pans: () => viewer.tool === "pan",
      takesWheel: () => viewer.tool === "pan" || this.element.classList.contains("large"),
      point: (at, event) => viewer.point(at ? this.rowAt(at) : -1, this, event),
      click: (at, adds) => viewer.click(this.rowAt(at), this, adds),
      trace: (outline) => part("lasso").setAttribute("points", outline.join(" ")),
      lasso: (outline, adds) => {
        const corners = outline.map((at) => this.under(at));
        if (this.points) viewer.select(enclosed(this.points, viewer.look.states, corners), adds);
      },
      pan: (right, down) => viewer.motion.turns(this, right, down) || this.pan(right, down),
      zoom: (factor, at) => this.zoom(factor, at),
    });
    new ResizeObserver(() => viewer.redraw(this)).observe(this.canvas);
  }

  /** @param {PackedPanel} content */
  load(content) {
    if (content.points !== this.content.points) {
      this.result = content.points ? unpackPoints(content.points) : null;
      this.camera = { x: 0, y: 0, zoom: 1 };
    }
    this.content = content;
    this.placed = content.placed ? unpackPoints(content.placed) : null;
    this.distortion = null;
    if (content.distortion) {
      const [shades, rows, known] = [
        content.distortion.shades,
        content.distortion.rows,
        content.distortion.values,
      ].map(unpack);
      const values = new Float64Array(shades.length).fill(Number.NaN);
      for (const [at, row] of rows.entries()) values[row] = known[at] / 1000;
      this.distortion = { name: `Distortion, ${content.title}`, shades, values };
    }
    this.show(this.result);
  }

  /** @type {(points: Float32Array | null, note?: string) => void} */
  show(points, note = "") {
    this.points = points;
    this.note = note;
    const boxes = [points, points === this.result && this.placed].filter(Boolean).map(reachOf);
    if (points) this.reach = [0, 1].map((axis) => Math.max(...boxes.map((box) => box[axis])));
    this.viewer.redraw(this);
  }

  get thumbnailSide() {
    const { tiles, view } = this.viewer;
    const side = clamp(Math.sqrt(this.canvas.clientWidth * this.canvas.clientHeight) / 13, 16, 44);
    return tiles && view.thumbnails ? side : 0;
  }

  /** @returns {Placement} */
  get placement() {
    const { clientWidth, clientHeight } = this.canvas;
    const [{ x, y, zoom }, rim] = [this.camera, Math.max(10, this.thumbnailSide / 2 + 4)];
    const fit = Math.min(
      (clientWidth / 2 - rim) / this.reach[0],
      (clientHeight / 2 - rim) / this.reach[1],
    );
    const unit = zoom * Math.max(fit, 1);
    return { left: clientWidth / 2 - unit * x, top: clientHeight / 2 + unit * y, unit };
  }

  /** A function from a row to its pixel. */
  spots(points = this.points) {
    const { left, top, unit } = this.placement;
    return (/** @type {number} */ row) => [
      left + unit * points[2 * row],
      top - unit * points[2 * row + 1],
    ];
  }

  /** The coordinates of a pixel. @param {number[]} at */
  under([x, y]) {
    const { left, top, unit } = this.placement;
    return [(x - left) / unit, (top - y) / unit];
  }

  /** The row at a pixel, or −1. New rows are numbered on from the old. @param {number[]} at */
  rowAt(at) {
    if (!this.points) return -1;
    const [[x, y], reach, { states }] = [
      this.under(at),
      POINTING_PIXELS / this.placement.unit,
      this.viewer.look,
    ];
    const placed = this.points === this.result && this.placed;
    const fresh = placed
      ? nearest(placed, new Uint8Array(placed.length / 2).fill(LIT), x, y, 0.7 * reach)
      : -1;
    return fresh < 0 ? nearest(this.points, states, x, y, reach) : states.length + fresh;
  }

  /** @type {(right: number, down: number) => void} */
  pan(right, down) {
    const [{ unit }, { camera, reach }] = [this.placement, this];
    camera.x = clamp(camera.x - right / unit, -reach[0], reach[0]);
    camera.y = clamp(camera.y + down / unit, -reach[1], reach[1]);
    this.viewer.redraw(this);
  }

  /** What is at the pixel `at` stays there. @type {(factor: number, at: number[]) => void} */
  zoom(factor, at) {
    const [[x, y], { camera }] = [this.under(at), this];
    const zoom = clamp(camera.zoom * factor, 1, 1e5);
    const kept = camera.zoom / zoom;
    const place =
      zoom > 1 ? { x: x + (camera.x - x) * kept, y: y + (camera.y - y) * kept } : { x: 0, y: 0 };
    this.camera = { ...place, zoom };
    this.viewer.redraw(this);
  }

  /** Ring a row, or with −1 none. @param {number} row */
  ring(row) {
    const { count } = this.viewer.table;
    const points = row < count ? this.points : this.points === this.result && this.placed;
    const [x, y] =
      row >= 0 && points && (row >= count || this.viewer.look.states[row])
        ? this.spots(points)(row < count ? row : row - count)
        : [];
    this.part("ring").hidden = !Number.isFinite(x);
    this.part("ring").style.translate = `${x}px ${y}px`;
  }

  draw() {
    const { part, canvas, content, points, camera } = this;
    const { view, parts } = this.viewer;
    const faults = view.faults && points === this.result && parts.faults?.panels[content.title];
    part("title").textContent = content.title;
    part("heading").title = [content.title, content.subtitle].filter(Boolean).join(": ");
    part("subtitle").textContent = this.note || (faults ? faults.note : content.subtitle);
    part("subtitle").classList.toggle("moving", Boolean(this.note));
    part("message").textContent = points ? "" : content.message;
    part("home").hidden = camera.zoom === 1 && !camera.x && !camera.y;
    part("lens").hidden = !points;
    part("names").replaceChildren();
    this.ring(this.viewer.pointed);
    canvas.ariaLabel = `${content.title}: the rows as points`;
    const density = Math.min(devicePixelRatio, 2);
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) =>
      Math.round(side * density),
    );
    if (width !== this.raster.width || height !== this.raster.height) {
      this.raster = new Raster(width, height);
      Object.assign(canvas, { width, height });
    }
    const pen = canvas.getContext("2d");
    pen.setTransform(density, 0, 0, density, 0, 0);
    if (!points || !width || !height) return pen.clearRect(0, 0, width, height);
    const shades = this.drawDots(pen, density);
    this.drawMarks(pen, shades, faults);
    if (content.color ? !this.look.column.ends : this.viewer.writesNames) writeNames(this);
  }

  /** @type {(pen: CanvasRenderingContext2D, density: number) => Numbers} */
  drawDots(pen, density) {
    const { raster, points, placement, canvas } = this;
    const [{ look }, { view, table }] = [this, this.viewer];
    let [{ states, lit, shapes }, { shades }] = [look, look.column];
    if (look.key === "distortion") {
      shades = this.distortion?.shades ?? new Uint8Array(table.count).fill(MISSING);
      // Of large data only a sample is scored, and would be lost among the rest.
      if (!lit && this.distortion && shades.includes(MISSING)) {
        states = states.map((_, row) => (shades[row] === MISSING ? FAINT : LIT));
        lit = states.filter((state) => state === LIT).length;
      }
    }
    const area = canvas.clientWidth * canvas.clientHeight;
    /** @param {number} count */
    const radiusFor = (count) => clamp(0.64 * (area / count) ** 0.27, 0.6, 5);
    const zoomed = table.count / this.camera.zoom ** 2;
    const usual = radiusFor(
      this.camera.zoom > 1 ? Math.max(zoomed, this.countInSight() / 3) : zoomed,
    );
    const scaled = {
      left: density * placement.left,
      top: density * placement.top,
      unit: density * placement.unit,
    };
    raster.pixels.fill(0);
    for (const wanted of lit ? [FAINT, LIT] : [LIT]) {
      const radius = wanted === LIT && lit ? Math.max(usual, 0.85 * radiusFor(lit)) : usual;
      const inks = look.inks[wanted];
      raster.dots(points, scaled, {
        states,
        wanted,
        shades,
        inks,
        shapes,
        radius: radius * density * view.size,
      });
    }
    pen.putImageData(new ImageData(raster.finish(), raster.stride), -MARGIN, -MARGIN);
    return shades;
  }

  countInSight() {
    const { points, canvas } = this;
    const [[left, top], [right, bottom]] = [
      this.under([0, 0]),
      this.under([canvas.clientWidth, canvas.clientHeight]),
    ];
    let count = 0;
    for (let i = 0; i < points.length; i += 2) {
      if (points[i] > left && points[i] < right && points[i + 1] > bottom && points[i + 1] < top)
        count++;
    }
    return count;
  }

  /** @type {(pen: CanvasRenderingContext2D, shades: Numbers, faults: {torn: Packed, false: Packed}) => void} */
  drawMarks(pen, shades, faults) {
    const [{ look }, { parts, table, tiles }] = [this, this.viewer];
    const [spot, { scheme }, ink] = [
      this.spots(),
      table.packed,
      getComputedStyle(this.canvas).color,
    ];
    const isResult = this.points === this.result;
    const isAsked = look.lit === 1 && parts.spokes?.row === look.rows[0];
    const picture = this.content.color ? "The picture" : this.content.title;
    const near = isResult && isAsked && parts.spokes.panels[picture];
    if (this.content.arrow) drawArrow(pen, this.content.arrow, scheme.alert);
    if (faults) drawFaults(pen, spot, faults, look.states, scheme);
    if (near) drawSpokes(pen, spot, look.rows[0], near, scheme);
    if (this.thumbnailSide && !faults && !near) {
      drawThumbnails(
        pen,
        spot,
        tiles,
        look.states,
        this.thumbnailSide,
        (row) => look.colors[shades[row]],
      );
    } else if (look.rows.length <= MOST_RINGS) drawRings(pen, spot, look.rows, ink);
    if (isResult && this.placed && parts.newRows) {
      const own = parts.newRows.shades[look.key];
      const fresh = own ? unpack(own) : new Uint8Array();
      const colorOf = (/** @type {number} */ row) => look.colors[fresh[row] ?? MISSING];
      drawNewRows(pen, this.spots(this.placed), unpack(parts.newRows.far), colorOf, ink);
    }
  }
}
