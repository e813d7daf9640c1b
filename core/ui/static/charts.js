// Draws each chart from the figure that the server put in the page, in the theme's colours.
{
  const CONFIG = { displayModeBar: false, showSendToCloud: false, responsive: true, scrollZoom: false };

  const draw = (element) => {
    const style = getComputedStyle(element);
    const colour = (name) => style.getPropertyValue(`--${name}`).trim();
    const { data, layout } = JSON.parse(element.dataset.figure);
    for (const trace of data) {
      const tone = colour(`tone-${trace.meta}`);
      trace.line = { ...trace.line, color: tone };
      trace.marker = { ...trace.marker, color: tone };
      if (trace.fill) trace.fillcolor = colour("tone-band");
    }
    for (const name of ["xaxis", "yaxis", "yaxis2"].filter((axis) => axis in layout)) {
      // Fixed ranges leave a swipe on a chart to scroll the page.
      Object.assign(layout[name], { gridcolor: colour("line"), zeroline: false, automargin: true, ticklabelstandoff: 4, fixedrange: true });
    }
    const narrow = element.clientWidth < 480;
    if (narrow && layout.xaxis.tickangle) {
      // A phone has room for the first names only; the table has them all.
      const shown = Math.min(layout.xaxis.tickvals.length, 15);
      element.parentElement.querySelector(".cut-short")?.removeAttribute("hidden");
      Object.assign(layout.xaxis, { tickangle: -90, range: [0.4, shown + 0.6] });
    }
    Object.assign(layout, {
      font: { family: style.fontFamily, size: narrow ? 10 : 12, color: colour("muted") },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      margin: { t: 8, r: 12, b: 8, l: 8 },
    });
    const isNew = !element.data;
    Plotly.react(element, data, layout, CONFIG);
    if (isNew && data.some((trace) => trace.customdata)) {
      const address = ({ points }) => points.find((point) => point.customdata)?.customdata;
      element.on("plotly_click", (event) => address(event) && location.assign(address(event)));
      element.on("plotly_hover", (event) => element.classList.toggle("is-link", Boolean(address(event))));
      element.on("plotly_unhover", () => element.classList.remove("is-link"));
    }
  };

  const charts = [...document.querySelectorAll("[data-figure]")];
  const start = () => {
    document.body.classList.remove("charts-wait");
    charts.forEach(draw);
    document.addEventListener("colours-changed", () => charts.forEach(draw));
  };
  const { plotly, ask } = document.currentScript.dataset;
  const load = () => {
    const onload = () => (localStorage.setItem("charts", plotly), start());
    document.head.append(Object.assign(document.createElement("script"), { src: plotly, onload }));
  };
  if (!plotly) start();
  else if (localStorage.getItem("charts") === plotly) load();
  else {
    document.body.classList.add("charts-wait");
    for (const group of document.querySelectorAll(".charts")) {
      group.before(Object.assign(document.createElement("button"), { className: "btn btn-quiet ask-charts", textContent: ask, onclick: load }));
    }
  }
}
