// Draws the charts of a page in the colours of its scheme. Plotly is large, so it is loaded only
// once a chart comes into view.
"use strict";

(() => {
  const library = new URL("plotly.min.js", document.currentScript.src).href;
  const drawn = new Set();
  let loading;

  function draw(place) {
    const style = getComputedStyle(place), colour = (name) => style.getPropertyValue(`--nx-${name}`).trim();
    const { data, layout } = JSON.parse(place.previousElementSibling.textContent);
    const axis = { gridcolor: colour("rule"), zerolinecolor: colour("quiet"), automargin: true, fixedrange: true };
    const template = {
      layout: {
        font: { color: colour("ink"), family: style.fontFamily, size: place.clientWidth < 500 ? 10 : 12 },
        colorway: [1, 2, 3, 4, 5, 6].map((k) => colour(`series-${k}`)),
        paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)",
        margin: { l: 8, r: 16, t: 8, b: 8 }, hovermode: "closest",
        legend: { orientation: "h", x: 0, xref: "container", y: 1, yanchor: "bottom", traceorder: "normal" },
        xaxis: axis, yaxis: { ...axis, ticklabelstandoff: 6 },
        shapedefaults: { line: { color: colour("quiet"), width: 1, dash: "dash" } },
      },
    };
    drawn.add(place);
    return Plotly.react(place, data, { ...layout, template }, { displayModeBar: false, responsive: true });
  }

  const watcher = new IntersectionObserver(async (sightings) => {
    for (const { target, isIntersecting } of sightings) {
      if (!isIntersecting) continue;
      watcher.unobserve(target);
      await (loading ??= nexus.script(library));
      await draw(target);
    }
  }, { rootMargin: "600px" });

  document.querySelectorAll(".nx-plot").forEach((place) => watcher.observe(place));
  new MutationObserver(() => drawn.forEach(draw)).observe(document.body, { attributeFilter: ["data-md-color-scheme"] });
})();
