// Editing the graph by pointing. The page makes the edit, solves again and sends the result.
import { clamp } from "../shared/dom.js";

/** @type {Record<string, string>} */
const HINTS = {
  cut: "Click an edge to cut it.",
  tie: "Click two points to tie them together.",
  second: "Now click the other point.",
  joined: "These two already have an edge. Click two others.",
};
const REACH = 9; // Pixels between the pointer and what it points at.
const MARKED_LEAD = 6; // A marked edge is drawn wide and on top, so it counts as this much nearer.

/**
 * The edge under (x, y), or null.
 * @type {(scene: Pick<import("./scene.js").Scene, "spots" | "edges" | "marked">, x: number, y: number) => number[] | null}
 */
export function edgeAt({ spots, edges, marked }, x, y) {
  const standing = new Set(marked.filter(({ dashed }) => !dashed).flatMap(({ pairs }) => pairs));
  let [found, least] = [/** @type {number[] | null} */ (null), Infinity];
  for (const edge of [...standing, ...edges]) {
    const [[ax, ay], [bx, by]] = edge.map((end) => spots[end]);
    const [dx, dy] = [bx - ax, by - ay];
    const along = clamp(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0, 1);
    const distance = Math.hypot(ax + along * dx - x, ay + along * dy - y);
    const cost = distance - (standing.has(edge) ? MARKED_LEAD : 0);
    if (distance < REACH && cost < least) [found, least] = [edge, cost];
  }
  return found;
}

export class Editor {
  /** The first point of a tie, or −1. */
  first = -1;
  /** The one or two ends of what is pointed at. @type {number[] | null} */
  target = null;
  /** @type {PointerEvent | null} */
  pressed = null;

  /** @param {import("./player.js").Player} player */
  constructor(player) {
    const { memory, scene } = player;
    this.player = player;
    this.scene = scene;
    this.memory = memory;
    for (const tool of ["cut", "tie"]) {
      player.part(tool).onclick = () => this.choose(memory.tool === tool ? null : tool);
    }
    const { canvas } = scene;
    canvas.addEventListener("pointerdown", (event) => {
      this.pressed = event;
    });
    canvas.addEventListener("pointermove", (event) => memory.tool && this.aim(event));
    canvas.addEventListener("click", (event) => this.click(event));
    canvas.addEventListener("keydown", (event) => event.key === "Escape" && this.choose(null));
    scene.overlay = (pen) => this.draw(pen);
  }

  /**
   * `send` takes each edit. Without it, as in the downloaded file, nothing can be edited.
   * @param {((edit: {action: string, pair: number[]}) => void) | undefined} send
   */
  connect(send) {
    const { edges, colors } = this.scene;
    this.send = edges.length ? send : undefined;
    for (const tool of ["cut", "tie"]) this.player.part(tool).hidden = !this.send;
    if (!this.send) this.memory.tool = null;
    if (this.first >= colors.length) this.first = -1;
    this.target = null;
    this.show();
  }

  /** @param {string | null} tool */
  choose(tool) {
    Object.assign(this, { first: -1, target: null });
    this.memory.tool = tool;
    if (tool && this.player.isFilm) this.player.transport.seek(Math.round(this.memory.at));
    this.show();
  }

  show(hint = this.first < 0 ? this.memory.tool : "second") {
    const { part, root, transport } = this.player;
    for (const tool of ["cut", "tie"]) part(tool).ariaPressed = String(this.memory.tool === tool);
    part("hint").textContent = HINTS[hint] ?? "";
    root.classList.toggle("editing", this.memory.tool !== null);
    transport.redraw();
  }

  /** @param {MouseEvent} event */
  aim({ offsetX: x, offsetY: y }) {
    const point = this.memory.tool === "tie" ? this.scene.pick(x, y) : -1;
    this.target =
      this.memory.tool === "cut" ? edgeAt(this.scene, x, y) : point < 0 ? null : [point];
    this.player.transport.redraw();
  }

  /** @param {MouseEvent} event */
  click(event) {
    const [{ clientX, clientY }, { tool }] = [this.pressed ?? event, this.memory];
    const wasDrag = Math.hypot(event.clientX - clientX, event.clientY - clientY) > 4;
    // The second half of a double click would cut the same edge again, or the one beneath it.
    if (!tool || wasDrag || event.detail > 1) return;
    this.aim(event);
    if (!this.target) return;
    const pair = tool === "cut" ? this.target : [this.first, this.target[0]];
    if (tool === "tie") {
      this.first = pair[0] < 0 ? pair[1] : -1;
      if (pair[0] < 0 || pair[0] === pair[1]) return this.show();
      const joined = this.scene.edges.some((edge) => pair.every((end) => edge.includes(end)));
      if (joined) return this.show("joined");
    }
    this.send({ action: tool, pair });
    this.show();
  }

  /** @param {CanvasRenderingContext2D} pen */
  draw(pen) {
    const ends = [...(this.first < 0 ? [] : [this.first]), ...(this.target ?? [])];
    const color = this.player.content.palette[this.memory.tool];
    if (ends.length === 2) this.scene.drawEdges(pen, [ends], color, 4);
    for (const end of ends) {
      Object.assign(pen, { strokeStyle: color, lineWidth: 2.5 }).beginPath();
      pen.arc(this.scene.spots[end][0], this.scene.spots[end][1], 8, 0, 2 * Math.PI);
      pen.stroke();
    }
  }
}
