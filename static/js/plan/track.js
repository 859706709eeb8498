// Draws a stretch of a day on the timeline's axis, as one path for each kind of activity.

import { svg } from "../dom.js";

/**
 * Returns the drawing of a departure at `leaves` and the `calls` after it. `x` gives a minute's place on the axis.
 *
 * All else is optional: the vehicle is `freeFrom` a minute, begins `loading` at another, and `ends` at a hub. `breaks`
 * and `windows` are lists of spans.
 */
export function drawTrack(x, { leaves, calls, ends, loading = leaves, freeFrom = loading, breaks = [], windows = [] }) {
  const lines = (spans) => spans.map(([from, to]) => (to > from ? `M${x(from)} 5H${x(to)}` : "")).join("");
  const boxes = (spans) => spans.map(([from, to]) => `M${x(from)} 2.5H${x(to)}V7.5H${x(from)}z`).join("");
  const working = (spans) => spans.flatMap((span) => outside(span, breaks));
  const departures = [leaves, ...calls.map((call) => call[2])];
  const paths = {
    window: lines(windows),
    drive: lines(working([...calls.map((call) => call[0]), ends].map((arrival, leg) => [departures[leg], arrival]))),
    wait: lines(working([[freeFrom, loading], ...calls.map(([arrival, start]) => [arrival, start])])),
    loading: boxes(leaves > loading ? [[loading, leaves]] : []),
    break: boxes(breaks),
    service: boxes(calls.map(([, start, departure]) => [start, departure])),
  };
  const shapes = Object.entries(paths).map(([kind, d]) => d && svg("path", { class: kind, d }));
  return svg("svg", { viewBox: "0 0 100 10", preserveAspectRatio: "none", "aria-hidden": "true" }, shapes);
}

/** Returns the parts of a span that none of `breaks`, which are in order, covers. */
export function outside([from, to], breaks) {
  const parts = [];
  for (const [start, end] of breaks.filter(([start, end]) => start < to && end > from)) {
    parts.push([from, start]);
    from = end;
  }
  return [...parts, [from, to]].filter(([start, end]) => end > start);
}
