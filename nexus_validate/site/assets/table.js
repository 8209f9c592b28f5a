// A published table's data, fetched piece by piece. Each piece is a script that calls
// nexus.receive, because a page opened offline may not fetch JSON.
"use strict";

(() => {
  const received = new Map();
  const asked = new Map();

  nexus.receive = (name, content) => received.set(name, content);

  // A large piece comes as text: JSON, compressed and then written in base 64.
  function unpacked(content) {
    if (typeof content !== "string") return content;
    const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
  }

  nexus.load = (name) => {
    if (!asked.has(name)) {
      const loading = nexus.script(`data/${name}.js`).then(() => unpacked(received.get(name)));
      loading.catch(() => asked.delete(name));
      asked.set(name, loading);
    }
    return asked.get(name);
  };

  const digits = (value, options) => value.toLocaleString("en-GB", options).replace("-", "−");

  // As the tables print it. A value too small for their decimals never shows as zero.
  nexus.number = (value, decimals) =>
    value !== 0 && Math.abs(value) < 0.5 * 10 ** -decimals
      ? digits(value, { maximumSignificantDigits: 2, notation: Math.abs(value) < 1e-5 ? "scientific" : "standard" })
      : digits(value, { minimumFractionDigits: decimals, maximumFractionDigits: decimals });

  nexus.exact = (value, most = 10) =>
    digits(value, {
      maximumSignificantDigits: Math.min(21, Math.max(most, Math.ceil(Math.log10(Math.abs(value) + 1)))),
      notation: value !== 0 && Math.abs(value) < 1e-6 ? "scientific" : "standard",
    });

  nexus.percent = (share, signed = false) =>
    `${signed && share > 0 ? "+" : ""}${nexus.number(share * 100, 1)}%`;

  nexus.counted = (number, noun) => `${digits(number)} ${noun}${number === 1 ? "" : "s"}`;

  const label = ({ accounts }, at) => accounts.label[at] || accounts.code[at];

  // With its code, if another account has the same label.
  nexus.accountName = (table, at) => label(table, at) + (table.accounts.twin[at] ? ` (${table.accounts.code[at]})` : "");

  nexus.accountLink = ({ accounts: { code, label, file } }, at) =>
    nexus.element("a", { href: `accounts/${file[at] || code[at]}.html` }, label[at] && `${label[at]} `, nexus.element("code", {}, code[at]));

  nexus.sourceLink = ({ sources }, at) => nexus.element("a", { href: `sources/${sources[at].file}.html` }, sources[at].title);

  // For places that already name the account's group.
  nexus.shortName = (table, at) => label(table, at).slice(table.accounts.cut[at]);

  nexus.cellTitle = (table, row, column) => `${nexus.accountName(table, column)} → ${nexus.accountName(table, row)}`;

  nexus.cellAddress = (table, row, column) =>
    `cell.html?${new URLSearchParams({ row: table.accounts.code[row], column: table.accounts.code[column] })}`;
})();
