// What every page needs. These are classic scripts, because a browser loads no module from a
// folder opened offline.
"use strict";

const nexus = {
  // Make an element. Children that are strings become text, so a package's words never run.
  element(tag, attributes = {}, ...children) {
    const made = document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) {
      if (typeof value === "function") made.addEventListener(name, value);
      else if (value !== null && value !== undefined && value !== false) made.setAttribute(name, value);
    }
    made.append(...children.flat(3).filter((child) => child || child === 0));
    return made;
  },

  script(address) {
    return new Promise((onload, fail) => {
      const onerror = () => fail(new Error(`The file ${address} could not be loaded.`));
      document.head.append(Object.assign(document.createElement("script"), { src: address, onload, onerror }));
    });
  },

  problem: (text) => nexus.element("p", { class: "nx-notice nx-error", role: "alert" }, text),

  // Text as a search compares it: in lower case, without accents.
  folded: (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase(),

  // A test of folded text: it must hold each word that was typed, in any order. A plural also
  // finds its singular, and a number never finds a longer one.
  matcher(typed) {
    const tests = (nexus.folded(typed).match(/[\p{L}\p{N}]+/gu) ?? []).map((word) => {
      if (/^\d{1,2}$/.test(word)) return new RegExp(`(?<!\\d)${word}(?!\\d)`);
      return new RegExp(word.length > 4 ? word.replace(/(?:ies|s)$/, "") : word);
    });
    return (text) => tests.every((test) => test.test(text));
  },

  copyButton(label, text) {
    const click = async ({ currentTarget: button }) => {
      try {
        await navigator.clipboard.writeText(text());
        button.textContent = "Copied";
        setTimeout(() => (button.textContent = label), 2000);
      } catch {
        window.prompt("Copy this:", text());
      }
    };
    return nexus.element("button", { type: "button", class: "nx-button", click }, label);
  },
};

// Search needs a server. The theme starts it unless its form is gone.
if (location.protocol === "file:") {
  document.querySelectorAll('.md-search, .md-header [for="__search"]').forEach((part) => part.remove());
}

document.addEventListener("DOMContentLoaded", () => {
  for (const box of document.querySelectorAll("[data-filter]")) {
    const lines = [...document.querySelectorAll(box.dataset.filter)];
    // A line is also found by the heading of its group.
    const heading = (line) => line.closest("[data-filtered]")?.querySelector("h2, h3, th")?.textContent ?? "";
    // Amounts are left out, or else "quintile 1" would find every line with a 1 in its total.
    const text = (line) => (line.cells ? [...line.cells].filter((cell) => !cell.matches(".nx-number")) : [line]).map((part) => part.textContent).join(" ");
    const words = lines.map((line) => nexus.folded(`${heading(line)} ${text(line)} ${line.dataset.words ?? ""}`));
    box.addEventListener("input", () => {
      const wanted = box.value.trim(), matches = nexus.matcher(wanted);
      lines.forEach((line, k) => (line.hidden = !matches(words[k])));
      for (const group of document.querySelectorAll("[data-filtered]")) {
        group.hidden = !group.querySelector(`${box.dataset.filter}:not([hidden])`);
      }
      const count = lines.filter((line) => !line.hidden).length;
      box.nextElementSibling.textContent = wanted ? `${count || "None"} of ${lines.length}` : "";
    });
  }
  // A large table leaves out the links to its cells. A source's letter is named in the page's key.
  const titles = new Map([...document.querySelectorAll(".nx-key a")].map((link) => [link.href, link.textContent]));
  for (const line of document.querySelectorAll(".nx-ledger [data-row]")) {
    const value = line.cells[1];
    if (!value.querySelector("a")) value.replaceChildren(nexus.element("a", { href: `../cell.html?${new URLSearchParams({ ...line.dataset })}` }, value.textContent));
    for (const mark of line.cells[3]?.querySelectorAll("a") ?? []) mark.title = titles.get(mark.href);
  }
  for (const quoted of document.querySelectorAll("[data-copy]")) {
    quoted.after(nexus.copyButton(quoted.dataset.copy, () => quoted.textContent.trim()));
  }
  document.querySelector("[data-print]")?.addEventListener("click", () => window.print());
  const tab = document.querySelector(".nx-tabs [aria-current]");
  if (tab) tab.parentElement.scrollLeft = tab.offsetLeft - tab.parentElement.clientWidth / 3;
});
