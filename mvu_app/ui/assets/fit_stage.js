// Give the stage whatever height the window has left below it, on a projector or a large monitor.
window.mvu ??= {};
window.mvu.stage ??= (() => {
  const fit = () => {
    const stage = document.querySelector(".st-key-stage, .st-key-viewer_stage");
    if (!stage) return;
    const scrolled = document.querySelector("[data-testid=stMain]")?.scrollTop ?? 0;
    const below = stage.matches(".st-key-stage") ? 56 : 16;
    const room = innerHeight - stage.getBoundingClientRect().top - scrolled - below;
    const height = `${Math.round(Math.min(Math.max(room, 330), 1100))}px`;
    const root = document.documentElement.style;
    if (root.getPropertyValue("--stage-height") !== height)
      root.setProperty("--stage-height", height);
  };
  let request = 0;
  const soon = () => {
    cancelAnimationFrame(request);
    request = requestAnimationFrame(fit);
  };
  // The stage moves when something above it comes, goes or wraps.
  const sizes = new ResizeObserver(soon);
  const seen = new WeakSet();
  const watch = () => {
    for (const block of document.querySelectorAll("[data-testid=stMainBlockContainer] > * > *")) {
      if (!seen.has(block)) sizes.observe(block);
      seen.add(block);
    }
    soon();
  };
  new MutationObserver(watch).observe(document.body, { childList: true, subtree: true });
  addEventListener("resize", soon);
  watch();
  return sizes;
})();
