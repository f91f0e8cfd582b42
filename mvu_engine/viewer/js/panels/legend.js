// The key to the colours and the marks. Its classes can be hidden, selected and given a colour.
import { abridged, counted, make, swatch } from "../shared/dom.js";
import { scaleOf } from "./look.js";

/** @param {import("./viewer.js").Viewer} viewer */
export function showLegend(viewer) {
  const { part, look, view, parts, table, panels } = viewer;
  /** @type {Pick<Column, "legend" | "ends">} */
  const { legend, ends } = viewer.hasOwnColors
    ? { legend: [], ends: ["lowest", "highest"] }
    : look.column;
  const letters = legend.reduce((sum, [, name]) => sum + Math.min(name.length, 34) + 10, 0);
  part("body").classList.toggle("long-legend", letters > 240);
  const entries = legend.map(([shade, name]) => classEntry(viewer, shade, name));
  const keys = [];
  if (ends) {
    const name = look.key === "distortion" ? "Distortion" : abridged(look.column.name, 40);
    const title = viewer.hasOwnColors ? "Each panel's column" : name;
    const ramp = swatch(scaleOf(table.packed.scheme, view));
    entries.unshift(
      make("span", { className: "entry scale" }, make("b", {}, title), ends[0], ramp, ends[1]),
    );
  }
  if (look.key === "distortion" && !viewer.hasOwnColors) {
    const scored = panels
      .find((panel) => panel.distortion)
      ?.distortion.values.filter(Number.isFinite).length;
    keys.push(
      "At 0 a row keeps its distances to its neighbours; at 0.5 they are halved or doubled.",
    );
    if (scored < table.count) keys.push(`${counted(scored, "row")}, chosen at random, are scored.`);
  }
  if (view.faults && parts.faults) {
    const { k, far, rows } = parts.faults;
    const sample = rows < table.count ? ` Checked for ${counted(rows, "random row")}.` : "";
    keys.push(
      make("b", { className: "torn" }, "—\u00a0Torn:"),
      `among a row's ${k} nearest in the data, but not its ${far.toLocaleString("en")} nearest in the picture.`,
      make("b", { className: "false" }, "×\u00a0False:"),
      `the reverse.${sample}`,
    );
  } else if (view.faults) keys.push("Looking for torn and false neighbours…");
  if (parts.newRows) keys.push("▲ New row. △ New row, far from all the old.");
  // An open colour picker would close with its input.
  const drawn = JSON.stringify([
    look.key,
    legend,
    ends,
    view.hidden,
    view.palette,
    view.scale,
    !view.colors.length,
    table.count,
  ]);
  if (part("legend").dataset.drawn !== drawn || viewer.legendOf !== table)
    part("legend").replaceChildren(...entries);
  part("legend").dataset.drawn = drawn;
  viewer.legendOf = table;
  part("key").replaceChildren(...keys.flatMap((words) => [words, " "]));
}

/** @type {(viewer: import("./viewer.js").Viewer, shade: number, name: string) => HTMLElement} */
function classEntry(viewer, shade, name) {
  const { look, view } = viewer;
  const { key, shades, legend } = look.column;
  const isHidden = view.hidden.includes(name);
  const dot = swatch([look.colors[shade]], look.shapes[shade]);
  const picker = make("input", {
    type: "color",
    value: look.colors[shade],
    ariaLabel: `Colour of ${name}`,
  });
  picker.onchange = () => {
    const others = viewer.view.colors.filter(([column, of]) => column !== key || of !== name);
    dot.style.background = picker.value;
    viewer.change({ colors: [...others, [key, name, picker.value]] });
  };
  const label = make(
    "button",
    { className: "class", title: `${name}\nClick to hide or show. With Shift, show only this.` },
    abridged(name, legend.length > 6 ? 34 : 60),
  );
  label.onclick = (/** @type {MouseEvent} */ event) => {
    const others = (event.shiftKey ? legend.map(([, it]) => it) : view.hidden).filter(
      (it) => it !== name,
    );
    viewer.change({ hidden: isHidden || event.shiftKey ? others : [...others, name] });
    viewer
      .part("legend")
      .querySelectorAll(".class")
      [legend.findIndex(([it]) => it === shade)].focus();
  };
  const count = `(${(look.members.get(shade)?.count ?? 0).toLocaleString("en")})`;
  const size = make(
    "button",
    { className: "count", title: "Select these rows", disabled: isHidden },
    count,
  );
  size.onclick = (/** @type {MouseEvent} */ event) =>
    viewer.select(
      Uint8Array.from(shades, (it) => Number(it === shade)),
      event.shiftKey,
    );
  const className = isHidden ? "entry off" : "entry";
  return make(
    "span",
    { className },
    make("label", { title: "Choose its colour" }, dot, picker),
    label,
    size,
  );
}
