// The table of the selected rows. It grows as it is scrolled.
import { abridged, make } from "../shared/dom.js";
import { cellText, sortedBy } from "./table.js";

const LINES = 40;

export class Listing {
  /** @type {number[]} */
  rows = [];
  /** @type {Column[]} */
  columns = [];
  order = { at: -1, descending: false };

  /** @param {import("./viewer.js").Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    this.box = viewer.part("listing");
    this.body = this.box.querySelector("tbody");
    this.box.onscroll = () => {
      if (this.box.scrollTop + 2 * this.box.clientHeight > this.box.scrollHeight) this.grow();
    };
    this.body.onpointerleave = () => viewer.point(-1);
  }

  show() {
    const { table, look, panels, part } = this.viewer;
    const distortions = panels.map((panel) => panel.distortion).filter(Boolean);
    const columns = [{ name: "Row", values: table.numbers }, ...table.listed, ...distortions];
    const { names } = table.packed;
    const some = look.rows.slice(0, 20);
    if (
      names &&
      !table.listed.some((column) => some.every((row) => cellText(column, row) === names[row]))
    ) {
      columns.splice(1, 0, {
        name: "Name",
        texts: names,
        codes: table.numbers.map((_, row) => row),
      });
    }
    const [{ at, descending }, before] = [this.order, this.rows];
    this.rows = columns[at] ? sortedBy(look.rows, columns[at], descending) : look.rows;
    const isSame =
      before.length === this.rows.length && before.every((row, i) => row === this.rows[i]);
    const scrolled = isSame ? this.body.rows.length : 0;
    this.columns = columns;
    this.box.hidden = !this.rows.length;
    const total = table.listed.length + table.packed.columns.length - table.columns.length;
    part("listing-note").textContent =
      this.rows.length && !table.isWhole
        ? `${table.listed.length} of the ${total.toLocaleString("en")} columns are listed.`
        : "";
    this.box
      .querySelector("thead tr")
      .replaceChildren(...columns.map((it, index) => this.heading(it, index)));
    this.body.replaceChildren();
    this.grow(Math.max(scrolled, LINES));
    if (!isSame) this.box.scrollTop = 0;
  }

  /** @type {(column: Column, at: number) => HTMLElement} */
  heading({ name, values }, at) {
    const isSorted = this.order.at === at;
    const onclick = () => {
      this.order = { at, descending: isSorted && !this.order.descending };
      this.show();
      this.box.querySelectorAll("th button")[at].focus();
    };
    const ariaSort = isSorted ? (this.order.descending ? "descending" : "ascending") : null;
    const button = make("button", { onclick, title: `Sort by ${name}` }, abridged(name, 30));
    return make("th", { ariaSort, className: values ? "number" : "" }, button);
  }

  grow(lines = LINES) {
    const { viewer, body } = this;
    for (const row of this.rows.slice(body.rows.length, body.rows.length + lines)) {
      const cells = this.columns.map((column) => {
        const text = cellText(column, row);
        return make(
          "td",
          {
            className: column.values ? "number" : "",
            title: text.length > 40 ? abridged(text, 1000) : "",
          },
          abridged(text, 40),
        );
      });
      if (viewer.tiles) cells[0].prepend(viewer.tiles.canvas(row, 28));
      const line = make(
        "tr",
        { onpointerenter: () => viewer.point(row), onclick: () => viewer.click(row) },
        ...cells,
      );
      body.appendChild(line).dataset.row = row;
    }
  }

  /** Mark the line of a row, or with −1 none. @param {number} row */
  mark(row) {
    this.body.querySelector(".pointed")?.classList.remove("pointed");
    this.body.querySelector(`[data-row="${row}"]`)?.classList.add("pointed");
  }
}
