// A view of three dimensions, in which coordinates lie within ±1.
import { clamp } from "./dom.js";

export const HOME = { azimuth: -0.5, elevation: 0.46, zoom: 1 };
const EYE_DISTANCE = 4.5;

/**
 * A function from (x, y, z) to [right, up, nearness], in perspective.
 * @type {(camera: Camera) => (x: number, y: number, z: number) => number[]}
 */
export function projection({ azimuth, elevation }) {
  const [ca, sa] = [Math.cos(azimuth), Math.sin(azimuth)];
  const [ce, se] = [Math.cos(elevation), Math.sin(elevation)];
  return (x, y, z) => {
    const away = x * sa + y * ca;
    const near = EYE_DISTANCE / (EYE_DISTANCE + away * ce - z * se);
    return [(x * ca - y * sa) * near, (away * se + z * ce) * near, near];
  };
}

/**
 * Follow a drag of so many pixels.
 * @type {(camera: Camera, right: number, down: number) => void}
 */
export function turn(camera, right, down) {
  camera.azimuth += right / 150;
  camera.elevation = clamp(camera.elevation + down / 150, -Math.PI / 2, Math.PI / 2);
}

/** @type {(event: WheelEvent) => number} */
export const wheelZoom = (event) => Math.exp(-clamp(event.deltaY, -30, 30) / 150);
