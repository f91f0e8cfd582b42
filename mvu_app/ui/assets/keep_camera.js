// Plotly resets a 3-D camera whenever its figure changes, whatever `uirevision` says.
// Remember each camera by the chart's key, and put it back after every redraw.
// Streamlit drops an inline script with anything like a tag in it, so no type here is generic.
window.mvu ??= {};
window.mvu.cameras ??= (() => {
  /** By the chart's key, each scene's camera. */
  const kept = new Map();
  const listeners = new WeakMap();
  /** @type {(a: any, b: any) => boolean} */
  const same = (a, b) => [..."xyz"].every((axis) => Math.abs(a?.[axis] - b[axis]) < 1e-6);

  /** @param {any} chart */
  function listenersFor(chart) {
    const key = chart.closest("[class*='st-key-']")?.className.match(/st-key-\S+/)[0];
    /** @param {string} scene */
    const put = (scene) =>
      window.Plotly.relayout(chart, { [`${scene}.camera`]: structuredClone(kept.get(key)[scene]) });
    /** @param {object} change */
    const remember = (change) => {
      for (const [path, camera] of Object.entries(change)) {
        const scene = path.match(/^(scene\d*)\.camera$/)?.[1];
        if (!scene || !camera?.eye || same(kept.get(key)?.[scene]?.eye, camera.eye)) continue;
        kept.set(key, { ...kept.get(key), [scene]: structuredClone(camera) });
        // A camera released in motion coasts on unreported, which on a slow machine is far.
        setTimeout(() => requestAnimationFrame(() => put(scene)), 50);
      }
    };
    const restore = () => {
      for (const [scene, camera] of Object.entries(kept.get(key) ?? {})) {
        if (chart.layout[scene] && !same(chart.layout[scene].camera?.eye, camera.eye)) put(scene);
      }
    };
    restore();
    return { plotly_relayout: remember, plotly_afterplot: () => setTimeout(restore) };
  }

  // A chart that is rebuilt from nothing loses its listeners, and gets new children.
  const observer = new MutationObserver(() => {
    for (const chart of /** @type {any} */ (document.querySelectorAll(".js-plotly-plot"))) {
      if (!chart.on || !chart.layout?.scene) continue;
      if (!listeners.has(chart)) listeners.set(chart, listenersFor(chart));
      for (const [event, listener] of Object.entries(listeners.get(chart))) {
        chart.removeListener(event, listener);
        chart.on(event, listener);
      }
    }
  });
  observer.observe(document.body, { childList: true, subtree: true });
  return observer;
})();
