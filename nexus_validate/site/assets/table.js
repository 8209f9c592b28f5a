// A published table's data, fetched piece by piece. Each piece is a script that calls
// nexus.receive, because a page opened offline may not fetch JSON.
"use strict";

(() => {
  const received = new Map();
  const asked = new Map();

  nexus.receive = (name, content) => received.set(name, content);

  nexus.load = (name) => {
    if (!asked.has(name)) {
      const loading = nexus.script(`data/${name}.js`).then(() => received.get(name));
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

  nexus.accountName = (table, at) => table.accounts.label[at] || table.accounts.code[at];

  // For places that already name the account's group.
  nexus.shortName = (table, at) => nexus.accountName(table, at).slice(table.accounts.cut[at]);

  nexus.cellAddress = (table, row, column) =>
    `cell.html?${new URLSearchParams({ row: table.accounts.code[row], column: table.accounts.code[column] })}`;
})();
