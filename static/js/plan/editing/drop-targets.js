// What is dragged, and what dropping it somewhere would do.
//
// A load has a `name`, a `hint` for where it can go, and `targetAt(node, point)`. A target has a `text` and a `drop`. It
// may mark an element as `before`, `after` or `on`, and a spot on the map as `highlight`.

import { byId } from "../../dom.js";
import { tripsOf, vehicleKey } from "../days.js";
import { spotOf } from "../spots.js";
import { freeVehicle } from "./trips.js";

const LEG_REACH_PIXELS = 28;

export class DraggedStop {
  hint = "Drop it on a route";

  constructor(editor, board, spot) {
    const { name } = editor.model.retailers[editor.pieceAt(spot).retailer];
    Object.assign(this, { editor, board, spot, name, draft: editor.draft });
  }

  targetAt(node, point) {
    const { editor, spot } = this;
    if (node.closest("#map")) return this.board.map && this.#onMap(point);
    if (node.closest("#tray")) return spot.route === undefined ? null : { on: byId("tray"), text: "Take out", drop: () => editor.takeOut(spot) };
    if (node.closest("#new-route")) return { on: byId("new-route"), text: "Start a new route", drop: () => editor.moveToNewRoute(spot) };
    const over = spotOf(node);
    if (!over) return this.#newTrip(node.closest(".lane.vehicle"));
    const row = node.closest("tbody tr");
    if (!row) return this.#wholeRoute(over.route, node.closest("[data-route]"));
    const { top, height } = row.getBoundingClientRect();
    const isAfter = row.dataset.hub ? row.dataset.hub === "start" : point.clientY > top + height / 2;
    // The start hub is row 0, so the leg after a row has the row's number.
    return { [isAfter ? "after" : "before"]: row, ...this.#onLeg({ route: over.route, leg: row.sectionRowIndex - (isAfter ? 0 : 1) }) };
  }

  #onMap(pointer) {
    const { hits, map, plan } = this.board.map;
    const point = map.mouseEventToContainerPoint(pointer);
    const site = hits.site(plan, plan.routes, point, 8);
    if (site?.route !== undefined && site.route !== this.spot.route) return this.#wholeRoute(site.route);
    const leg = hits.leg(plan.routes, point, LEG_REACH_PIXELS);
    return leg && this.#onLeg(leg);
  }

  #newTrip(lane) {
    const { editor, spot, draft } = this;
    const first = draft[lane?.dataset.firstTrip];
    if (!first) return null;
    const name = editor.model.vehicleName(first);
    const staying = tripsOf(draft, first).filter((trip) => trip !== draft[spot.route] || trip.stops.length > 1).length;
    if (staying >= editor.model.trucks[first.truck].max_trips) return { text: `${name} may make no further trip`, drop() {} };
    return staying > 0 && { on: lane, text: `On a new trip of ${name}`, drop: () => editor.moveToNewRoute(spot, first) };
  }

  #wholeRoute(route, on) {
    if (route === this.spot.route) return null;
    const drop = () => this.editor.moveToRoute(this.spot, route);
    return { on, highlight: { route }, text: `To the best place on route ${this.draft[route].number}`, drop };
  }

  #onLeg({ route, leg }) {
    const { spot, editor } = this;
    const position = route === spot.route && leg > spot.stop ? leg - 1 : leg;
    const text = route === spot.route && position === spot.stop ? "Stays where it is" : `To route ${this.draft[route].number}, as stop ${position + 1}`;
    return { highlight: { route, leg }, text, drop: () => editor.move(spot, { route, position }) };
  }
}

export class DraggedTrip {
  hint = "Drop it on a vehicle's row";

  constructor(editor, index) {
    Object.assign(this, { editor, index, draft: editor.draft, name: `Route ${editor.draft[index].number}` });
  }

  targetAt(node, { clientX }) {
    const { editor, index, draft } = this;
    const route = draft[index];
    if (node.closest("#new-route")) {
      const free = { truck: route.truck, vehicle: freeVehicle(editor.model, draft, route.truck, route.start) };
      return { on: byId("new-route"), text: `To ${editor.model.vehicleName(free)}`, drop: () => editor.moveTrip(index, free) };
    }
    const lane = node.closest(".lane.vehicle");
    const first = draft[lane?.dataset.firstTrip];
    if (!first) return null;
    const isPassed = (button) => clientX > (button.getBoundingClientRect().left + button.getBoundingClientRect().right) / 2;
    const place = [...lane.querySelectorAll(`.trip:not([data-route="${index}"])`)].filter(isPassed).length;
    const other = editor.swapsWith(index, first);
    const stays = vehicleKey(first) === vehicleKey(route) && place + 1 === route.trip;
    const text = stays ? "Stays where it is" : other ? `Swap vehicles with route ${other.number}` : `As trip ${place + 1} of ${editor.model.vehicleName(first)}`;
    return { on: lane, text, drop: () => editor.moveTrip(index, first, place) };
  }
}
