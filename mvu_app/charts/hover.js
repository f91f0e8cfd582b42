// Show a row's image beside the pointer, on a Plotly chart whose points carry their rows.
import { make } from "../../mvu_engine/viewer/js/shared/dom.js";
import { Tiles } from "../../mvu_engine/viewer/js/shared/tiles.js";

/** @param {Mounting<{chart: string, images: Images}>} mounting */
export default function showOnHover({ data }) {
  const tiles = new Tiles(data.images, () => {});
  const box = document.body.appendChild(make("div", { className: "hover-image" }));
  box.style.cssText = "position: fixed; z-index: 1000; pointer-events: none; line-height: 0";
  const hide = () => box.replaceChildren();
  let [x, y] = [0, 0];

  /** @param {{points: {customdata: number}[]}} hover */
  const show = ({ points: [{ customdata: row }] }) => {
    if (!Number.isInteger(row)) return hide();
    const canvas = tiles.canvas(row);
    canvas.dataset.row = String(row);
    box.replaceChildren(canvas);
    // Above or below the pointer, since Plotly's own label stands beside it.
    const above = y - canvas.height - 24;
    const left = Math.min(x - canvas.width / 2, innerWidth - canvas.width);
    Object.assign(box.style, { left: `${left}px`, top: `${above < 0 ? y + 24 : above}px` });
  };

  // A chart that is rebuilt from nothing loses its listeners, so they are renewed under the pointer.
  /** @type {any} */
  let chart = null;
  /** @param {PointerEvent} [event] */
  const follow = (event) => {
    chart?.removeListener?.("plotly_hover", show);
    chart?.removeListener?.("plotly_unhover", hide);
    chart = /** @type {Element} */ (event?.target)?.closest?.(
      `.st-key-${data.chart} .js-plotly-plot`,
    );
    if (!chart?.on) return hide();
    [x, y] = [event.clientX, event.clientY];
    chart.on("plotly_hover", show);
    chart.on("plotly_unhover", hide);
  };
  document.addEventListener("pointermove", follow, true);
  return () => {
    document.removeEventListener("pointermove", follow, true);
    follow();
    box.remove();
  };
}
