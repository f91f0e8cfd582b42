// The viewer on a page, or in a component of Streamlit.
import { channelOf } from "./channel.js";
import { Viewer } from "./viewer.js";

/** The data is all the parts, or else the name of the channel that brings them. @param {Mounting<Parts & {channel?: string}>} mounting */
export default function mount({ data, parentElement, setStateValue }) {
  /** @type {HTMLElement & {viewer?: Viewer}} */
  const root = parentElement.querySelector(".viewer");
  const channel = data.channel ? channelOf(data.channel) : null;
  root.viewer ??= new Viewer(root);
  root.viewer.send = setStateValue ? (view) => setStateValue("view", view) : null;
  if (channel?.viewer === root.viewer) return;
  if (channel) channel.viewer = root.viewer;
  root.viewer.update(channel?.parts ?? data);
}
