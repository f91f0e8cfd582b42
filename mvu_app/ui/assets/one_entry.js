// One action makes one entry in the history. Streamlit adds one for a change of page and another
// for that page's parameters, so that Back would lead to a view which nobody saw.
(() => {
  if (Object.hasOwn(history, "pushState")) return;
  const push = history.pushState.bind(history);
  let acted = false;
  for (const action of ["pointerdown", "keydown", "click", "drop", "change", "input"]) {
    addEventListener(action, () => (acted = true), true);
  }
  addEventListener("popstate", () => (acted = false));
  history.pushState = (state, title, address) => {
    if (acted) push(state, title, address);
    else history.replaceState(state, title, address);
    acted = false;
  };
})();
