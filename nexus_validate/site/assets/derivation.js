// A formula in words, its figures, and the page of one figure: where it stands in the publisher's
// table, and the cells that use it.
"use strict";

(() => {
  const { element: el, exact } = nexus;
  // The inputs of a sum, and the cells that use a figure, that are listed before a reader asks.
  const FEW = 6, MANY = 25;

  const address = (id) => `figure.html?${new URLSearchParams({ id })}`;
  const amount = ({ value }) => (value === undefined ? "?" : exact(value, 7));
  const spot = (figure) => [figure.file, figure.file && figure.cell].filter(Boolean).join(", ") || figure.address;

  async function find(table, id) {
    const number = table.figures.findLastIndex((first) => first <= id);
    const piece = number < 0 ? null : await nexus.load(`figures-${number}`);
    const figure = piece?.figures.find((one) => one.id === id);
    return figure && { ...figure, texts: piece.texts };
  }

  // Details whose content is made when they are first opened.
  function unfolding(summary, content, open = false) {
    const details = el("details", { open: open && "" }, el("summary", {}, summary));
    let filled = false;
    const fill = async () => {
      if (filled || !details.open) return;
      filled = true;
      try {
        details.append(el("div", {}, await content()));
      } catch (error) {
        details.append(nexus.problem(error.message));
      }
    };
    details.addEventListener("toggle", fill);
    fill();
    return details;
  }

  // A double's last digits are noise. Anything else stays as the file has it.
  const asPrinted = (text) => (/^-?\d+\.\d{9,}(e[-+]?\d+)?$/i.test(text) ? String(Number(Number(text).toPrecision(10))) : text);

  function excerpt(figure) {
    if (!figure.excerpt) return el("p", { class: "nx-notice" }, `${figure.file} has no cell ${figure.cell}.`);
    const { rows, columns, cells, at } = figure.excerpt, text = (k) => figure.texts[k];
    // A sheet's lines are numbered or lettered, so a leap between two of them can be shown.
    const position = (name) => (/^\d+$/.test(name) ? Number(name)
      : /^[A-Z]{1,3}$/.test(name) ? [...name].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) : NaN);
    const isSheet = /^(.*!)?\$?[A-Z]{1,3}\$?\d+$/s.test(figure.cell);
    const leaps = (lines, k) => isSheet && k > 0 && position(text(lines[k])) - position(text(lines[k - 1])) > 1;
    const classes = (...names) => names.filter(Boolean).join(" ") || null;
    const cell = (k, r, c) => {
      const here = r === at[0] && c === at[1], numeric = /^[-−(]?[\d.,\s]*\d(e[-+]?\d+)?[)%]?$/i.test(text(k));
      return el("td", {
        class: classes(numeric && "nx-number", leaps(columns, c) && "nx-leap", (r === at[0] || c === at[1]) && "nx-crossed"),
        "aria-current": here && "true",
      }, here ? el("mark", {}, asPrinted(text(k))) : asPrinted(text(k)));
    };
    const frame = el("div", { class: "nx-scroll", role: "region", tabindex: 0, "aria-label": `Excerpt of ${figure.file}` },
      el("table", { class: "nx-excerpt" },
        el("thead", {}, el("tr", {}, el("td"), columns.map((k, c) => el("th", { scope: "col", class: leaps(columns, c) && "nx-leap" }, text(k))))),
        el("tbody", {}, cells.map((line, r) => el("tr", { class: leaps(rows, r) && "nx-leap" },
          el("th", { scope: "row" }, text(rows[r])), line.map((k, c) => cell(k, r, c)))))));
    // In a narrow place, the marked cell is brought into view.
    const watcher = new ResizeObserver(() => {
      if (!frame.clientWidth) return;
      frame.scrollLeft += frame.querySelector("[aria-current]").getBoundingClientRect().right - frame.getBoundingClientRect().right + 8;
      watcher.disconnect();
    });
    watcher.observe(frame);
    const scaled = figure.scale !== undefined && figure.scale !== 1 && ` The figure is its number times ${exact(figure.scale)}.`;
    return [frame, el("p", { class: "nx-quiet" }, `${spot(figure)} is marked.`, scaled)];
  }

  function whereabouts(table, figure) {
    const headings = [["row", figure.row_heading], ["column", figure.column_heading]]
      .filter(([, text]) => text && !figure.label.includes(text)).map(([side, text]) => `${side} “${text}”`);
    const place = [figure.place, spot(figure), ...headings].filter(Boolean).join(", ");
    if (figure.source >= 0) return ["From ", nexus.sourceLink(table, figure.source), place && `: ${place}`];
    return place && `${figure.inputs ? "At" : "Typed at"} ${place}`;
  }

  function input(table, figures, id, open) {
    const figure = figures.get(id);
    if (!figure) return el("li", {}, el("code", {}, id), " is not among the figures.");
    return el("li", {},
      el("p", {}, el("a", { href: address(id), title: "This figure, and every cell that uses it" },
        el("strong", {}, amount(figure)), figure.unit && ` ${figure.unit}`), ` is ${figure.label}`),
      [whereabouts(table, figure), figure.note].filter(Boolean).map((words) => el("p", { class: "nx-quiet" }, words)),
      figure.inputs ? unfolding("How it is computed", () => nexus.derivation(table, figures, figure, true), open)
        : figure.shown && unfolding("See it in the source table", async () => [excerpt(await find(table, id)),
          el("p", {}, el("a", { href: address(id) }, "Every cell that uses this figure"))], open));
  }

  // A sentence, the sum, and the figures in it. A lone figure unfolds by itself if `open`.
  nexus.derivation = (table, figures, { inputs, says, sum, whole }, open) => {
    const list = (ids) => el("ul", { class: "nx-inputs" }, ids.map((id) => input(table, figures, id, open && inputs.length === 1)));
    const folded = inputs.length > FEW + 1;
    const written = sum && el("p", { class: "nx-sum" }, sum, whole && [" ",
      el("button", { type: "button", class: "nx-button", click: () => written.replaceChildren(whole) }, "Show all terms")]);
    return el("div", { class: "nx-derivation" },
      says && el("p", { class: "nx-says" }, says, sum ? ":" : "."), written,
      list(folded ? inputs.slice(0, FEW) : inputs),
      folded && unfolding(`The other ${nexus.counted(inputs.length - FEW, "figure")}`, () => list(inputs.slice(FEW))));
  };

  // Each cell whose formulas reach a figure, with the figure that its own formula names.
  async function uses(table, figure) {
    const cells = new Map(), seen = new Set([figure.id]);
    for (let level = [figure]; level.length;) {
      for (const one of level) {
        for (const [row, column, value] of one.cells) {
          if (!cells.has(`${row} ${column}`)) cells.set(`${row} ${column}`, { row, column, value, through: one === figure ? null : one });
        }
      }
      const next = level.flatMap((one) => one.into).filter((id) => !seen.has(id) && seen.add(id));
      level = await Promise.all(next.map((id) => find(table, id)));
    }
    return [...cells.values()].sort((a, b) => Boolean(a.through) - Boolean(b.through) || Math.abs(b.value) - Math.abs(a.value));
  }

  function cellList(table, cells) {
    const line = ({ row, column, value, through }) => el("tr", {},
      [column, row].map((at) => el("td", {}, nexus.accountLink(table, at))),
      el("td", { class: "nx-number" }, el("a", { href: nexus.cellAddress(table, row, column) }, nexus.number(value, table.decimals))),
      el("td", { class: "nx-sources" }, through ? ["Through ", el("a", { href: address(through.id) }, through.label)] : "Directly"));
    const body = el("tbody", {}, cells.slice(0, MANY).map(line));
    const click = ({ currentTarget: button }) => {
      for (const cell of cells.slice(MANY)) body.append(line(cell));
      button.remove();
    };
    const headings = [table.words.payer, table.words.receiver, `Value (${table.unit})`, "How it is used"];
    return [el("div", { class: "nx-scroll" }, el("table", { class: "nx-table nx-cells" },
      el("thead", {}, el("tr", {}, headings.map((text, k) => el("th", { scope: "col", class: k === 2 && "nx-number" }, text)))), body)),
    cells.length > MANY && el("button", { type: "button", class: "nx-button", click }, `Show all ${nexus.counted(cells.length, "cell")}`)];
  }

  // The figures that a formula draws on, at any remove.
  async function behind(table, figure) {
    const figures = new Map();
    for (let level = [figure]; level.length;) {
      const next = [...new Set(level.flatMap((one) => one.inputs ?? []))].filter((id) => !figures.has(id));
      level = (await Promise.all(next.map((id) => find(table, id)))).filter(Boolean);
      for (const one of level) figures.set(one.id, one);
    }
    return figures;
  }

  async function fill(place) {
    const table = await nexus.load("table"), id = new URLSearchParams(location.search).get("id");
    if (id === null) return;
    const figure = await find(table, id);
    if (!figure) throw new Error(`This table has no figure with the id “${id}”.`);
    document.querySelector(".nx h1").textContent = figure.label;
    document.title = `${figure.label} - ${table.title}`;
    const [cells, figures] = await Promise.all([uses(table, figure), behind(table, figure)]);
    place.replaceChildren(el("div", {},
      el("div", { class: "nx-value" }, el("p", {}, el("strong", {}, amount(figure)), " ", el("span", {}, figure.unit))),
      [whereabouts(table, figure), figure.note].filter(Boolean).map((words) => el("p", { class: "nx-wide" }, words)),
      figure.shown ? [el("h2", {}, "In the source table"), excerpt(figure)]
        : figure.file && el("p", { class: "nx-notice" }, `The package does not hold ${figure.file}, so no excerpt of it can be shown.`),
      figure.inputs && [el("h2", {}, "How it is computed"), nexus.derivation(table, figures, figure, true)],
      el("h2", {}, "Cells that use it ", el("small", {}, nexus.counted(cells.length, "cell"))),
      cells.length ? cellList(table, cells) : el("p", {}, "No cell of this table uses it.")));
  }

  const place = document.getElementById("figure");
  if (place) fill(place).catch((error) => place.prepend(nexus.problem(error.message)));
})();
