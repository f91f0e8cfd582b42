// Plays a solver's iterates in 3-D, or shows the data still, with its graph.
import { HOME } from "../shared/camera.js";
import { lasting, make, partsOf, showTip, swatch } from "../shared/dom.js";
import { unpack, unpackPoints } from "../shared/packing.js";
import { between, prefersCalm, Transport } from "../shared/transport.js";
import { Editor } from "./editor.js";
import { CURVES, figure, historyChart, percent, spectrumChart } from "./gauges.js";
import { Scene } from "./scene.js";

/** @param {Packed} text */
function pairsOf(text) {
  const ends = unpack(text);
  return Array.from({ length: ends.length / 2 }, (_, i) => [ends[2 * i], ends[2 * i + 1]]);
}

/**
 * Seconds for each move from one iterate to the next: longer where more happens.
 * @param {Float32Array[]} frames
 */
function pacing(frames) {
  const moves = frames.slice(1).map((frame, index) => {
    return Math.sqrt(frame.reduce((sum, value, i) => sum + (value - frames[index][i]) ** 2, 0));
  });
  const total = moves.reduce((sum, move) => sum + move, 0) || 1;
  return moves.map((move) => Math.min(0.3, 2.5 / moves.length) + Math.min(1, (5 * move) / total));
}

export class Player {
  /** Outlives the player, so a new colour, tab or solve leaves the camera where the user put it. */
  memory = lasting("scene", {
    camera: { ...HOME },
    solve: "",
    series: "",
    at: 0,
    last: 0,
    playing: false,
    tool: /** @type {string | null} */ (null),
  });

  /** @param {HTMLElement} root */
  constructor(root) {
    const part = partsOf(root);
    this.root = root;
    this.part = part;
    const canvas = part("scene");
    this.transport = new Transport(
      part("transport"),
      () => this.content && this.paint(),
      this.memory,
    );
    this.scene = new Scene(canvas, this.memory.camera, () => this.transport.redraw());
    this.editor = new Editor(this);
    part("closer").onclick = () => this.scene.zoom(1.25);
    part("farther").onclick = () => this.scene.zoom(0.8);
    part("home").onclick = () => {
      Object.assign(this.memory.camera, HOME);
      this.transport.redraw();
    };
    canvas.addEventListener("pointermove", (/** @type {PointerEvent} */ event) =>
      this.hover(event),
    );
    canvas.onpointerleave = () => Object.assign(part("tip"), { hidden: true });
    canvas.onkeydown = (/** @type {KeyboardEvent} */ event) => {
      const button = { " ": "play", ArrowLeft: "back", ArrowRight: "forward" }[event.key];
      if (!button || !this.isFilm) return;
      event.preventDefault();
      part(button).click();
    };
    new ResizeObserver(() => this.transport.redraw()).observe(canvas);
  }

  get isFilm() {
    return this.content.steps.length > 0;
  }

  /** @param {SceneContent} content */
  load(content) {
    const { scene, transport, part } = this;
    this.content = content;
    this.frames = content.frames.map(unpackPoints);
    transport.seconds = pacing(this.frames);
    scene.edges = pairsOf(content.edges);
    scene.marked = content.marked.map((group) => ({ ...group, pairs: pairsOf(group.pairs) }));
    scene.colors = Array.from(unpack(content.shades), (shade) => content.colors[shade]);
    scene.tinted = new Map();
    for (const [at, shade] of (content.edgeShades ? unpack(content.edgeShades) : []).entries()) {
      const color = content.colors[shade];
      if (!scene.tinted.has(color)) scene.tinted.set(color, []);
      scene.tinted.get(color).push(scene.edges[at]);
    }
    scene.frame(this.frames);
    scene.showImages(content.images, this.frames.at(-1));
    if (this.isFilm) this.cue(content);
    for (const [name, color] of Object.entries(content.palette)) {
      this.root.style.setProperty(`--${name}`, color);
    }
    this.root.classList.toggle("still", !this.isFilm);
    part("note").textContent = content.note;
    part("legend").replaceChildren(
      ...content.legend.map(({ label, colors }) => make("span", {}, swatch(colors), label)),
    );
    transport.redraw();
  }

  /** Choose where the playback stands in new content. @param {SceneContent} content */
  cue({ solve, series, pause, steps }) {
    const [{ memory, transport }, { last }] = [this, this.transport];
    const isNewSeries = series === undefined || series !== memory.series;
    const paused = steps.findIndex(({ iteration }) => iteration === pause);
    if (paused >= 0 && (isNewSeries || solve !== memory.solve || paused > memory.last)) {
      transport.seek(paused);
    } else if (solve === memory.solve && !isNewSeries) {
      // The proof goes on with the same run, so every earlier frame keeps its index.
      memory.at = !memory.playing && memory.at >= memory.last ? last : Math.min(memory.at, last);
    } else if (isNewSeries && !prefersCalm()) transport.seek(0, true);
    else transport.seek(last);
    Object.assign(memory, { solve, series, last });
  }

  paint() {
    const [{ part }, { steps, title }] = [this, this.content];
    const at = Math.min(this.memory.at, this.transport.last);
    this.scene.draw(between(this.frames, at));
    const now = Math.round(at);
    const step = steps[now];
    const count = step ? `Iteration ${step.iteration} of ${steps.at(-1).iteration}` : title;
    part("count").textContent = part("scrub").ariaValueText = count;
    if (!step) return;
    for (const key of CURVES) part(`${key}-value`).textContent = figure(step[key]);
    part("error-value").textContent = percent(step.edge_error);
    const [history, spectrum] = [part("history"), part("spectrum")];
    spectrum.innerHTML = spectrumChart(steps, now, spectrum.clientWidth, spectrum.clientHeight);
    if (!history.clientHeight) return; // A narrow screen hides it.
    history.innerHTML = historyChart(steps, now, history.clientWidth, history.clientHeight);
  }

  /** @param {PointerEvent} event */
  hover(event) {
    const idle = !event.buttons && this.memory.tool !== "cut";
    const [point, { tiles }] = [
      idle ? this.scene.pick(event.offsetX, event.offsetY) : -1,
      this.scene,
    ];
    this.part("tip").hidden = true;
    if (point >= 0)
      showTip(this.part("tip"), event, [
        this.content.names[point],
        ...(tiles ? [tiles.canvas(point)] : []),
      ]);
  }
}
