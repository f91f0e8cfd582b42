// The 3-D player on a page, or in a component of Streamlit.
import { Player } from "./player.js";

/** @param {Mounting<SceneContent>} mounting */
export default function mount({ data, parentElement, setTriggerValue }) {
  /** @type {HTMLElement & {player?: Player}} */
  const root = parentElement.querySelector(".player");
  root.player ??= new Player(root);
  root.player.load(data);
  root.player.editor.connect(setTriggerValue && ((edit) => setTriggerValue("edit", edit)));
}
