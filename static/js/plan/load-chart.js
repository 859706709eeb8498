// The load on each leg of a route against the truck's capacity, with returns stacked on deliveries.

import { html, svg } from "../dom.js";
import { onBoard, TOLERANCE } from "./model.js";

const MOST_NUMBERED_LEGS = 20;

export function loadChart(model, route) {
  const legs = onBoard(route);
  const { capacity } = model.trucks[route.truck];
  const peak = legs.reduce((most, [deliveries, returns]) => Math.max(most, deliveries + returns), 0);
  const y = (load) => (100 * (1 - load / (1.04 * Math.max(peak, capacity)))).toFixed(2);
  const bars = (from, to) => legs.map((leg, x) => `M${x + 0.04} ${y(from(leg))}V${y(to(leg))}h.92V${y(from(leg))}z`).join("");
  const summary = `At most ${model.quantity(peak)} of ${model.quantity(capacity)} on board`;
  const isOver = peak > capacity + TOLERANCE;
  const column = ([deliveries, returns], leg) => {
    const stop = leg < route.stops.length ? leg : null;
    const target = stop === null ? model.hubs[route.end] : model.retailers[route.stops[stop]];
    const title = `On the way to ${target.name}: ${model.quantity(deliveries)} to deliver, ${model.quantity(returns)} of returns`;
    return html("span", { "data-stop": stop, title }, legs.length <= MOST_NUMBERED_LEGS && (stop === null ? "End" : leg + 1));
  };
  return html(
    "figure",
    { class: "load" },
    html("figcaption", { class: isOver ? "fault" : "hint" }, summary, isOver && `: ${model.quantity(peak - capacity)} too much`),
    html(
      "div",
      { class: "load-plot", role: "img", "aria-label": `Load on the way to each stop. ${summary}.` },
      svg(
        "svg",
        { viewBox: `0 0 ${legs.length} 100`, preserveAspectRatio: "none" },
        svg("path", { class: "deliveries", d: bars(() => 0, (leg) => leg[0]) }),
        svg("path", { class: "returns", d: bars((leg) => leg[0], (leg) => leg[0] + leg[1]) }),
        svg("path", { class: "capacity", d: `M0 ${y(capacity)}H${legs.length}` }),
      ),
      html("div", { class: "load-legs" }, legs.map(column)),
    ),
    html(
      "ul",
      { class: "key", "aria-hidden": "true" },
      [["deliveries", "To deliver"], ["returns", "Returns"], ["capacity", "Capacity"]].map(([kind, label]) =>
        html("li", {}, html("span", { class: `swatch ${kind}` }), label),
      ),
    ),
  );
}
