"use strict";

const table = document.getElementById("leaders");
const search = document.getElementById("search");
const headers = [...table.tHead.rows[0].cells];
const rows = [...table.tBodies[0].rows];
const collator = new Intl.Collator("en", { numeric: true });

function showMatches() {
  const wanted = search.value.trim().toLowerCase();
  for (const row of rows) {
    const texts = [...row.cells].filter((cell) => !("value" in cell.dataset));
    row.hidden = !texts.some((cell) => cell.textContent.toLowerCase().includes(wanted));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("count").textContent = `${shown} of ${rows.length}`;
}

function compare(one, other, sign) {
  // Empty cells stay last, whichever way the others go.
  if (!one.textContent || !other.textContent) {
    return Number(!one.textContent) - Number(!other.textContent);
  }
  if ("value" in one.dataset) {
    return sign * (Number(one.dataset.value) - Number(other.dataset.value));
  }
  return sign * collator.compare(one.textContent, other.textContent);
}

function sortBy(header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const column = header.cellIndex;
  headers.forEach((each) => each.removeAttribute("aria-sort"));
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const sorted = [...rows].sort((a, b) => compare(a.cells[column], b.cells[column], sign));
  table.tBodies[0].append(...sorted);
}

headers.forEach((header) => header.addEventListener("click", () => sortBy(header)));
search.addEventListener("input", showMatches);
showMatches();
