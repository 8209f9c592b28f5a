// What only the browser knows of a table's pages: today's date, and their address if the site was
// built without one.
"use strict";

(() => {
  const online = /^https?:$/.test(location.protocol), absolute = (link) => new URL(link, location.href).href;
  const described = document.querySelector('.nx script[type="application/ld+json"]');
  if (described && online) {
    const dataset = JSON.parse(described.textContent);
    dataset.url = absolute(dataset.url);
    for (const download of dataset.distribution ?? []) download.contentUrl = absolute(download.contentUrl);
    described.textContent = JSON.stringify(dataset);
  }
  const address = document.querySelector("[data-address]"), today = document.querySelector("[data-today]");
  if (address && online && !address.textContent) {
    address.textContent = absolute(".");
    address.parentElement.hidden = false;
  }
  if (today) today.textContent = new Date().toLocaleDateString("en-GB", { dateStyle: "long" });
  const title = document.querySelector(".nx-paper h1")?.textContent;
  if (title) document.documentElement.style.setProperty("--nx-footer", `"${CSS.escape(title.slice(0, 100))}"`);
})();
