// The week's orders and transfers on a map. A line's width shows its quantity, and rail is drawn as a railway.

import { createBaseMap } from "../map/base-map.js";
import { Labels, shorten } from "../map/labels.js";
import { L, leafletReady } from "../map/leaflet.js";
import { element, pin } from "../map/pins.js";

const [THINNEST, WIDEST] = [3, 11];
const SHORTEST_LINE_WITH_ARROW = 30;
const STEPS = 16;
// Lines bow to their right, and rail more than road, so that those between the same two places stand apart.
const BOW = { road: 0.07, rail: 0.2 };

await leafletReady;
const container = document.getElementById("map");
const { geographic, places, retailers, flows } = JSON.parse(container.dataset.flows);
const style = getComputedStyle(container);
const map = createBaseMap(container, { geographic, onOutlines: (shown) => (document.getElementById("outline-note").hidden = !shown) });
const drawing = L.layerGroup().addTo(map);
const largest = Math.max(...flows.map((flow) => flow.quantity));

function curve({ from, to, mode }) {
  const [start, end] = [from, to].map((place) => map.latLngToContainerPoint(places[place].at));
  const ahead = end.subtract(start);
  const aside = L.point(-ahead.y, ahead.x).multiplyBy(2 * BOW[mode]);
  return Array.from({ length: STEPS + 1 }, (_, step) => step / STEPS).map((share) =>
    start.add(ahead.multiplyBy(share)).add(aside.multiplyBy(share * (1 - share))),
  );
}

const onMap = (points) => points.map((point) => map.containerPointToLatLng(point));

function drawFlow(flow, points) {
  const color = style.getPropertyValue(`--${flow.mode}`);
  const weight = THINNEST + ((WIDEST - THINNEST) * flow.quantity) / (largest || 1);
  const line = { smoothFactor: 0, lineCap: "butt" };
  L.polyline(onMap(points), { ...line, color, weight }).bindTooltip(element("", flow.label), { sticky: true }).addTo(drawing);
  if (flow.mode === "rail") {
    L.polyline(onMap(points), { ...line, color: "#fff", weight: weight / 2, dashArray: "8 8", interactive: false }).addTo(drawing);
  }
  if (points[0].distanceTo(points[STEPS]) < SHORTEST_LINE_WITH_ARROW) return;
  const [tail, next] = points.slice(STEPS / 2 + 1);
  const ahead = next.subtract(tail).multiplyBy((weight / 2 + 5) / next.distanceTo(tail));
  const aside = L.point(-ahead.y, ahead.x);
  const corners = [tail.add(ahead.multiplyBy(1.8)), tail.add(aside), tail.subtract(aside)];
  L.polygon(onMap(corners), { stroke: false, fillColor: color, fillOpacity: 1, interactive: false, smoothFactor: 0 }).addTo(drawing);
}

// Bows, arrowheads and names are laid out in pixels, so each move of the map redraws them.
function draw() {
  drawing.clearLayers();
  for (const at of retailers) L.circleMarker(at, { radius: 2.5, stroke: false, fillColor: "#5a6773", fillOpacity: 0.55, interactive: false }).addTo(drawing);
  const curves = flows.map(curve);
  flows.forEach((flow, index) => drawFlow(flow, curves[index]));
  const legs = curves.flatMap((points) => points.slice(1).map((to, step) => ({ from: points[step], to })));
  const labels = new Labels(map, drawing, legs);
  const bounds = map.getBounds();
  const inView = places.filter(({ at }) => bounds.contains(at));
  for (const { at, kind } of inView) {
    pin(at, element(`${kind}-mark`)).addTo(drawing);
    labels.avoid(at, 8);
  }
  for (const { at, name } of inView) labels.beside(at, element("place-name of-hub", shorten(name)), { gap: 12 });
  container.dataset.drawn = flows.length;
}

const fit = () => map.fitBounds(places.map(({ at }) => at), { padding: [40, 40], maxZoom: geographic ? 12 : 6, animate: false });
map.on({ moveend: draw, resize: fit });
fit();
