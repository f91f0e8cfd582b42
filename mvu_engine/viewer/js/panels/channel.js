// A server sends each part through a component of its own, and so only when that part changes.
import { lasting } from "../shared/dom.js";

/**
 * Where the parts meet their viewer. A page has one viewer, so a new name ends the old channel.
 * @param {string} name
 * @returns {{parts: Parts, versions: Record<string, string>, viewer?: import("./viewer.js").Viewer}}
 */
export function channelOf(name) {
  const channel = lasting("channel", { name, parts: {}, versions: {} });
  if (channel.name === name) return channel;
  return Object.assign(channel, { name, parts: {}, versions: {}, viewer: undefined });
}
