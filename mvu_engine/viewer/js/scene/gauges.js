// The two small charts beside the scene. They show real iterates only, never in-between values.
import { clamp } from "../shared/dom.js";

export const CURVES = /** @type {const} */ (["bound", "objective", "variance"]);
const digits = new Intl.NumberFormat("en-GB", { maximumSignificantDigits: 5 });

/** @param {number | null} value */
export function figure(value) {
  if (value === null) return "none";
  const size = Math.abs(value);
  return size >= 1e9 || (size > 0 && size < 1e-3) ? value.toExponential(3) : digits.format(value);
}

/** @param {number} share */
export function percent(share) {
  return share < 1e-5 ? "< 0.001%" : `${digits.format(Number((100 * share).toPrecision(2)))}%`;
}

/**
 * SVG for the variance, the objective and the bound, solid up to iterate `now`.
 * @type {(steps: Step[], now: number, width: number, height: number) => string}
 */
export function historyChart(steps, now, width, height) {
  const last = steps.at(-1);
  const most = Math.max(...steps.map((step) => step.variance));
  // Early bounds are far too high to share an axis, so they come in from above.
  const ceiling = Math.min(Math.max(1.4 * most, 1.1 * (last.bound ?? 0)), 3 * most) || 1;
  /** @param {Step} step */
  const x = (step) => 6 + ((width - 12) * step.iteration) / (last.iteration || 1);
  /** @param {number} value */
  const y = (value) => (height - 18) * (1 - clamp(value / ceiling, -1, 20));
  /** @type {(key: (typeof CURVES)[number], shown: Step[], opacity: number) => string} */
  const line = (key, shown, opacity) => {
    const path = shown.filter((step) => step[key] !== null).map((step) => [x(step), y(step[key])]);
    return `<polyline class="${key}" opacity="${opacity}" points="${path.join(" ")}"/>`;
  };
  const curves = CURVES.map((key) => {
    const value = steps[now][key];
    const dot = `<circle class="${key}" r="4" cx="${x(steps[now])}" cy="${y(value)}"/>`;
    return (
      line(key, steps, 0.2) + line(key, steps.slice(0, now + 1), 1) + (value === null ? "" : dot)
    );
  });
  return `<svg width="${width}" height="${height - 18}">${curves.join("")}</svg>
    <path class="axis" d="M0 ${height - 18}h${width}"/>
    <text x="2" y="${height - 3}">0</text>
    <text x="${width / 2}" y="${height - 3}" text-anchor="middle">iteration</text>
    <text x="${width - 2}" y="${height - 3}" text-anchor="end">${last.iteration}</text>`;
}

/**
 * SVG bars for each eigenvalue's share of the variance at iterate `now`, on one scale for the run.
 * @type {(steps: Step[], now: number, width: number, height: number) => string}
 */
export function spectrumChart(steps, now, width, height) {
  const [{ shares }, most] = [steps[now], Math.max(...steps.map((step) => step.shares[0])) || 1];
  const [pitch, base] = [width / shares.length, height - 18];
  const bars = shares.map((share, index) => {
    const [middle, tall] = [pitch * (index + 0.5), (base - 16) * clamp(share / most, 0, 1)];
    const label = share >= 0.005 ? `${Math.round(100 * share)}%` : "";
    return `<rect x="${middle - 0.36 * pitch}" y="${base - tall}" width="${0.72 * pitch}"
        height="${tall}" rx="2"/>
      <text x="${middle}" y="${base - tall - 4}" text-anchor="middle">${label}</text>
      <text x="${middle}" y="${height - 3}" text-anchor="middle">${index + 1}</text>`;
  });
  return `${bars.join("")}<path class="axis" d="M0 ${base}h${width}"/>`;
}
