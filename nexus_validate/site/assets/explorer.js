// The matrix explorer. Accounts fall into groups, and a large group into runs. A view shows
// groups by groups, the runs of one block, or the cells of one run by another. The address of the
// page always says what is in view.
"use strict";

(async () => {
  const { element: el } = nexus;
  const [trail, grid, key, story, finder, found, colours, pointer, desk, small] =
    ["trail", "grid", "key", "story", "find", "found", "colours", "pointer", "desk", "small"].map((id) => document.getElementById(id));
  const fail = (error) => grid.replaceChildren(nexus.problem(error.message));
  const table = await nexus.load("table").catch(fail);
  if (!table) return;

  const { code, label } = table.accounts;
  const sum = (accounts) => accounts.reduce((total, at) => total + table.accounts.payments[at], 0);
  const runOf = [];
  table.runs.forEach((run, k) => run.accounts.forEach((at) => (runOf[at] = k)));
  const groupOf = (at) => table.runs[runOf[at]].group;
  const runsIn = (group) => table.runs.flatMap((run, k) => (run.group === group ? [k] : []));
  const accountsIn = (group) => runsIn(group).flatMap((k) => table.runs[k].accounts);
  const runName = ({ name }) => name;
  const runEnds = ({ accounts }) => [accounts[0], accounts.at(-1)].map((at) => nexus.shortName(table, at)).join(" … ");

  // `rows` and `columns` name a block or a tile by one account in each, and `row` and `column` a
  // cell. Codes, unlike positions, still mean the same after the table is revised.
  function state() {
    const asked = new URLSearchParams(location.search), at = (name) => code.indexOf(asked.get(name));
    const cell = at("row") >= 0 && at("column") >= 0 ? [at("row"), at("column")] : null;
    let corner = cell ?? (at("rows") >= 0 && at("columns") >= 0 ? [at("rows"), at("columns")] : null);
    let view = !corner ? "macro" : asked.get("view") === "block" && !cell ? "block" : "tile";
    if (view === "macro" && table.groups.length === 1) [view, corner] = ["block", [0, 0]];
    if (view === "block" && corner.every((side) => runsIn(groupOf(side)).length === 1)) view = "tile";
    const colour = [...colours.elements].some((input) => input.value === asked.get("colour")) ? asked.get("colour") : "value";
    return { view, corner, cell, colour, account: at("account") };
  }

  function go(changes, focus = true) {
    const now = new URLSearchParams(location.search);
    const kept = "colour" in changes ? Object.fromEntries(now) : { colour: now.get("colour"), account: now.get("account") };
    const asked = Object.entries({ ...kept, ...changes }).filter(([, value]) => value !== null);
    history.pushState(null, "", `?${new URLSearchParams(asked)}`);
    draw(focus).catch(fail);
  }

  // Add up the tiles' summaries into boxes, by whatever `place` says that a run belongs to.
  function summed(place) {
    const boxes = new Map();
    for (const [r, c, count, value, level, age, moved, prior, caution] of table.tiles) {
      const [row, column] = [place(r, 0), place(c, 1)], name = `${row} ${column}`;
      if (row === null || column === null) continue;
      if (!boxes.has(name)) boxes.set(name, { row, column, count: 0, value: 0, level, age, moved: 0, prior: 0 });
      const box = boxes.get(name);
      Object.assign(box, {
        count: box.count + count, value: box.value + value, moved: box.moved + moved, prior: box.prior + prior,
        caution: box.caution || caution, level: Math.max(box.level, level),
        age: age === null ? box.age : Math.max(box.age ?? age, age),
      });
    }
    return [...boxes.values()];
  }

  const VIEWS = {
    macro: () => ({
      boxes: summed((run) => table.runs[run].group),
      line: (group) => ({ name: table.groups[group], accounts: accountsIn(group) }),
      open: (rows, columns) => ({ view: "block", rows, columns }),
    }),
    block: ({ corner }) => ({
      boxes: summed((run, side) => (table.runs[run].group === groupOf(corner[side]) ? run : null)),
      line: (run) => ({ name: runName(table.runs[run]), ends: runEnds(table.runs[run]), accounts: table.runs[run].accounts }),
      open: (rows, columns) => ({ rows, columns }),
    }),
    async tile({ corner }) {
      const [r, c] = corner.map((at) => runOf[at]);
      const cells = table.tiles.some((tile) => tile[0] === r && tile[1] === c) ? await nexus.load(`tile-${r}-${c}`) : [];
      return {
        boxes: cells.map(([row, column, value, level, age, moved, prior, caution]) =>
          ({ row, column, value, level, age, moved, prior, caution, single: true })),
        line: (at) => ({ name: nexus.accountName(table, at), label: label[at], short: nexus.shortName(table, at), code: code[at], accounts: [at] }),
        open: (row, column) => ({ row, column }),
      };
    },
  };

  function matrix({ boxes, line, open }, now) {
    const [rows, columns] = ["row", "column"].map((side) => {
      const used = boxes.flatMap((box) => (now.view === "macro" && table.square ? [box.row, box.column] : [box[side]]));
      return new Map([...new Set(used)].sort((a, b) => a - b).map((id) => [id, line(id)]));
    });
    const totals = new Map([...columns].map(([id, column]) => [id, sum(column.accounts)]));
    for (const box of boxes) box.share = totals.get(box.column) ? box.value / totals.get(box.column) : null;
    const scale = nexus.scales[now.colour](table, boxes);
    const lacking = colours.querySelector(`[value="${now.colour}"]`).parentElement.title;
    const byPlace = new Map(boxes.map((box) => [`${box.row} ${box.column}`, box]));
    const marked = (side) => side.accounts.includes(now.account);
    const first = (side) => code[marked(side) ? now.account : side.accounts[0]];
    small.parentElement.hidden = columns.size <= 12;
    const tight = small.checked && columns.size > 12;

    const button = (box, row, column) => {
      const words = `${column.name} → ${row.name}: ${nexus.number(box.value, table.decimals)}`
        + (now.colour === "value" ? "" : ` (${scale.text(box)})`) + (box.single ? "" : ` in ${nexus.counted(box.count, "cell")}`)
        + (box.caution ? ", with a caution" : "");
      const point = () => (pointer.textContent = words);
      // A block of one cell is that cell.
      const one = row.accounts.length === 1 && column.accounts.length === 1;
      const click = () => go(one ? { row: first(row), column: first(column) } : open(first(row), first(column)));
      const chosen = box.single && now.cell?.[0] === box.row && now.cell?.[1] === box.column;
      return el("button", {
        type: "button", class: `${scale.colour(box)}${box.caution ? " nx-doubt" : ""}`, tabindex: -1, title: words, "aria-label": words,
        "aria-current": chosen && "true", click, focus: point, mouseenter: point,
      }, !tight && scale.text(box));
    };
    const head = (side, scope) => el("th", { scope, title: side.name, class: marked(side) && "nx-marked" },
      el("div", {}, el("span", {}, (table.groups.length > 1 ? side.short : side.label) || side.name),
        side.code && side.code !== side.name && [" ", el("code", {}, side.code)], side.ends && el("small", {}, side.ends)));

    const doubt = boxes.some((box) => box.caution) && el("li", {}, el("span", { class: "nx-swatch nx-unknown nx-doubt" }), "has a caution");
    key.replaceChildren(el("ul", { class: "nx-legend" }, scale.legend, doubt), el("p", { class: "nx-quiet" }, lacking || scale.note));
    if (!boxes.length) return el("p", { class: "nx-notice" }, "This block is blank.");
    return el("table", { class: `nx-grid${tight ? " nx-tight" : ""}`, role: "grid", "aria-describedby": "how" },
      el("thead", {}, el("tr", {}, el("td"), [...columns.values()].map((column) => head(column, "col")))),
      el("tbody", {}, [...rows].map(([r, row]) => el("tr", {}, head(row, "row"), [...columns].map(([c, column]) => {
        const box = byPlace.get(`${r} ${c}`);
        return el("td", { class: (marked(row) || marked(column)) && "nx-marked" }, box && button(box, row, column));
      })))));
  }

  function crumbs({ view, corner, account }) {
    const steps = table.groups.length > 1 ? [[table.words.whole, {}]] : [];
    if (view !== "macro") {
      const [rows, columns] = corner.map((at) => code[at]), [to, from] = corner.map((at) => table.groups[groupOf(at)]);
      steps.push([table.groups.length > 1 ? `${from} → ${to}` : "All accounts", { view: "block", rows, columns }]);
      if (view === "tile" && corner.some((at) => runsIn(groupOf(at)).length > 1)) {
        steps.push([corner.map((at) => runName(table.runs[runOf[at]])).reverse().join(" → ")]);
      }
    }
    const file = table.accounts.file[account] || code[account];
    return [
      el("ol", {}, steps.map(([name, to], k) => el("li", {}, k === steps.length - 1
        ? el("strong", {}, name) : el("button", { type: "button", click: () => go(to) }, name)))),
      account >= 0 && el("p", {}, "Marked: ", el("a", { href: `accounts/${file}.html` }, nexus.accountName(table, account)), " ",
        el("button", { type: "button", click: () => go({ colour: state().colour, account: null }) }, "Clear")),
    ].filter(Boolean);
  }

  let drawing = 0;
  async function draw(focus) {
    const now = state(), mine = ++drawing;
    const view = await VIEWS[now.view](now);
    const told = now.cell ? await nexus.story(table, ...now.cell, "h3") : null;
    if (mine !== drawing) return;
    colours.elements.colour.value = now.colour;
    trail.replaceChildren(...crumbs(now));
    const { scrollLeft, scrollTop } = grid;
    grid.replaceChildren(matrix(view, now));
    pointer.textContent = "";
    story.hidden = !told;
    desk.classList.toggle("nx-open", Boolean(told));
    const [rows, columns] = (now.cell ?? []).map((at) => code[at]);
    story.replaceChildren(...(told ? [
      el("button", { type: "button", class: "nx-button nx-close", click: () => go({ rows, columns }) }, "Close"),
      el("h2", {}, el("a", { href: nexus.cellAddress(table, ...now.cell) }, nexus.cellTitle(table, ...now.cell))), ...told] : []));
    story.scrollTop = 0;
    fit();
    grid.scrollTo(now.cell ? scrollLeft : 0, now.cell ? scrollTop : 0);
    const start = ["[aria-current]", ".nx-marked button", "button"].map((s) => grid.querySelector(s)).find(Boolean);
    if (start) start.tabIndex = 0;
    if (start && (told || now.account >= 0)) reveal(start, !focus);
    if (focus) start?.focus({ preventScroll: true });
    if (told || focus) desk.scrollIntoView({ block: told ? "start" : "nearest" });
  }

  // Give a matrix that is too wide columns of one width, so that only whole columns are in view.
  let pitch = 0;
  function fit() {
    const [corner, ...heads] = grid.querySelector("thead tr")?.cells ?? [];
    grid.style.removeProperty("--nx-column");
    pitch = 0;
    if (!corner || grid.scrollWidth <= grid.clientWidth || grid.querySelector(".nx-tight")) return;
    const width = (cell) => cell.getBoundingClientRect().width;
    const room = grid.clientWidth - width(corner), count = Math.floor(room / Math.max(...heads.map(width)));
    if (count < 1) return;
    grid.style.setProperty("--nx-column", `${room / count}px`);
    pitch = width(heads[0]);
  }

  // CSS cannot snap to headings that are sticky.
  const snap = () => pitch && grid.scrollTo(Math.round(grid.scrollLeft / pitch) * pitch, grid.scrollTop);
  let resting, rested = 0;
  grid.addEventListener("scroll", () => {
    clearTimeout(resting);
    resting = setTimeout(() => {
      // A small push still moves on by a column.
      const by = grid.scrollLeft - rested;
      if (Math.abs(by) > 8 && Math.abs(by) < pitch / 2) grid.scrollBy(Math.sign(by) * pitch - by, 0);
      snap();
      rested = grid.scrollLeft;
    }, 200);
  });

  // Scroll the matrix so that a box is clear of the headings, which stay in view over it.
  function reveal(box, centred = false) {
    const [corner, frame, own] = [grid.querySelector("thead td"), grid, box.closest("td")].map((part) => part.getBoundingClientRect());
    const by = (low, high, least, most) => (centred ? (low + high - least - most) / 2 : Math.min(low - least, Math.max(0, high - most)));
    grid.scrollBy(by(own.left, own.right, frame.left + corner.width, frame.left + grid.clientWidth),
      by(own.top, own.bottom, frame.top + corner.height, frame.top + grid.clientHeight));
    snap();
    rested = grid.scrollLeft;
  }

  // An arrow key stays in its row or column. It moves to the next filled box, or else by one cell,
  // so that every box can be reached.
  grid.addEventListener("keydown", (event) => {
    const move = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
    const from = event.target.closest("td");
    if (!move || !from || event.altKey) return;
    event.preventDefault();
    const lines = from.closest("table").rows, ahead = [];
    for (let [r, c] = [from.parentElement.rowIndex + move[0], from.cellIndex + move[1]]; r > 0 && c > 0 && lines[r]?.cells[c]; r += move[0], c += move[1]) {
      ahead.push(lines[r].cells[c]);
    }
    const to = (!event.shiftKey && ahead.find((cell) => cell.firstChild)) || ahead[0];
    if (!to) return;
    const next = to.firstChild ?? to;
    [event.target.tabIndex, next.tabIndex] = [-1, 0];
    if (next === to) pointer.textContent = `${lines[0].cells[to.cellIndex].title} → ${to.parentElement.firstChild.title}: blank`;
    next.focus({ preventScroll: true });
    reveal(next);
  });

  const MOST_FOUND = 12;
  const words = code.map((text, at) => nexus.folded(`${text} ${label[at]} ${table.accounts.kind[at]} ${table.groups[groupOf(at)]}`));
  function search() {
    const wanted = nexus.folded(finder.value.trim()), fits = nexus.matcher(wanted);
    const isCode = (at) => nexus.folded(code[at]) === wanted;
    const matches = wanted ? words.flatMap((text, at) => (fits(text) ? [at] : [])) : [];
    const choose = (at) => {
      const [rows, columns] = (table.accounts.largest[at] ?? []).map((side) => code[side]);
      finder.value = "";
      found.replaceChildren();
      go({ account: code[at], rows: rows ?? null, columns: columns ?? null });
    };
    found.replaceChildren(...matches.sort((a, b) => isCode(b) - isCode(a)).slice(0, MOST_FOUND).map((at) =>
      el("li", {}, el("button", { type: "button", click: () => choose(at) }, `${label[at]} `, el("code", {}, code[at])))));
    const say = (text) => found.append(el("li", { class: "nx-quiet" }, text));
    if (wanted && !matches.length) say("No account has those words in its code or label.");
    if (matches.length > MOST_FOUND) say(`The first ${MOST_FOUND} of ${nexus.counted(matches.length, "account")}. Type more to narrow the list.`);
  }
  finder.addEventListener("input", search);
  finder.addEventListener("click", search);
  finder.parentElement.addEventListener("keydown", (event) => {
    const stops = [finder, ...found.querySelectorAll("button")], step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops.at((stops.indexOf(event.target) + step) % stops.length).focus();
    else if (event.key === "Enter" && event.target === finder) stops[1]?.click();
    else if (event.key === "Escape") {
      finder.focus();
      found.replaceChildren();
    } else return;
    event.preventDefault();
  });
  document.addEventListener("click", ({ target }) => finder.parentElement.contains(target) || found.replaceChildren());
  window.addEventListener("resize", fit);
  small.addEventListener("change", () => draw(false).catch(fail));
  colours.addEventListener("change", ({ target }) => go({ colour: target.value }, false));
  window.addEventListener("popstate", () => draw(false).catch(fail));
  draw(false).catch(fail);
})();
