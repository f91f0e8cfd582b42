// Brings a captured page to life: its charts by Plotly, and its components by their own code.

const LINE = "rgba(140, 146, 156, 0.3)";

/** What Streamlit's theme gives a chart. */
function template() {
  const { color, fontFamily } = getComputedStyle(document.body);
  const axis = { gridcolor: LINE, zerolinecolor: LINE, linecolor: LINE, automargin: true };
  const wall = { ...axis, showbackground: false };
  const clear = "rgba(0, 0, 0, 0)";
  return {
    layout: {
      font: { color, family: fontFamily, size: 12 },
      paper_bgcolor: clear,
      plot_bgcolor: clear,
      margin: { l: 10, r: 10, t: 40, b: 10 },
      xaxis: { ...axis, showgrid: false, zeroline: false },
      yaxis: axis,
      scene: { xaxis: wall, yaxis: wall, zaxis: wall },
    },
  };
}

/** @type {(place: HTMLElement, figure: any) => Promise<void>} */
function drawChart(place, { data, layout, frames, config }) {
  const isNarrow = innerWidth <= 640;
  if (layout.height) place.style.height = `${layout.height}px`;
  if (isNarrow && layout.meta?.least_width)
    place.parentElement.style.setProperty("--least-width", `${layout.meta.least_width}px`);
  return window.Plotly.newPlot(place, {
    data,
    frames,
    layout: {
      ...layout,
      ...(isNarrow && { dragmode: false }), // A finger must be able to scroll the page.
      template: template(),
      height: undefined,
      width: undefined,
    },
    config: { ...config, responsive: true, displayModeBar: false },
  });
}

/** @type {(place: HTMLElement, given: {name: string, json?: any, bytes?: string}) => void} */
function drawComponent(place, { name, json, bytes }) {
  const { mount, markup } = window.mvu.components[name];
  const parentElement = place.attachShadow({ mode: "open" });
  parentElement.innerHTML = markup;
  const data = bytes ? Uint8Array.from(atob(bytes), (letter) => letter.charCodeAt(0)) : json;
  mount({ data, parentElement });
}

/** @type {(view: HTMLElement, captured: HTMLTemplateElement) => Promise<void>} */
export async function draw(view, captured) {
  view.ariaBusy = "true";
  for (const chart of view.querySelectorAll(".chart")) window.Plotly.purge(chart);
  view.replaceChildren(document.importNode(captured.content, true));
  const charts = [];
  for (const script of view.querySelectorAll("script")) {
    const [place, given] = [script.parentElement, JSON.parse(script.textContent)];
    script.remove();
    if (place.matches(".chart")) charts.push(drawChart(place, given));
    else drawComponent(place, given);
  }
  await Promise.all(charts);
  view.ariaBusy = "false";
}
