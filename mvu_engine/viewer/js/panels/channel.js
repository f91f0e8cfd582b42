// A server sends each part through a component of its own, and so only when that part changes.
import { lasting } from "../shared/dom.js";

/**
 * Where the parts meet their viewer. The components of one that is leaving may still call.
 * @param {string} name
 * @returns {{parts: Parts, versions: Record<string, string>, viewer?: import("./viewer.js").Viewer}}
 */
export function channelOf(name) {
  const channels = lasting("channels", new Map());
  if (!channels.has(name)) channels.set(name, { parts: {}, versions: {} });
  for (const old of [...channels.keys()].slice(0, -3)) channels.delete(old);
  return channels.get(name);
}
