// The story of one cell: on its own page, and beside the explorer.
"use strict";

(() => {
  const { element: el, exact, accountLink: account, sourceLink } = nexus;

  const fact = (name, ...content) => el("div", {}, el("dt", {}, name), el("dd", {}, content));
  const code = (text) => el("code", {}, text);
  const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

  function citation(table, claim) {
    const source = table.sources[claim.source];
    const about = [source.producer, source.year, source.age, source.kind === "assumption" && "an assumption"];
    return el("li", {},
      el("p", { class: "nx-source-title" }, sourceLink(table, claim.source), " ",
        claim.level === "standard" && el("span", { class: "nx-tag nx-warning" }, "unconfirmed")),
      el("p", { class: "nx-quiet" }, about.filter(Boolean).join(" · ")),
      claim.role && el("p", {}, `Gives the ${claim.role}.`),
      claim.place && el("p", {}, `Place: ${claim.place}`),
      claim.note && el("p", {}, claim.note),
      source.links.map(([text, href]) => el("p", {}, href ? el("a", { href, rel: "external noopener" }, text) : text)));
  }

  function change(table, figures, line, own) {
    const [, before, after, address, told, note, source, row, column] = line;
    const shown = (value) => (value === null ? "blank" : exact(value, 8));
    const moved = before && after !== null && ` (${nexus.percent((after - before) / Math.abs(before), true)})`;
    const name = (text) => (table.accounts.code.includes(text) ? nexus.accountName(table, table.accounts.code.indexOf(text)) : code(text));
    return el("div", { class: "nx-change" },
      el("p", {}, !own && [name(row), " from ", name(column), ": "],
        before !== null && `${shown(before)} → `, el("strong", {}, shown(after)), moved || null,
        address && [" at ", code(address)]),
      note && el("p", { class: "nx-quiet" }, note),
      told && nexus.derivation(table, figures, told, own),
      source >= 0 && el("p", {}, "On the evidence of ", sourceLink(table, source)));
  }

  // What the rounding of the printed figures allows. A step may have moved the cell out of it.
  function range(table, piece, at) {
    const [low, high] = piece.range[at], lines = piece.history[at], value = piece.value[at];
    const ends = `${exact(low)} and ${exact(high)}`, did = (...names) => lines.some((line) => names.includes(table.steps[line[0]].operation));
    if (did("split", "update")) return fact("What rounding leaves open", `between about ${ends}`);
    const changed = value < low || value > high || lines.some(([, before, after]) => before !== null && before !== after);
    if (!changed) return fact("Before it was rounded", `between ${ends}`);
    const printed = lines.filter((line) => line[0] === 0), one = printed.length === 1 && printed[0][2] !== null;
    return fact(one ? `The printed figure, ${exact(printed[0][2])}, stood for` : "The printed figures stood for", `a value between ${ends}`,
      el("span", { class: "nx-quiet nx-line" }, "A later step changed the cell."));
  }

  function history(table, piece, at, row, column) {
    const figures = new Map(piece.figures.map((figure) => [figure.id, figure]));
    const lines = piece.history[at];
    const steps = [...new Set(lines.map((line) => line[0]))].map((step) => {
      const mine = lines.filter((line) => line[0] === step);
      const own = (line) => line[7] === row && line[8] === column;
      const changes = mine.map((line) => change(table, figures, line, mine.length === 1 && own(line)));
      const { description, page } = table.steps[step];
      return el("li", {},
        el("p", { class: "nx-step" }, page ? el("a", { href: page }, description) : description),
        changes.length > 5 ? el("details", {}, el("summary", {}, nexus.counted(changes.length, "cell")), changes) : changes);
    });
    const left = piece.unlisted[at];
    return [el("ol", { class: "nx-steps" }, steps), left > 0 && el("p", { class: "nx-quiet" },
      `Not shown: ${nexus.counted(left, "change")} to smaller cells that were merged into this one. The package holds them all.`)];
  }

  function facts(table, piece, at, row, column) {
    const value = piece.value[at], entry = piece.entry[at];
    const part = (total, words) =>
      total !== 0 && el("span", { class: "nx-quiet nx-line" }, `${nexus.percent(value / total)} of its ${words}`);
    const read = piece.history[at].filter((line) => line[3] && line[0] === 0);
    return el("dl", { class: "nx-facts" },
      fact(table.words.payer, account(table, column), part(table.accounts.payments[column], table.words.payments)),
      fact(table.words.receiver, account(table, row), table.flows && part(table.accounts.receipts[row], table.words.receipts)),
      entry > 0 && fact("Entry", el("a", { href: `entries/${entry}.html` }, `${entry}. ${table.entries[entry]}`)),
      read.length === 1 && fact("In the original file", table.original && `${table.original}, `, code(read[0][3])),
      piece.range[at] && range(table, piece, at));
  }

  nexus.story = async (table, row, column, heading) => {
    const key = row * table.accounts.code.length + column;
    const number = table.pieces.findLastIndex((first) => first <= key);
    const piece = number < 0 ? null : await nexus.load(`cells-${number}`);
    const at = piece ? piece.key.indexOf(key) : -1;
    if (at < 0) {
      return [el("p", { class: "nx-notice" }, "This cell is blank: the table has nothing from ",
        account(table, column), " to ", account(table, row), ".")];
    }
    const level = table.levels[piece.level[at]], claims = piece.claims[at].map((k) => piece.rules[k]);
    const link = () => new URL(nexus.cellAddress(table, row, column), location.href).href;
    return [
      el("div", { class: "nx-value" },
        el("p", {}, el("strong", { title: piece.value[at] }, exact(piece.value[at], 6)), " ", el("span", {}, table.unit)),
        nexus.copyButton("Copy the link to this cell", link)),
      (piece.cautions[at] ?? []).map((text) => el("p", { class: "nx-notice nx-warning" }, text)),
      facts(table, piece, at, row, column),
      el("section", {}, el(heading, {}, "How it was made"),
        history(table, piece, at, table.accounts.code[row], table.accounts.code[column])),
      el("section", {}, el(heading, {}, "Sources"),
        el("p", { class: level.name === "standard" ? "nx-notice nx-warning" : "nx-notice" },
          el("span", { class: `nx-level nx-line nx-${level.name}` }, `Level: ${level.label}`), `${capitalised(level.meaning)}.`),
        claims.length ? el("ul", { class: "nx-cited" }, claims.map((claim) => citation(table, claim)))
          : el("p", {}, piece.history[at].some((line) => line[6] >= 0)
            ? "Only its steps name a source." : "No source is recorded for this cell.")),
    ].flat();
  };

  async function fill(place) {
    const table = await nexus.load("table"), asked = new URLSearchParams(location.search);
    const codes = [asked.get("row"), asked.get("column")];
    if (codes.includes(null)) return;
    const [row, column] = codes.map((wanted) => table.accounts.code.indexOf(wanted));
    if (row < 0 || column < 0) throw new Error(`This table has no account with the code “${codes[row < 0 ? 0 : 1]}”.`);
    const title = nexus.cellTitle(table, row, column);
    document.querySelector(".nx h1").textContent = title;
    document.title = `${title} - ${table.title}`;
    const [value, ...rest] = await nexus.story(table, row, column, "h2");
    const among = el("a", { href: `explorer.html?${asked}` }, "See this cell among its neighbours in the explorer");
    place.replaceChildren(value, el("p", {}, among), ...rest);
  }

  const place = document.getElementById("cell");
  if (place) fill(place).catch((error) => place.prepend(nexus.problem(error.message)));
})();
