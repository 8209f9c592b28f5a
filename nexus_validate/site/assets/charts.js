// Draws the charts of a page in the colours of its scheme. Plotly is large, so it is loaded once
// the rest of the page is there. Every chart is then drawn, so that all of them can be printed.
"use strict";

(() => {
  const library = new URL("plotly.min.js", document.currentScript.src).href;
  const places = [...document.querySelectorAll(".nx-plot")];
  const kept = new Map();
  // What fits between the margins of A4 and of Letter.
  const PRINTED_WIDTH = 660, PRINTED_HEIGHT = 680, BAR = 34;
  let printing = false;

  function figureOf(place) {
    const figure = JSON.parse(place.previousElementSibling.textContent), lines = kept.get(place);
    if (!lines) return figure;
    const pick = (values) => lines.map((k) => values[k]), order = lines.map((_, k) => k), { layout } = figure;
    for (const trace of figure.data) Object.assign(trace, { x: pick(trace.x), y: order, customdata: pick(trace.customdata) });
    layout.height -= BAR * (layout.yaxis.tickvals.length - lines.length);
    Object.assign(layout.yaxis, { ticktext: pick(layout.yaxis.ticktext), tickvals: order, range: [lines.length - 0.5, -0.5] });
    return figure;
  }

  // Labels would leave a phone no room for the marks, so they take two lines, or lose their middle.
  function fitted(text, lines) {
    const [, first, rest] = (lines > 1 && text.length > 18 && text.match(/^(.{1,18}) (.+)$/u)) || [];
    if (first) return `${first}<br>${fitted(rest, 1)}`;
    const letters = text.match(/&\w+;|./gu) ?? [];
    return letters.length > 18 ? [...letters.slice(0, 12), "…", ...letters.slice(-5)].join("") : text;
  }

  // No label may cover a point. Of labels that meet, the one furthest from the middle stays.
  function thin(place) {
    const frame = place.getBoundingClientRect(), shown = [];
    const points = [...place.querySelectorAll(".scatterlayer .point")].map((point) => point.getBoundingClientRect());
    const away = ({ box }) => Math.hypot(box.x + box.width / 2 - frame.x - frame.width / 2, box.y - frame.y - frame.height / 2);
    const labels = [...place.querySelectorAll(".textpoint text")].map((label) => {
      label.style.display = "";
      return { label, box: label.getBoundingClientRect() };
    });
    for (const { label, box } of labels.sort((a, b) => away(b) - away(a))) {
      const meets = (other) => box.left < other.right + 3 && other.left < box.right + 3 && box.top < other.bottom && other.top < box.bottom;
      const covers = ({ x, y, width, height }) => meets(new DOMRect(x + width / 2, y + height / 2, 0, 0));
      if (box.left < frame.left || box.right > frame.right || points.some(covers) || shown.some(meets)) label.style.display = "none";
      else shown.push(box);
    }
  }

  function draw(place) {
    if (!window.Plotly || !place.clientWidth) return undefined;
    // Paper is white whatever the screen's scheme, and the root keeps the light colours.
    const style = getComputedStyle(printing ? document.documentElement : place);
    const colour = (name) => style.getPropertyValue(`--nx-${name}`).trim();
    const { data, layout } = figureOf(place);
    const width = printing ? PRINTED_WIDTH : place.clientWidth, narrow = width < 500, [first] = data;
    if (narrow) {
      layout.yaxis.ticktext &&= layout.yaxis.ticktext.map((text) => fitted(text, first.type === "bar" ? 2 : 1));
      layout.xaxis.ticktext &&= layout.xaxis.ticktext.map((text) => fitted(text, 1));
      if (first.type === "bar") layout.height = Math.max(layout.height, 70 + 30 * first.y.length);
      if (first.type === "heatmap") {
        Object.assign(layout.xaxis, { tickangle: -90, tickfont: { size: first.z[0].length > 14 ? 8 : 10 } });
        Object.assign(first, { texttemplate: "", showscale: false });
        Object.assign(layout, { margin: { r: 2 }, yaxis: { ...layout.yaxis, title: { text: "" } } });
      }
    }
    for (const trace of data) {
      if (trace.meta) trace.marker = { ...trace.marker, color: colour(trace.meta), line: { color: colour("paper"), width: 0.7 } };
    }
    const axis = {
      gridcolor: colour("rule"), zerolinecolor: colour("quiet"), automargin: true, fixedrange: true,
      ticks: "", title: { standoff: 10 },
    };
    // Under printed numbers, the scale stops where they can still be read.
    const shades = first.texttemplate
      ? [[0, colour("panel")], [1, colour("heat-1")]]
      : [[0, colour("panel")], [0.35, colour("heat-1")], [1, colour("heat-2")]];
    const template = {
      data: { heatmap: [{ colorscale: shades, autocolorscale: false, textfont: { color: colour("ink") } }] },
      layout: {
        font: { color: colour("ink"), family: getComputedStyle(place).fontFamily, size: narrow ? 10 : 12 },
        paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)",
        margin: { l: 8, r: first.mode && !narrow ? 70 : 28, t: 20, b: 8 }, hovermode: "closest",
        showlegend: false,
        xaxis: { ...axis, tickangle: 0, nticks: narrow ? 4 : 0 }, yaxis: { ...axis, ticklabelstandoff: 6 },
        shapedefaults: { line: { color: colour("quiet"), width: 1, dash: "dash" } },
      },
    };
    if (printing && first.z?.[0].length > 14) layout.xaxis.tickangle = -90;
    if (printing) layout.height = Math.min(layout.height, PRINTED_HEIGHT);
    place.style.height = `${layout.height}px`;
    return Plotly.react(place, data, { ...layout, width, template }, { displayModeBar: false }).then(() => thin(place));
  }

  // Show only some lines of a chart of stacked bars, by their positions.
  nexus.keepLines = (place, lines) => {
    kept.set(place, lines);
    draw(place);
  };

  addEventListener("load", async () => {
    try {
      await nexus.script(library);
    } catch (error) {
      places.forEach((place) => place.replaceChildren(nexus.problem(error.message)));
    }
    for (const place of places) {
      await draw(place);
      // The page answers the reader between two charts.
      await new Promise((resume) => setTimeout(resume));
    }
  });
  let width = innerWidth;
  addEventListener("resize", () => {
    if (width !== innerWidth && !printing) places.forEach(draw);
    width = innerWidth;
  });
  for (const event of ["beforeprint", "afterprint"]) {
    addEventListener(event, () => {
      printing = event === "beforeprint";
      places.forEach(draw);
    });
  }
  new MutationObserver(() => places.forEach(draw)).observe(document.body, { attributeFilter: ["data-md-color-scheme"] });
})();
