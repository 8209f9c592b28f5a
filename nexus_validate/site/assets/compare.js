// Lets the reader choose the tables of the comparison. The address keeps the choice.
"use strict";

(() => {
  const boxes = [...document.querySelectorAll(".nx-choices input")];
  const asked = new URLSearchParams(location.search).get("tables")?.split(",");
  if (asked) boxes.forEach((box) => (box.checked = asked.includes(box.value)));
  const plain = (text) => text.replace(/\s+/g, " ").trim();

  function show() {
    const chosen = boxes.filter((box) => box.checked), names = new Set(chosen.map((box) => plain(box.dataset.name)));
    for (const chart of document.querySelectorAll(".nx-chart")) {
      const lines = [...chart.querySelectorAll("tbody tr")];
      lines.forEach((line) => (line.hidden = !names.has(plain(line.cells[0].textContent))));
      chart.hidden = lines.every((line) => line.hidden);
      nexus.keepLines(chart.querySelector(".nx-plot"), lines.flatMap((line, k) => (line.hidden ? [] : [k])));
    }
    document.getElementById("synthetic")?.toggleAttribute("hidden", !chosen.some((box) => "synthetic" in box.dataset));
    return chosen;
  }

  document.querySelector(".nx-choices").addEventListener("change", () => {
    history.replaceState(null, "", `?tables=${show().map((box) => box.value)}`);
  });
  show();
})();
