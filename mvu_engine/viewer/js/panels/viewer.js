// Linked panels. The view is the only state: every control changes it, and all is drawn from it.
import { clamp, partsOf, showTip } from "../shared/dom.js";
import { packRows, unpack, unpackPoints } from "../shared/packing.js";
import { Tiles } from "../shared/tiles.js";
import { gridOf, reachOf } from "./geometry.js";
import { showLegend } from "./legend.js";
import { Listing } from "./listing.js";
import { Look } from "./look.js";
import { Motion } from "./motion.js";
import { Panel } from "./panel.js";
import { cellText, Table } from "./table.js";
import { connectToolbar, showToolbar } from "./toolbar.js";

export class Viewer {
  /** @type {Parts} */
  parts = {};
  /** @type {Panel[]} */
  panels = [];
  /** @type {Set<Panel>} */
  stale = new Set();
  /** @type {View} */
  view = null;
  /** Takes the view after each of the user's changes, if there is a server. @type {((view: View) => void) | null} */
  send = null;
  /** @type {Table | null} */
  legendOf = null;
  tool = "lasso";
  aspect = 1.3;
  listRequest = 0;
  /** The row under the pointer, or −1. */
  pointed = -1;

  /** @param {HTMLElement} root */
  constructor(root) {
    this.root = root;
    this.part = partsOf(root);
    this.motion = new Motion(this);
    this.listing = new Listing(this);
    connectToolbar(this);
    const resizing = new ResizeObserver(() => requestAnimationFrame(() => this.arrange()));
    for (const name of ["room", "bar", "legend", "key", "notes"]) resizing.observe(this.part(name));
  }

  /** Take any of the parts anew, in any order. @param {Parts} news */
  update(news) {
    Object.assign(this.parts, news);
    // A server's view that is older than the user's last change would undo it.
    if (news.view && !(news.view.stamp < this.view?.stamp)) this.view = news.view;
    if (news.table) {
      this.table = new Table(news.table);
      this.tiles = news.table.images && new Tiles(news.table.images, () => this.refresh());
    }
    if (news.panels) this.loadPanels(news.panels);
    for (const panel of this.panels.filter(({ result }) => !result)) {
      const live = news.live?.[panel.content.run];
      if (live) panel.show(unpackPoints(live.points), `Iteration ${live.iteration}, unfinished`);
    }
    if (!this.isReady || Object.keys(news).join() === "live") return;
    const isNew = !this.look || news.table || news.panels || "motion" in news;
    if (isNew || this.view.animate !== this.motion.asked) this.motion.refresh();
    this.refresh();
  }

  /** A server's parts come one by one. */
  get isReady() {
    return Boolean(this.table && this.view && this.parts.panels);
  }

  /** @param {PackedPanel[]} contents */
  loadPanels(contents) {
    const before = new Map(this.panels.map((panel) => [panel.content.title, panel]));
    this.panels = contents.map((content) => {
      const panel = before.get(content.title) ?? new Panel(this);
      const { run, message } = panel.content;
      const goesOn =
        !content.points && !panel.result && content.run === run && content.message === message;
      if (!goesOn || !panel.points) panel.load(content);
      return panel;
    });
    const shapes = this.panels.filter(({ result }) => result).map(({ result }) => reachOf(result));
    const aspects = shapes.map(([x, y]) => x / y).sort((a, b) => a - b);
    this.aspect = clamp(aspects[Math.floor((aspects.length - 1) / 2)] ?? 1.3, 1, 2);
  }

  /**
   * Change the view. Unless it `isFinal`, the user is still typing or sliding, and no server is told.
   * @type {(change: Partial<View>, isFinal?: boolean) => void}
   */
  change(change, isFinal = true) {
    if (!this.isReady) return;
    this.view = { ...this.view, ...change, stamp: (this.view.stamp ?? 0) + 1 };
    if (Object.keys(change).length) this.refresh();
    if (isFinal) this.send?.(this.view);
  }

  /** @type {(mask: Uint8Array, adds?: boolean) => void} */
  select(mask, adds = false) {
    if (adds) for (const row of this.look.rows) mask[row] = 1;
    this.change({ selection: packRows(mask), search: "" });
  }

  /** A click on a row selects it, and one beside the rows enlarges the panel. @type {(row: number, panel?: Panel, adds?: boolean) => void} */
  click(row, panel, adds) {
    if (row < 0) this.enlarge(panel);
    else if (row < this.table.count)
      this.select(new Uint8Array(this.table.count).fill(1, row, row + 1), adds);
  }

  /** @param {Panel} panel */
  enlarge(panel) {
    if (panel === this.motion.stage || this.panels.length < 2) return;
    const { title } = panel.content;
    this.point(-1);
    const wasLarge = title === this.view.enlarged && !this.motion.hasStage;
    if (this.motion.hasStage) this.motion.start("");
    this.change({ enlarged: wasLarge ? "" : title });
  }

  /** Ring a row in every panel, and say what it is. @type {(row: number, panel?: Panel, event?: MouseEvent) => void} */
  point(row, panel, event) {
    if (!this.isReady) return;
    this.pointed = row;
    for (const each of this.shown) each.ring(row);
    this.listing.mark(row);
    this.part("tip").hidden = true;
    if (row >= 0 && event) showTip(this.part("tip"), event, this.describe(row, panel));
  }

  /** @type {(row: number, panel: Panel) => (Node | string)[]} */
  describe(row, panel) {
    const [{ table, view, tiles }, { look }] = [this, panel];
    if (row >= table.count) {
      const [{ names, far, shades }, at] = [this.parts.newRows, row - table.count];
      const own =
        shades[look.key] &&
        cellText({ name: "", legend: look.column.legend, shades: unpack(shades[look.key]) }, at);
      const said = unpack(far)[at]
        ? "Far from all the old rows"
        : own && `${look.column.name}: ${own}`;
      return [`New: ${names?.[at] ?? `row ${at + 1}`}`, said].filter(Boolean);
    }
    const colored = look.key === "distortion" ? panel.distortion : table.column(look.key);
    const columns = [...new Set([colored, table.column(view.hover)])].filter(
      (it) => it && (it.values || !it.ends),
    );
    const lines = columns.map(
      (column) =>
        `${column.name}: ${cellText(column, row) || (column.key ? "(missing)" : "not scored")}`,
    );
    return [table.name(row), ...lines, ...(tiles ? [tiles.canvas(row)] : [])];
  }

  get shown() {
    return this.motion.hasStage ? [this.motion.stage, ...this.panels] : this.panels;
  }

  /** Whether each panel is coloured by a column of its own. */
  get hasOwnColors() {
    return this.panels.some(({ content }) => content.color);
  }

  get hasScale() {
    return this.hasOwnColors || Boolean(this.look.column.ends);
  }

  get writesNames() {
    const { view, look } = this;
    return (
      !look.column.ends &&
      (view.names ? view.names === "on" : look.key === this.table.packed.groups)
    );
  }

  refresh() {
    if (!this.isReady) return;
    /** @param {Partial<View>} change */
    const lookWith = (change) =>
      new Look(this.table, { ...this.view, ...change }, this.parts.found, Boolean(this.send));
    this.look = this.motion.stage.look = lookWith({});
    for (const panel of this.panels) {
      const { color } = panel.content;
      panel.look = color ? lookWith({ color }) : this.look;
    }
    showToolbar(this);
    showLegend(this);
    this.arrange();
    for (const panel of this.shown) this.redraw(panel);
    // The panels answer first.
    const list = () => this.isReady && this.listing.show();
    cancelAnimationFrame(this.listRequest);
    this.listRequest = requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(list)));
  }

  /** Lay the panels out in the room that the page gives. */
  arrange() {
    if (!this.look) return;
    const [grid, { shown }] = [this.part("panels"), this];
    const wanted = this.motion.hasStage
      ? shown[0]
      : shown.find(({ content }) => content.title === this.view.enlarged);
    const large = shown.length > 1 ? wanted : undefined;
    if (
      shown.length !== grid.children.length ||
      shown.some(({ element }, at) => element !== grid.children[at])
    ) {
      this.point(-1);
      grid.replaceChildren(...shown.map(({ element }) => element));
    }
    for (const panel of shown) panel.element.classList.toggle("large", panel === large);
    const width = grid.clientWidth;
    const around = this.part("stage").offsetHeight - grid.offsetHeight;
    const height = Math.max(this.part("room").offsetHeight - around, 260);
    const hasStrip = Boolean(large) && width > 560 && this.panels.length > 1;
    grid.classList.toggle("with-strip", hasStrip);
    grid.classList.toggle("alone", Boolean(large) && !hasStrip);
    const fills = getComputedStyle(grid).getPropertyValue("--presenting") === "1";
    const count = large ? 1 : shown.length;
    const { columns, lineHeight } = gridOf(count, width, height, this.aspect, fills);
    const strips = hasStrip ? Math.ceil((shown.length - 1) / Math.floor(lineHeight / 76)) : 0;
    const lines = hasStrip
      ? Math.max(Math.ceil((shown.length - 1) / strips), 3)
      : large
        ? 1
        : Math.ceil(shown.length / columns);
    Object.assign(grid.style, {
      gridTemplateColumns: hasStrip
        ? `minmax(0, 1fr) repeat(${strips}, ${strips > 1 ? 13 : 19}%)`
        : `repeat(${columns}, minmax(0, 1fr))`,
      gridTemplateRows: `repeat(${lines}, minmax(0, 1fr))`,
      height: `${Math.floor(lineHeight * (large ? 1 : lines))}px`,
    });
  }

  /** Draw a panel at the next frame, once however often it is asked. @param {Panel} panel */
  redraw(panel) {
    if (!this.stale.size) {
      requestAnimationFrame(() => {
        const panels = [...this.stale].filter(({ element }) => element.isConnected);
        this.stale.clear();
        for (const each of panels) if (each.look) each.draw();
      });
    }
    this.stale.add(panel);
  }
}
