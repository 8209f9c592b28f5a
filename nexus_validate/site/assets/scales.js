// The ways to colour the explorer. Every scale can be read without telling red from green.
"use strict";

(() => {
  const { element: el, percent } = nexus;

  // The class of a size among ascending limits: one of the six shades in theme.css.
  const shade = (size, limits) => limits.filter((limit) => size >= limit).length;
  const signed = (value, limits) => `nx-${value < 0 ? "down" : "up"}-${shade(Math.abs(value), limits)}`;
  const swatch = (name, text) => el("li", {}, el("span", { class: `nx-swatch ${name}` }), text);

  function legend(limits, print, negative) {
    const steps = [`under ${print(limits[0])}`, ...limits.map((limit) => `from ${print(limit)}`)];
    return [...steps.map((text, k) => swatch(`nx-up-${k}`, text)), negative && swatch("nx-down-3", negative)];
  }

  const SHARES = [0.01, 0.05, 0.1, 0.25, 0.5];
  const AGES = [1, 2, 3, 5, 10];
  const MOVES = [0.0001, 0.001, 0.01, 0.05, 0.2];
  const plainPercent = (share) => `${nexus.exact(share * 100, 3)}%`;

  // Each takes the table and the boxes in view, and says how to colour and to print one box.
  nexus.scales = {
    value(table, boxes) {
      const largest = boxes.reduce((most, box) => Math.max(most, Math.abs(box.value)), 0) || 1;
      const top = Math.floor(2 * Math.log10(largest));
      const limits = [-4, -3, -2, -1, 0].map((k) => ((top + k) % 2 ? 3 : 1) * 10 ** Math.floor((top + k) / 2));
      const decimals = Math.min(table.decimals, Math.max(0, 4 - Math.floor(Math.log10(largest))));
      return {
        colour: (box) => signed(box.value, limits),
        text: (box) => nexus.number(box.value, decimals),
        legend: legend(limits, (limit) => nexus.exact(limit, 2), boxes.some((box) => box.value < 0) && "negative"),
        note: `Value, ${table.unit}.`,
      };
    },

    share: (table, boxes) => ({
      colour: (box) => (box.share === null ? "nx-unknown" : signed(box.share, SHARES)),
      text: (box) => (box.share === null ? "–" : percent(box.share)),
      legend: legend(SHARES, plainPercent, boxes.some((box) => box.share < 0) && "negative"),
      note: "Each as a share of its whole column's total.",
    }),

    level: (table) => ({
      colour: (box) => `nx-fill nx-${table.levels[box.level].name}`,
      text: (box) => table.levels[box.level].name,
      legend: table.levels.map((level) => swatch(`nx-fill nx-${level.name}`, level.label)),
      note: "A block shows the weakest level among its cells.",
    }),

    age: () => ({
      colour: (box) => (box.age === null ? "nx-unknown" : `nx-up-${shade(box.age, AGES)}`),
      text: (box) => (box.age === null ? "no date" : `${box.age} y`),
      legend: [...legend(AGES, (years) => nexus.counted(years, "year")), swatch("nx-unknown", "no dated source")],
      note: "How much older than the table its oldest dated source is.",
    }),

    adjustment: () => ({
      colour: (box) => (box.moved === 0 ? "nx-unknown" : signed(box.moved / box.prior, MOVES)),
      text: (box) => (box.moved === 0 ? "0" : box.prior ? percent(box.moved / box.prior, box.single) : "new"),
      legend: [...legend(MOVES, plainPercent, "lowered"), swatch("nx-unknown", "not moved")],
      note: "A cell shows its change from the prior. A block adds up its cells' changes, whatever their signs.",
    }),
  };
})();
