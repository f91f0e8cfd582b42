// Points and edges in 3-D on a plain canvas. Plotly's 3-D scene resets its camera at each
// redraw, so it cannot be dragged while it plays; here the camera is state that only the user moves.
import { HOME, projection, turn, wheelZoom } from "../shared/camera.js";
import { clamp } from "../shared/dom.js";
import { Tiles } from "../shared/tiles.js";

const SLABS = 24; // Edges are painted far to near in this many batches.
const THUMBNAILS = 14;

/** @typedef {CanvasRenderingContext2D} Pen */

export class Scene {
  /** Where each point is drawn: x, y and nearness. @type {number[][]} */
  spots = [];
  /** @type {number[][]} */
  edges = [];
  /** Groups of edges, drawn above the rest. @type {{pairs: number[][], color: string, dashed: boolean}[]} */
  marked = [];
  /** The edges by colour, if a value colours them. @type {Map<string, number[][]>} */
  tinted = new Map();
  /** @type {string[]} */
  colors = [];
  /** @type {number[]} */
  pictured = [];
  /** @type {(pen: Pen) => void} */
  overlay = () => {};
  reach = [0, 0];
  box = [0, 0, 0, 0];
  floor = 0;

  /** @param {HTMLCanvasElement} canvas @param {Camera} camera @param {() => void} onTurn */
  constructor(canvas, camera, onTurn) {
    this.canvas = canvas;
    this.camera = camera;
    this.onTurn = onTurn;
    /** @type {PointerEvent | null} */
    let pointer = null;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointer = event;
    };
    canvas.addEventListener("pointermove", (event) => {
      if (pointer?.pointerId !== event.pointerId || !canvas.hasPointerCapture(event.pointerId))
        return;
      turn(camera, event.clientX - pointer.clientX, event.clientY - pointer.clientY);
      pointer = event;
      onTurn();
    });
    // A plain wheel scrolls the page. A pinch arrives as a wheel with Ctrl.
    canvas.onwheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(wheelZoom(event));
    };
  }

  /** @param {number} factor */
  zoom(factor) {
    this.camera.zoom = clamp(this.camera.zoom * factor, 0.3, 20);
    this.onTurn();
  }

  /** Fix the floor and the scale once, so that they hold every frame. @param {Float32Array[]} frames */
  frame(frames) {
    Object.assign(this, { reach: [0, 0], floor: 0, box: [0, 0, 0, 0] });
    const project = projection(HOME);
    for (const frame of frames) {
      for (let i = 0; i < frame.length; i += 3) {
        const [right, up] = project(frame[i], frame[i + 1], frame[i + 2]);
        const [left, bottom, far, top] = this.box;
        this.box = [
          Math.min(left, right),
          Math.min(bottom, up),
          Math.max(far, right),
          Math.max(top, up),
        ];
        this.reach = this.reach.map((most, axis) => Math.max(most, Math.abs(frame[i + axis])));
        this.floor = Math.min(this.floor, frame[i + 2]);
      }
    }
  }

  /** @param {Float32Array} points */
  draw(points) {
    const { canvas, camera } = this;
    const [width, height, density] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    [canvas.width, canvas.height] = [width * density, height * density];
    const pen = canvas.getContext("2d");
    pen.scale(density, density);
    const [left, bottom, right, top] = this.box;
    const fit = Math.min((0.92 * width) / (right - left), (0.82 * height) / (top - bottom));
    const scale = camera.zoom * Math.min(fit, 4 * width);
    const project = projection(camera);
    /** @type {ReturnType<typeof projection>} */
    const place = (x, y, z) => {
      const [u, v, near] = project(x, y, z);
      const [du, dv] = [u - (left + right) / 2, v - (bottom + top) / 2];
      return [width / 2 + scale * du, height / 2 - scale * dv, near];
    };
    const count = points.length / 3;
    const radius = clamp(Math.sqrt((width * height) / count) / 9.5, 1.3, 6) * camera.zoom ** 0.4;
    this.spots = Array.from({ length: count }, (_, i) =>
      place(points[3 * i], points[3 * i + 1], points[3 * i + 2]),
    );
    this.drawFloor(pen, place, points, radius);
    this.drawGraph(pen, radius);
    this.drawThumbnails(pen, Math.min(width, height) / 9);
    this.overlay(pen);
  }

  /** @type {(pen: Pen, place: ReturnType<typeof projection>, points: Float32Array, radius: number) => void} */
  drawFloor(pen, place, points, radius) {
    const cell = Math.max(...this.reach, 0.1) / 7;
    const [nx, ny] = this.reach.map((reach) => Math.max(2, Math.ceil(reach / cell + 0.3)));
    /** @type {(i: number, j: number) => number[]} */
    const spot = (i, j) => place(i * cell, j * cell, this.floor);
    pen.beginPath();
    for (let i = -nx; i <= nx; i++) segment(pen, spot(i, -ny), spot(i, ny));
    for (let j = -ny; j <= ny; j++) segment(pen, spot(-nx, j), spot(nx, j));
    pen.strokeStyle = "rgba(140, 146, 156, 0.2)";
    pen.stroke();
    pen.fillStyle = "rgba(140, 146, 156, 0.13)";
    for (let i = 0; i < points.length; i += 3) {
      const [x, y] = place(points[i], points[i + 1], this.floor);
      pen.beginPath();
      pen.ellipse(x, y, radius, radius / 2, 0, 0, 2 * Math.PI);
      pen.fill();
    }
  }

  /** @type {(pen: Pen, radius: number) => void} */
  drawGraph(pen, radius) {
    const { spots } = this;
    const order = spots.map((_, i) => i).sort((a, b) => spots[a][2] - spots[b][2]);
    const slabOf = new Uint8Array(order.length);
    for (const [rank, point] of order.entries()) slabOf[point] = (rank * SLABS) / order.length;
    const meshes = Array.from({ length: SLABS }, () => new Path2D());
    for (const [a, b] of this.tinted.size ? [] : this.edges) {
      segment(meshes[Math.min(slabOf[a], slabOf[b])], spots[a], spots[b]);
    }

    Object.assign(pen, { strokeStyle: "rgba(140, 146, 156, 0.55)", lineWidth: radius / 4 });
    let slab = 0;
    for (const point of order) {
      while (slab <= slabOf[point]) pen.stroke(meshes[slab++]);
      const [x, y, near] = spots[point];
      pen.fillStyle = this.colors[point];
      pen.beginPath();
      pen.arc(x, y, radius * near * (this.tinted.size ? 0.5 : 1), 0, 2 * Math.PI);
      pen.fill();
    }
    for (const [color, pairs] of this.tinted) this.drawEdges(pen, pairs, color, radius / 2);
    for (const { pairs, color, dashed } of this.marked) {
      pen.setLineDash(dashed ? [3, 4] : []);
      this.drawEdges(pen, pairs, color, dashed ? 1.8 : 2.8);
    }
    pen.setLineDash([]);
  }

  /** @type {(pen: Pen, pairs: number[][], strokeStyle: string, lineWidth: number) => void} */
  drawEdges(pen, pairs, strokeStyle, lineWidth) {
    Object.assign(pen, { strokeStyle, lineWidth }).beginPath();
    for (const [a, b] of pairs) segment(pen, this.spots[a], this.spots[b]);
    pen.stroke();
  }

  /**
   * Take the points' images, and choose a few that lie far apart in `frame` to travel with them.
   * @type {(images: Images | null, frame: Float32Array) => void}
   */
  showImages(images, frame) {
    if (images?.source !== this.tiles?.layout.source)
      this.tiles = images && new Tiles(images, this.onTurn);
    this.pictured = [];
    const gaps = new Float32Array(images ? frame.length / 3 : 0).fill(Infinity);
    for (let next = 0; gaps[next] > 0.2 && this.pictured.length < THUMBNAILS; ) {
      const chosen = next;
      this.pictured.push(chosen);
      gaps.forEach((gap, i) => {
        const apart = [0, 1, 2].map((axis) => frame[3 * i + axis] - frame[3 * chosen + axis]);
        gaps[i] = Math.min(gap, Math.hypot(...apart));
      });
      next = gaps.indexOf(Math.max(...gaps));
    }
  }

  /** @type {(pen: Pen, side: number) => void} */
  drawThumbnails(pen, side) {
    for (const point of this.pictured.sort((a, b) => this.spots[a][2] - this.spots[b][2])) {
      const [x, y] = this.spots[point];
      this.tiles.draw(pen, point, x, y, side);
    }
  }

  /** The index of the point under (x, y), or −1. @type {(x: number, y: number) => number} */
  pick(x, y) {
    let [found, gap] = [-1, 9];
    this.spots.forEach((spot, index) => {
      const distance = Math.hypot(spot[0] - x, spot[1] - y);
      if (distance < gap) [found, gap] = [index, distance];
    });
    return found;
  }
}

/** @type {(path: CanvasPath, from: number[], to: number[]) => void} */
function segment(path, from, to) {
  path.moveTo(from[0], from[1]);
  path.lineTo(to[0], to[1]);
}
