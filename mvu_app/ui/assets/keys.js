// Keys for a lesson, and the two ways in that the browser answers by itself.
window.mvu ??= {};
window.mvu.keys ??= (() => {
  /** @type {(key: string) => HTMLElement | null} */
  const button = (key) => document.querySelector(`.st-key-${key} button:enabled`);
  /** @type {{[key: string]: string}} */
  const STEPS = { ArrowRight: "next", PageDown: "next", ArrowLeft: "back", PageUp: "back" };
  const TYPING = "textarea, select, input:not([type=range], [type=checkbox], [type=radio])";
  const STEERING = "input, [role=slider], [role=tab], [role=radio], [role=grid]";

  addEventListener("keydown", (event) => {
    const { key, altKey, ctrlKey, metaKey, shiftKey, repeat } = event;
    const target = /** @type {Element} */ (event.composedPath()[0]);
    const isTaken = target.matches(TYPING) || (key.startsWith("Arrow") && target.matches(STEERING));
    if (isTaken || event.defaultPrevented || altKey || ctrlKey || metaKey || repeat) return;
    if (document.querySelector("[role=dialog]")) return;
    const isPresenting = document.querySelector(".mvu-presenting") !== null;
    let pressed = /^\d$/.test(key) ? button(`lesson_choice_${key}`) : null;
    if (key in STEPS && !shiftKey) pressed = button(`lesson_${STEPS[key]}`);
    if (key === "Escape" && isPresenting) pressed = button("lesson_present");
    if (!pressed) return;
    event.preventDefault();
    pressed.click();
  });

  // A field sends its text when it loses focus. So Esc leaves it first, and only then the dialog.
  /** @param {KeyboardEvent} event */
  const leaveField = (event) => {
    const field = /** @type {HTMLElement} */ (event.target);
    if (
      event.key !== "Escape" ||
      !field.matches("[class*=st-key-course_] :is(textarea, input:not([role]))")
    )
      return;
    event.stopPropagation();
    /** @type {HTMLElement} */ (field.closest("[role=dialog]"))?.focus();
  };
  addEventListener("keydown", leaveField, true);

  addEventListener("click", (event) => {
    const target = /** @type {Element} */ (event.target);
    if (target.closest(".st-key-way_table button")) {
      /** @type {HTMLElement} */ (document.querySelector(".st-key-upload [type=file]"))?.click();
    } else if (target.closest(".st-key-way_watch button")) {
      for (const { shadowRoot } of document.querySelectorAll(".st-key-stage *")) {
        /** @type {any} */ (shadowRoot?.querySelector(".player"))?.player.transport.seek(0, true);
      }
    }
  });

  // The menu opens at the document's end, far from its button in the order of Tab.
  /** @type {HTMLElement | null} */
  let entry = null;
  new MutationObserver(() => {
    const found = button("course_add");
    if (found && found !== entry) setTimeout(() => found.focus({ preventScroll: true }), 100);
    entry = found;
  }).observe(document.body, { childList: true, subtree: true });
  return true;
})();
