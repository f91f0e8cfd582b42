// Single images out of the sheet that `images.image_sheet` makes.
import { make } from "./dom.js";

export class Tiles {
  /** @param {Images} layout @param {() => void} onload */
  constructor(layout, onload) {
    this.layout = layout;
    this.sheet = make("img", { src: layout.source, onload });
  }

  /**
   * Draw image number `index`, centred on (x, y), with its longer side as given.
   * @type {(pen: CanvasRenderingContext2D, index: number, x: number, y: number, side: number) => void}
   */
  draw(pen, index, x, y, side) {
    const { width, height, columns } = this.layout;
    const [w, h] = [width, height].map((length) => (side * length) / Math.max(width, height));
    const [left, top] = [(index % columns) * width, Math.floor(index / columns) * height];
    pen.imageSmoothingEnabled = width > 16;
    pen.drawImage(this.sheet, left, top, width, height, x - w / 2, y - h / 2, w, h);
  }

  /** @type {(index: number, side?: number) => HTMLCanvasElement} */
  canvas(index, side = 112) {
    const canvas = make("canvas", { width: side, height: side });
    this.draw(canvas.getContext("2d"), index, side / 2, side / 2, side);
    return canvas;
  }
}
