// A component that draws nothing, and hands some parts to a viewer. See mount.js.
import { lasting } from "../shared/dom.js";

/** @param {Mounting<{channel: string, version: string, parts: Parts}>} mounting */
export default function feed({ data }) {
  /** @type {any} */
  const channel = lasting(`channel ${data.channel}`, {});
  const name = `version of ${Object.keys(data.parts)}`;
  if (channel[name] === data.version) return;
  channel[name] = data.version;
  channel.parts = { ...channel.parts, ...data.parts, live: {} };
  channel.viewer?.update(data.parts);
}
