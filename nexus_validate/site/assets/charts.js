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
    const narrow = place.clientWidth < 500;
    if (narrow) {
      // The labels would leave no room for the marks. A tap still names each.
      for (const side of [layout.xaxis, layout.yaxis]) {
        side.ticktext &&= side.ticktext.map((text) => text.replace(/^((?:&\w+;|.){17}).{2,}$/u, "$1…"));
      }
      for (const trace of data) if (trace.type !== "bar") Object.assign(trace, { text: "", texttemplate: "" });
    }
    const axis = {
      gridcolor: colour("rule"), zerolinecolor: colour("quiet"), automargin: true, fixedrange: true,
      ticks: "", title: { standoff: 10 },
    };
    const shades = [[0, colour("panel")], [0.35, colour("heat-1")], [1, colour("heat-2")]];
    const template = {
      data: { heatmap: [{ colorscale: shades, autocolorscale: false }] },
      layout: {
        font: { color: colour("ink"), family: style.fontFamily, size: narrow ? 10 : 12 },
        colorway: [1, 2, 3, 4, 5, 6, 7, 8].map((k) => colour(`series-${k}`)),
        paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)",
        margin: { l: 8, r: data[0].mode && !narrow ? 70 : 24, t: 16, b: 8 }, hovermode: "closest",
        showlegend: false,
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
      await (loading ??= nexus.script(library)).then(() => draw(target))
        .catch((error) => target.replaceChildren(nexus.problem(error.message)));
    }
  }, { rootMargin: "600px" });

  document.querySelectorAll(".nx-plot").forEach((place) => watcher.observe(place));
  new MutationObserver(() => drawn.forEach(draw)).observe(document.body, { attributeFilter: ["data-md-color-scheme"] });
})();
