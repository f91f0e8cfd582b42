// Lists the page's charts with a button for each format. Plotly, which Streamlit has already
// loaded, renders the image in the browser, so the server needs no browser of its own.
/** @param {{place: string, stem: string}} names */
// biome-ignore lint/correctness/noUnusedVariables: panel.py puts it in brackets and calls it.
function listFigures({ place, stem }) {
  const PREFIX = "st-key-";

  function charts() {
    return [...document.querySelectorAll("[data-testid=stMain] .js-plotly-plot")]
      .filter((chart) => chart.checkVisibility())
      .map((chart) => {
        const classes = [...chart.closest("[data-testid=stElementContainer]").classList];
        const key =
          classes.find((name) => name.startsWith(PREFIX))?.slice(PREFIX.length) ?? "figure";
        const words = key.replace(/[_-]+/g, " ");
        return { chart, key, title: words[0].toUpperCase() + words.slice(1) };
      });
  }

  /** @param {any} chart @param {string} key @param {string} format */
  async function save(chart, key, format) {
    // A see-through background would leave the dark theme's pale text on white.
    const paper = getComputedStyle(document.querySelector("[data-testid=stApp]")).backgroundColor;
    const figure = { data: chart.data, layout: { ...chart.layout, paper_bgcolor: paper } };
    const size = { width: chart.clientWidth, height: chart.clientHeight };
    const scale = format === "png" ? 2 : 1;
    // Plotly's own download clicks a link outside the menu, which closes it.
    const link = document.createElement("a");
    link.href = await window.Plotly.toImage(figure, { format, scale, ...size });
    link.download = `${stem}-${key}.${format}`;
    link.click();
  }

  /** @param {{chart: Element, key: string, title: string}} entry */
  function line({ chart, key, title }) {
    const row = document.createElement("div");
    row.style.cssText = "display: flex; gap: 0.5rem; align-items: center; margin-bottom: 0.4rem";
    const name = row.appendChild(document.createElement("span"));
    name.textContent = title;
    name.style.cssText = "flex: 1; font-size: 0.875rem";
    for (const format of ["png", "svg"]) {
      const button = row.appendChild(document.createElement("button"));
      button.textContent = format.toUpperCase();
      button.setAttribute("aria-label", `${title} as ${button.textContent}`);
      button.style.cssText =
        "padding: 0.2rem 0.7rem; font-size: 0.875rem; color: inherit; background: none;" +
        "border: 1px solid rgba(140, 146, 156, 0.4); border-radius: 0.5rem";
      button.onclick = () => save(chart, key, format);
    }
    return row;
  }

  // The menu may be built before the charts are, so list them whenever it comes into view.
  const list = document.getElementById(place);
  const fill = () => {
    /** @type {(Element | string)[]} */
    const lines = charts().map(line);
    if (document.querySelector(".st-key-viewer_stage"))
      lines.push("For the panels, use Save figure.");
    list.replaceChildren(...(lines.length ? lines : ["This tab has no chart to save."]));
  };
  if (list) {
    fill();
    new IntersectionObserver(fill).observe(list);
  }
}
