// The viewer on a page, or in a component of Streamlit.
import { lasting } from "../shared/dom.js";
import { Viewer } from "./viewer.js";

/**
 * A server sends the heavy parts through components of their own (feed.js), and so only when they
 * change. They meet the viewer in the `channel` that both name.
 * @param {Mounting<Parts & {channel?: string}>} mounting
 */
export default function mount({ data, parentElement, setStateValue }) {
  /** @type {HTMLElement & {viewer?: Viewer}} */
  const root = parentElement.querySelector(".viewer");
  const channel = data.channel ? lasting(`channel ${data.channel}`, {}) : /** @type {any} */ ({});
  const isNew = !root.viewer;
  root.viewer ??= new Viewer(root);
  root.viewer.send = setStateValue ? (view) => setStateValue("view", view) : null;
  channel.viewer = root.viewer;
  root.viewer.update(isNew ? { ...channel.parts, ...data } : data);
}
