// Small tools for the page. Users' text enters it only as text nodes, never as markup.

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @type {(number: number, noun: string) => string} */
export const counted = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** @type {(tag: string, properties?: object, ...children: (Node | string)[]) => any} */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @type {(root: ParentNode) => (className: string) => any} */
export const partsOf = (root) => (className) => root.querySelector(`.${className}`);

/**
 * Long names often differ only at their ends, so those are kept.
 * @type {(text: string, limit: number) => string}
 */
export function abridged(text, limit) {
  const [letters, tail] = [[...text], Math.floor(limit / 2.5)];
  if (letters.length <= limit) return text;
  return [...letters.slice(0, limit - tail - 1), "…", ...letters.slice(-tail)].join("");
}

/**
 * Show `tip` beside the pointer, within its parent.
 * @type {(tip: HTMLElement, event: MouseEvent, lines: (Node | string)[]) => void}
 */
export function showTip(tip, event, lines) {
  tip.hidden = false;
  tip.replaceChildren(
    ...lines.map((line) => make("div", {}, typeof line === "string" ? abridged(line, 400) : line)),
  );
  const box = tip.parentElement.getBoundingClientRect();
  const [x, y] = [event.clientX - box.left, event.clientY - box.top];
  const left = x + 14 + tip.offsetWidth < box.width ? x + 14 : x - 14 - tip.offsetWidth;
  const above = y - tip.offsetHeight - 8;
  tip.style.translate = `${Math.max(left, 0)}px ${above < 0 ? y + 18 : above}px`;
}

/**
 * The one object of this name on the page, which lasts from component to component.
 * @type {<T>(name: string, first: T) => T}
 */
export function lasting(name, first) {
  window.mvu ??= {};
  window.mvu[name] ??= first;
  return window.mvu[name];
}

/** @type {(colors: string[], shape?: number) => HTMLElement} */
export function swatch(colors, shape = 0) {
  const element = make("i", { className: colors.length > 1 ? "ramp" : `shape${shape}` });
  element.style.background = `linear-gradient(to right, ${[colors[0], ...colors]})`;
  return element;
}
