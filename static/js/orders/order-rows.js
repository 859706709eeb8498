// One row of the grid of orders.

import { html } from "../dom.js";
import { quantity } from "../format.js";
import { markFault } from "./cells.js";
import { COLUMNS } from "./columns.js";

const SOURCES = { supplied: ["Supplied", "good"], computed: ["Computed", "info"], sample: ["Sample", ""] };

export function drawRow(row, orders, { date, isEditable }) {
  const label = row.name || row.id;
  const heading = html(
    "th",
    { scope: "row" },
    html("bdi", {}, label),
    row.name && html("span", { class: "hint" }, row.id),
    row.ready && html("span", { class: "badge" }, `Ready at ${row.ready}`),
    !row.active && html("span", { class: "badge warn" }, "Inactive"),
  );
  const cells = Object.entries(COLUMNS).map(([field, column]) => {
    const estimate = column.perUnit && row[column.side] ? column.perUnit * row[column.side] : undefined;
    const name = `${column.label}${column.measure ? ` in ${column.measure}` : ""} for ${label}`;
    const shown = row[field] ?? estimate;
    const content = isEditable
      ? html("input", { name: field, value: orders.textOf(row, field), placeholder: estimate ? quantity(estimate) : "", inputmode: "decimal", autocomplete: "off", "aria-label": name })
      : shown === undefined ? "–" : quantity(shown, column.unit);
    return html("td", { class: "number half field", "data-label": `${column.label} (${column.unit})` }, content, band(row, field));
  });
  const [source, tone] = SOURCES[row.source] ?? [];
  const badge = source ? html("span", { class: `badge ${tone}` }, source) : html("span", { class: "hint" }, "No order");
  const href = `/forecasts/${date}/outlook?${new URLSearchParams({ retailer: row.id })}`;
  const chart = row.hasChart && html("a", { href, "aria-label": `Chart of ${label}` }, "Chart");
  return html("tr", {}, heading, ...cells, html("td", { class: "half" }, badge), html("td", { class: "action half" }, chart));
}

export function markCell(input, edit) {
  input.classList.toggle("changed", Boolean(edit));
  markFault(input, edit?.fault ?? edit?.conflict);
}

function band(row, field) {
  const [low, high] = [row[`${field}_low`], row[`${field}_high`]];
  if (row.source !== "computed" || !high) return null;
  const decimals = row[field] >= 10 ? 0 : 2;
  return html("span", { class: "hint range" }, `${quantity(low, "", decimals)} to ${quantity(high, "", decimals)}`);
}
