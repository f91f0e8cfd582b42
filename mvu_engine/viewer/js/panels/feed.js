// A component that draws nothing, and hands some parts to a viewer.
import { channelOf } from "./channel.js";

/** The data is a line with the channel, the feed and its version, and then JSON. @param {Mounting<Uint8Array>} mounting */
export default function feed({ data }) {
  const [bytes, decoder] = [new Uint8Array(data), new TextDecoder()];
  const end = bytes.indexOf(10);
  const [name, source, version] = decoder.decode(bytes.subarray(0, end)).split(" ");
  const channel = channelOf(name);
  if (channel.versions[source] === version) return;
  channel.versions[source] = version;
  const parts = JSON.parse(decoder.decode(bytes.subarray(end)));
  channel.parts = { ...channel.parts, ...parts, live: {} };
  channel.viewer?.update(parts);
}
