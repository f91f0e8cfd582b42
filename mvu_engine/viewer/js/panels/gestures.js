// What a mouse or fingers do on a panel, in its pixels.
import { wheelZoom } from "../shared/camera.js";

/**
 * @param {HTMLElement} surface
 * @param {{
 *   pans: () => boolean, takesWheel: () => boolean,
 *   point: (at: number[] | null, event: PointerEvent) => void,
 *   click: (at: number[], adds: boolean) => void,
 *   trace: (outline: number[][]) => void,
 *   lasso: (outline: number[][], adds: boolean) => void,
 *   pan: (right: number, down: number) => void,
 *   zoom: (factor: number, at: number[]) => void,
 * }} on
 */
export function watchGestures(surface, on) {
  /** Where each pointer that is down was last. @type {Map<number, number[]>} */
  const down = new Map();
  /** @type {number[][]} */
  let path = [];
  let [panning, moved] = [false, false];
  /** @param {MouseEvent} event */
  const spot = (event) => {
    const { left, top } = surface.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  /** @type {(a: number[], b: number[]) => number} */
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

  surface.onpointerdown = (event) => {
    surface.setPointerCapture(event.pointerId);
    down.set(event.pointerId, spot(event));
    [path, moved] = [[spot(event)], down.size > 1];
    panning = on.pans() || event.button !== 0 || down.size > 1;
    on.trace([]);
  };
  surface.onpointermove = (event) => {
    const [at, before] = [spot(event), down.get(event.pointerId)];
    if (!before) return on.point(at, event);
    moved ||= apart(at, path[0]) > 4;
    if (!moved) return;
    on.point(null, event);
    down.set(event.pointerId, at);
    const other = [...down.values()].find((it) => it !== at);
    if (other) on.zoom(apart(at, other) / (apart(before, other) || 1), other);
    if (panning) return on.pan((at[0] - before[0]) / down.size, (at[1] - before[1]) / down.size);
    path.push(at);
    on.trace(path);
  };
  surface.onpointerup = surface.onpointercancel = (event) => {
    if (!down.delete(event.pointerId)) return;
    on.trace([]);
    if (event.type === "pointercancel") return;
    if (!moved && event.button === 0) on.click(path[0], event.shiftKey);
    else if (!panning) on.lasso(path, event.shiftKey);
  };
  surface.onpointerleave = (event) => on.point(null, event);
  surface.oncontextmenu = (event) => event.preventDefault();
  // Among small panels a plain wheel scrolls the page. A pinch arrives as a wheel with Ctrl.
  surface.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey && !on.takesWheel()) return;
    event.preventDefault();
    on.zoom(wheelZoom(event), spot(event));
  };
}
