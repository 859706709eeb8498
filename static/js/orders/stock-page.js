// The grid of a day's stock, or of safety stocks. It is an ordinary form, to which this adds keys, pasting and a total.

import { counted } from "../format.js";
import { searchForm } from "../search-form.js";
import { isSaveKey, markFault, matcher, pastedLines, placePaste, rowsMovedBy, say } from "./cells.js";
import { showMargin } from "./margin.js";
import { readQuantity } from "./numbers.js";

const form = document.getElementById("stock");
// Items of several products have no total.
const totals = document.getElementById("stock-totals")?.dataset;
const rows = [...form.querySelectorAll("tbody tr")].map((line) => ({ ...line.dataset, line, cells: [...line.querySelectorAll("input, data")] }));
const inputs = [...form.querySelectorAll("td input")];
const firstShown = new URLSearchParams(form.elements.first_shown?.value);

const listed = () => rows.filter((row) => !row.line.hidden);
const isChanged = (input) => input.value.trim() !== (firstShown.get(input.name) ?? "");

/**
 * Returns a hub's opening stock: Infinity if it was never counted, and NaN if its count is cleared, as only the server
 * knows it then.
 */
function openingOf(row) {
  const [count, supply] = row.cells.map((cell) => readQuantity(cell.value).value);
  const carried = row.carried ? Number(row.carried) : "counted" in row ? NaN : Infinity;
  return Math.max(0, (count ?? carried) + (supply ?? 0) + Number(row.moved ?? 0));
}

function showTotal() {
  if (!totals) return;
  const stock = rows.reduce((sum, row) => sum + ("serving" in row ? openingOf(row) : 0), 0);
  showMargin(Number.isFinite(stock) ? stock : null, Number(totals.delivery), totals.unit);
  if (Number.isNaN(stock)) document.getElementById("total-stock").textContent = "–";
}

function showEdits(note = "") {
  for (const input of inputs) input.classList.toggle("changed", isChanged(input));
  const changes = inputs.filter(isChanged).length;
  say([changes && counted(changes, "unsaved change"), note].filter(Boolean).join(" · "), Boolean(note));
  showTotal();
}

function placeOf(input) {
  const index = listed().findIndex((row) => row.cells.includes(input));
  return { index, column: listed()[index].cells.indexOf(input) };
}

function onKey(event) {
  const input = event.target;
  if (event.key === "Escape") {
    input.value = firstShown.get(input.name) ?? "";
    markFault(input);
    showEdits();
  } else if (rowsMovedBy(event)) {
    event.preventDefault();
    const { index, column } = placeOf(input);
    listed()[Math.max(0, Math.min(listed().length - 1, index + rowsMovedBy(event)))].cells[column].focus();
  }
}

function onPaste(event) {
  const lines = pastedLines(event);
  if (!lines) return;
  event.preventDefault();
  const { index, column } = placeOf(event.target);
  const columns = rows[0].cells.length;
  const { cells = [], note, refusal } = placePaste(lines, { all: rows, below: listed().slice(index), column, columns });
  for (const [row, at, text] of cells) {
    row.cells[at].value = text;
    markFault(row.cells[at], readQuantity(text).fault);
  }
  showEdits(refusal ?? note);
}

/** Rewrites the typed quantities as plain numbers, since the server reads no others. */
function onSubmit(event) {
  const faulty = inputs.find((input) => readQuantity(input.value).fault);
  if (!faulty) return inputs.forEach((input) => (input.value = readQuantity(input.value).value ?? ""));
  event.preventDefault();
  event.stopPropagation();
  faulty.closest("tr").hidden = false;
  faulty.focus();
  showEdits("Nothing was stored. Please correct the marked cell.");
}

const search = document.getElementById("search");
search?.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
search?.addEventListener("input", () => {
  const matches = matcher(search.value);
  for (const row of rows) row.line.hidden = !matches(searchForm(`${row.id} ${row.name}`));
});

for (const input of inputs) {
  input.addEventListener("focus", () => input.select());
  input.addEventListener("keydown", onKey);
  input.addEventListener("paste", onPaste);
  input.addEventListener("input", () => {
    markFault(input, readQuantity(input.value).fault);
    showEdits();
  });
}
if (inputs.length) {
  form.addEventListener("submit", onSubmit);
  document.addEventListener("keydown", (event) => {
    if (!isSaveKey(event)) return;
    event.preventDefault();
    form.requestSubmit();
  });
  showEdits();
} else showTotal();
