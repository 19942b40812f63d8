"use strict";

// In a large report each system is kept compressed until it is opened.
async function unpack(system) {
  const packed = system.querySelector("script.packed");
  if (!packed) return;
  packed.remove();
  const bytes = Uint8Array.from(atob(packed.textContent), (c) => c.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  system.insertAdjacentHTML("beforeend", await new Response(stream).text());
}

function openLinkedSystem(hash) {
  const system = document.getElementById(hash.slice(1));
  if (system && system.matches("details")) {
    system.hidden = false;
    system.open = true;
    unpack(system).then(() => system.scrollIntoView());
  }
}

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const isText = heading.classList.contains("text");
  const collator = new Intl.Collator("en", { numeric: true });
  const keyed = Array.from(body.rows, (row) => {
    const text = row.cells[heading.cellIndex].textContent;
    return { row, key: isText ? text : parseFloat(text.replaceAll(",", "")) };
  });
  // Cells without a number go last, in either direction.
  keyed.sort((a, b) => isText
    ? sign * collator.compare(a.key, b.key)
    : isNaN(a.key) - isNaN(b.key) || sign * (a.key - b.key));
  body.append(...keyed.map((item) => item.row));
}

function filterSystems(query) {
  const words = query.toLowerCase().split(/\s+/);
  for (const link of document.querySelectorAll("#overview tbody a")) {
    const name = link.textContent.toLowerCase();
    const hidden = !words.every((word) => name.includes(word));
    link.closest("tr").hidden = hidden;
    document.getElementById(link.hash.slice(1)).hidden = hidden;
  }
}

const hiddenSeries = document.head.appendChild(document.createElement("style"));

function showCheckedSeries() {
  const unchecked = document.querySelectorAll(".controls input:not(:checked)");
  hiddenSeries.textContent = Array.from(
    unchecked, (box) => `.system .chart .${box.value} { display: none; }`).join("\n");
}

document.addEventListener("toggle", ({ target }) => target.open && unpack(target), true);
document.addEventListener("click", ({ target }) => {
  if (target.closest(".sortable th")) sortBy(target.closest("th"));
  if (target.closest("a[href^='#']")) openLinkedSystem(target.closest("a").hash);
});
document.addEventListener("input", ({ target }) => {
  if (target.type === "search") filterSystems(target.value);
  else showCheckedSeries();
});
window.addEventListener("hashchange", () => openLinkedSystem(location.hash));
showCheckedSeries();
openLinkedSystem(location.hash);
