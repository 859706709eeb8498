// The plan page: keeps the map and the route list on the same route.

import { RouteMap } from "./map/route-map.js";

const container = document.getElementById("map");
const showAll = document.getElementById("show-all");
const list = document.querySelector(".route-list");
const entries = [...list.querySelectorAll(".route")];

const plan = JSON.parse(container.dataset.plan);
plan.routes.forEach((route, index) => {
  route.colour = getComputedStyle(entries[index]).getPropertyValue("--tone");
});

const map = new RouteMap(container, plan, {
  onPick: open,
  onOutlines: (shown) => (document.getElementById("outline-note").hidden = !shown),
});

function open(chosen) {
  entries.forEach((entry, index) => (entry.open = index === chosen));
}

function follow() {
  const index = entries.findIndex((entry) => entry.open);
  const entry = entries[index];
  showAll.hidden = !entry;
  map.select(entry ? index : null);
  if (!entry) return;
  // Scrolls the list alone: `scrollIntoView` would move the page too.
  const lowest = entry.offsetTop + entry.offsetHeight - list.clientHeight;
  list.scrollTop = Math.min(entry.offsetTop, Math.max(list.scrollTop, lowest));
}

list.addEventListener("toggle", follow, { capture: true });
showAll.addEventListener("click", () => open(null));
entries.forEach((entry, index) => {
  entry.addEventListener("mouseenter", () => map.highlight(index));
  entry.addEventListener("mouseleave", () => map.highlight(null));
});
