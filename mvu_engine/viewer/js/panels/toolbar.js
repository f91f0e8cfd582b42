// The controls above the panels. Each shows the view, and proposes a change to it.
import { abridged, make } from "../shared/dom.js";

/**
 * Give a list these [value, label] options, and choose the first of `wanted` that is among them.
 * @type {(select: HTMLSelectElement, options: string[][], ...wanted: string[]) => void}
 */
export function fillOptions(select, options, ...wanted) {
  const listed = JSON.stringify(options);
  // Building it anew would close it under the user's hand.
  if (select.dataset.options !== listed) {
    select.dataset.options = listed;
    select.replaceChildren(
      ...options.map(([value, label]) => make("option", { value }, abridged(label, 60))),
    );
  }
  select.value =
    wanted.find((value) => options.some(([it]) => it === value)) ?? options[0]?.[0] ?? "";
}

/** @param {import("./viewer.js").Viewer} viewer */
export function connectToolbar(viewer) {
  const { part, root } = viewer;
  /** @type {Record<string, (input: HTMLInputElement) => Partial<View>>} */
  const changes = {
    color: ({ value }) => ({ color: value, hidden: [] }),
    hover: ({ value }) => ({ hover: value }),
    palette: ({ value }) => (viewer.hasScale ? { scale: value } : { palette: value }),
    search: ({ value }) => ({ search: value, selection: "" }),
    size: ({ value }) => ({ size: 2 ** Number(value) }),
    named: ({ checked }) => ({ names: checked ? "on" : "off" }),
    faults: ({ checked }) => ({ faults: checked }),
    thumbnails: ({ checked }) => ({ thumbnails: checked }),
  };
  for (const [name, change] of Object.entries(changes)) {
    part(name).oninput = () => viewer.change(change(part(name)), false);
    part(name).onchange = () => viewer.change({});
  }
  // Emptying the field by its cross commits it too.
  part("search").addEventListener("input", () => part("search").value || viewer.change({}));
  for (const tool of ["lasso", "pan"]) {
    part(`${tool}-tool`).onclick = () => {
      viewer.tool = root.dataset.tool = tool;
      for (const other of ["lasso", "pan"])
        part(`${other}-tool`).ariaPressed = String(other === tool);
    };
  }
  part("clear").onclick = () => viewer.change({ selection: "", first: "", search: "" });
  part("usual-colors").onclick = () => viewer.change({ colors: [] });
  root.addEventListener("pointerdown", (event) => {
    if (!event.composedPath().includes(part("options"))) part("options").open = false;
  });
  root.onkeydown = (event) => {
    if (event.key !== "Escape") return;
    if (part("options").open) part("options").open = false;
    else if (viewer.view.enlarged) viewer.change({ enlarged: "" });
    else part("clear").click();
  };
}

/** @param {import("./viewer.js").Viewer} viewer */
export function showToolbar(viewer) {
  const { part, table, view, look, panels, parts, send, writesNames, hasOwnColors } = viewer;
  part("colored").hidden = hasOwnColors;
  const columns = table.packed.columns.map(({ key, name }) => [key, name]);
  const isScored = look.key === "distortion" || panels.some((panel) => panel.distortion);
  const others = [...(isScored ? [["distortion", "Distortion"]] : []), ["none", "Nothing"]];
  const lead = Number(columns[0]?.[0] === "data");
  fillOptions(
    part("color"),
    [...columns.slice(0, lead), ...others, ...columns.slice(lead)],
    look.key,
  );
  fillOptions(part("hover"), [["", "Nothing more"], ...columns.slice(lead, -1)], view.hover);
  const { scales, palettes } = table.packed.scheme;
  const names = Object.keys(viewer.hasScale ? scales : palettes);
  fillOptions(
    part("palette"),
    names.map((name) => [name, name]),
    viewer.hasScale ? view.scale : view.palette,
  );
  if (part("search").value !== view.search) part("search").value = view.search;
  part("size").value = Math.log2(view.size);
  /** @type {[string, boolean, unknown][]} */
  const switches = [
    ["named", writesNames, !hasOwnColors && !look.column.ends && look.column.legend.length],
    ["faults", view.faults, !hasOwnColors && (send || parts.faults)],
    ["thumbnails", view.thumbnails, table.packed.images],
  ];
  for (const [name, checked, applies] of switches) {
    Object.assign(part(name), { checked }).parentElement.hidden = !applies;
  }
  part("usual-colors").hidden = !view.colors.length;
  part("clear").hidden = !(view.selection || view.first || view.search);
  const [some, ofAll, verb] = look.status;
  part("status").replaceChildren(some, make("span", { className: "of-all" }, ofAll), verb);
  part("notes").textContent = look.notes.join(" ");
}
