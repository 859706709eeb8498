// Says what the typed load comes to for each unit, so that a fare for one unit is not mistaken for that of a load.

import { figure, quantity } from "../format.js";

const summary = document.getElementById("load-summary");
const form = summary.closest("form");
const { unit, currency } = summary.dataset;

function show() {
  const [capacity, fare, onTop] = ["capacity", "cost", "cost_per_unit"].map((name) => form.elements[name].valueAsNumber);
  const cost = fare + capacity * (onTop || 0);
  summary.hidden = !(capacity > 0 && cost >= 0);
  if (summary.hidden) return;
  const each = figure(cost / capacity, currency, 2, cost < capacity ? 4 : 2);
  summary.textContent = `A full load costs ${figure(cost, currency, 2)}, or ${each} for each of its ${quantity(capacity, unit)}.`;
}

form.addEventListener("input", show);
show();
