// Give the stage whatever height the window has left below it, on a projector or a large monitor.
window.mvu ??= {};
window.mvu.stage ??= (() => {
  const STAGES = "[class*=st-key-stage], .st-key-viewer_stage";

  /**
   * The height of the blocks and warnings that follow the stage and fit whole in `most` pixels.
   * All else then begins below the screen.
   * @type {(stage: Element, page: Element, most: number) => number}
   */
  const captionsUnder = (stage, page, most) => {
    const { bottom } = stage.getBoundingClientRect();
    const blocks = [...page.querySelectorAll("[data-testid=stAlert]")];
    for (let part = stage; part !== page; part = part.parentElement)
      blocks.push(...part.parentElement.children);
    const boxes = blocks.map((block) => block.getBoundingClientRect());
    const ends = boxes
      .filter((it) => it.height && it.top >= bottom - 1)
      .map((it) => it.bottom - bottom);
    return Math.max(0, ...ends.filter((end) => most >= end));
  };

  const fit = () => {
    const page = document.querySelector("[data-testid=stMainBlockContainer]");
    const isPresenting = page?.querySelector(".mvu-presenting");
    const stage = page?.querySelector(isPresenting ? `${STAGES}, [data-testid=stTable]` : STAGES);
    if (!stage) return;
    const scrolled = document.querySelector("[data-testid=stMain]")?.scrollTop ?? 0;
    let room = innerHeight - stage.getBoundingClientRect().top - scrolled;
    if (isPresenting)
      room -= 8 + captionsUnder(stage, page, Math.min(76, room - 0.75 * innerHeight));
    else room -= stage.matches(".st-key-viewer_stage") ? 16 : 66;
    const height = `${Math.round(Math.min(Math.max(room, 310), isPresenting ? 4000 : 1100))}px`;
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
