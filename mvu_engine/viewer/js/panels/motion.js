// What can be played: the solvers' iterates, a morph from one picture to another, or a sweep.
import { HOME, projection, turn } from "../shared/camera.js";
import { unpackPoints } from "../shared/packing.js";
import { between, prefersCalm, Transport } from "../shared/transport.js";
import { Panel } from "./panel.js";
import { fillOptions } from "./toolbar.js";

const [MORPH_STEPS, MORPH_SECONDS, REPLAY_SECONDS] = [20, 1.6, 6];
const SOLID = "\u0000solid";

export class Motion {
  /** "replay", "morph", "sweep" or "". */
  kind = "";
  /** The view's kind, as last seen. It is played as soon as the panels allow. */
  asked = "";
  /** Whether the user chose it here. Without motion, a link's opens on the result instead. */
  isChosen = false;
  camera = { ...HOME };
  /** Draws the position `at`. @type {(at: number) => void} */
  paint = () => {};

  /** @param {import("./viewer.js").Viewer} viewer */
  constructor(viewer) {
    const { part } = viewer;
    this.viewer = viewer;
    /** Morphs get a panel of their own, so that no method's title stands over one. */
    this.stage = new Panel(viewer);
    this.transport = new Transport(part("transport"), () => this.paint(this.transport.place.at));
    part("animate").onchange = () => this.start(part("animate").value);
    part("from").onchange = part("to").onchange = () => this.start("morph");
    part("close").onclick = () => this.start("");
  }

  get hasStage() {
    return this.kind === "morph" || this.kind === "sweep";
  }

  /** Where a morph can begin or end, by the numbers that the view gives them. */
  get ends() {
    return [SOLID, ...this.viewer.panels.map(({ content }) => content.title)];
  }

  /** Offer what the panels now allow, and go on with what is being played if it still can be. */
  refresh() {
    const { part, parts, panels, view } = this.viewer;
    const done = panels
      .filter((panel) => panel.result)
      .map(({ content }) => [content.title, content.title]);
    const solid = parts.motion?.solid;
    const starts = [...(solid ? [[SOLID, solid.title]] : []), ...done];
    const [kind, from, to] = view.animate.split(":");
    const kinds = [
      ["", "Animate"],
      ...(panels.some(({ content }) => content.iterations) ? [["replay", "Replay"]] : []),
      ...(done.length && (starts.length > 1 || !parts.motion) ? [["morph", "Morph"]] : []),
      ...(parts.sweep && done.length > 1 ? [["sweep", "Sweep"]] : []),
    ];
    fillOptions(part("animate"), kinds, this.viewer.hasOwnColors ? "" : kind);
    part("animate").hidden = kinds.length < 2 || this.viewer.hasOwnColors;
    fillOptions(part("from"), starts, this.ends[Number(from)]);
    fillOptions(part("to"), done, this.ends[Number(to)], done.at(-1)?.[0]);
    const [{ at, playing }, { last }] = [this.transport.place, this.transport];
    const begins = !last || view.animate !== this.asked;
    this.isChosen &&= view.animate === this.asked;
    this.asked = view.animate;
    this.prepare(part("animate").value);
    if (begins && (this.isChosen || !prefersCalm())) this.transport.seek(0, !prefersCalm());
    else this.transport.seek(begins || at >= last ? this.transport.last : at, !begins && playing);
  }

  /** @param {string} kind */
  start(kind) {
    const { part, parts, view } = this.viewer;
    const ends = ["from", "to"].map((end) => this.ends.indexOf(part(end).value));
    // Until the data's own picture has been sent, the ends on offer are not yet the usual ones.
    const animate = kind === "morph" && parts.motion ? [kind, ...ends].join(":") : kind;
    [this.asked, this.isChosen] = [animate, true];
    if (animate !== view.animate) this.viewer.change({ animate });
    this.prepare(kind);
    this.transport.seek(0, !prefersCalm());
    this.viewer.arrange();
  }

  /** @param {string} kind */
  prepare(kind) {
    const { part, panels } = this.viewer;
    this.kind = part("animate").value = kind;
    part("transport").hidden = !kind;
    part("ends").hidden = kind !== "morph";
    part("scrub").ariaLabel = kind === "replay" ? "Iteration" : "Interpolation";
    for (const panel of panels)
      if (panel.result && (panel.note || panel.points !== panel.result)) panel.show(panel.result);
    this.paint = () => {};
    this.transport.seconds = [];
    /** @param {string} title */
    const called = (title) => panels.find(({ content }) => content.title === title);
    if (kind === "replay") this.replay(panels.filter(({ content }) => content.iterations));
    if (kind === "morph") this.morph([called(part("from").value), called(part("to").value)]);
    if (kind === "sweep") this.morph(panels.filter((panel) => panel.result));
  }

  /** All films run together, each from its start to its end. @param {Panel[]} panels */
  replay(panels) {
    const sent = this.viewer.parts.motion?.films ?? {};
    this.viewer.part("caption").textContent = "Fetching the iterates…";
    if (panels.some(({ content }) => sent[content.title]?.length !== content.iterations.length - 1))
      return;
    const films = panels.map(({ content, result }) => [
      ...sent[content.title].map(unpackPoints),
      result,
    ]);
    const last = Math.max(...films.map((frames) => frames.length - 1));
    this.transport.seconds = Array(last).fill(Math.min(REPLAY_SECONDS / last, 0.6));
    this.viewer.part("caption").textContent = "True iterates, each scaled to fit";
    this.paint = (at) => {
      for (const [index, panel] of panels.entries()) {
        const [frames, { iterations }] = [films[index], panel.content];
        const exact = Math.min((at * (frames.length - 1)) / last, frames.length - 1);
        const now = Math.round(exact);
        const note = `Iteration ${iterations[now]} of ${iterations.at(-1)}`;
        panel.show(between(frames, this.transport.place.playing ? exact : now), note);
      }
    };
  }

  /** Straight lines from each picture to the next. @param {(Panel | undefined)[]} stops One that is undefined is the data. */
  morph(stops) {
    const solid = this.viewer.parts.motion?.solid;
    const titles = stops.map((panel) => panel?.content.title ?? solid.title);
    const cloud = stops[0] ? null : unpackPoints(solid.points);
    let [seen, from] = ["", stops[0]?.result];
    // A sweep slows down at each setting, so that it can be seen.
    this.transport.seconds = Array.from(
      { length: MORPH_STEPS * (stops.length - 1) },
      (_, step) =>
        (MORPH_SECONDS / MORPH_STEPS) * ([0, MORPH_STEPS - 1].includes(step % MORPH_STEPS) ? 5 : 1),
    );
    this.viewer.part("caption").textContent = "An interpolation, not a solver's path";
    this.stage.result = stops.at(-1).result;
    this.isSolid = Boolean(cloud);
    this.paint = (at) => {
      if (cloud && seen !== JSON.stringify(this.camera)) {
        [seen, from] = [JSON.stringify(this.camera), flattened(cloud, this.camera)];
      }
      const place = at / MORPH_STEPS;
      const [a, b] = [Math.floor(place), Math.ceil(place)];
      const hint = cloud && !a ? "Drag with Pan to turn it" : "";
      this.stage.content = { title: a === b ? titles[a] : `${titles[a]} → ${titles[b]}` };
      this.stage.distortion = stops[Math.round(place)]?.distortion ?? null;
      const frames = [from, ...stops.slice(1).map((panel) => panel.result)];
      this.stage.show(
        between(frames, place),
        a === b ? hint : `Interpolation, ${Math.round(100 * (place - a))}%`,
      );
    };
  }

  /**
   * Whether a drag on `panel` turns the data, and so does not pan.
   * @type {(panel: Panel, right: number, down: number) => boolean}
   */
  turns(panel, right, down) {
    if (panel !== this.stage || !this.isSolid || this.transport.place.at >= MORPH_STEPS)
      return false;
    turn(this.camera, right, down);
    this.transport.redraw();
    return true;
  }
}

/** @type {(cloud: Float32Array, camera: Camera) => Float32Array} */
function flattened(cloud, camera) {
  const [project, points] = [projection(camera), new Float32Array((2 * cloud.length) / 3)];
  for (let row = 0; 3 * row < cloud.length; row++) {
    [points[2 * row], points[2 * row + 1]] = project(
      cloud[3 * row],
      cloud[3 * row + 1],
      cloud[3 * row + 2],
    );
  }
  return points;
}
