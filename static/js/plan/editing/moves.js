// The edits, as functions from one draft to the next. A draft is a list of routes, and unchanged routes keep their
// identity. `settled` in trips.js finishes an edit.
//
// A route's `key` lasts through its edits. With `autoEnd` the server picks its end hub; with `endChosen` the user has.

import { tripsOf } from "../days.js";
import { combined } from "../lines.js";
import { endsFreely, freeVehicle } from "./trips.js";

let lastKey = 0;
export const keyed = (route) => ({ ...route, key: ++lastKey });

function withStops(model, route, stops, loads) {
  const hasNewLastStop = stops.at(-1) !== route.stops.at(-1);
  const autoEnd = route.autoEnd || (hasNewLastStop && endsFreely(model, route) && !route.endChosen);
  return { ...route, stops, loads, autoEnd };
}

/** Returns the draft without a stop. A route that is left empty stays, so that the indices of the others still hold. */
export function without(model, draft, { route, stop }) {
  if (route === undefined) return draft;
  const old = draft[route];
  return draft.with(route, withStops(model, old, old.stops.toSpliced(stop, 1), old.loads.toSpliced(stop, 1)));
}

/** Returns the index of the route's stop that takes further products for this retailer, or -1 if they need a new one. */
export const joinedStop = (model, route, retailer) => (model.products && route ? route.stops.indexOf(retailer) : -1);

/**
 * Returns the draft with a stop inserted at `place`: `{route, position}`, or `{route: null, truck, vehicle, trip, start,
 * end}` for a new route. With a `vehicle` of null, that gets a vehicle of its own.
 */
export function withPiece(model, draft, { retailer, load }, place, newNumber) {
  if (place.route === null) {
    const { truck, start, end } = place;
    const day = { vehicle: place.vehicle ?? freeVehicle(model, draft, truck, start), trip: place.trip - 0.5, trips: 1, endsDay: true };
    const route = { number: newNumber, truck, ...day, start, end, stops: [retailer], loads: [load] };
    return [...draft, keyed({ ...route, autoEnd: endsFreely(model, route) })];
  }
  const old = draft[place.route];
  const own = joinedStop(model, old, retailer);
  if (own >= 0) return draft.with(place.route, withStops(model, old, [...old.stops], old.loads.with(own, combined(model.products, old.loads[own], load))));
  const [stops, loads] = [old.stops.toSpliced(place.position, 0, retailer), old.loads.toSpliced(place.position, 0, load)];
  return draft.with(place.route, withStops(model, old, stops, loads));
}

/** Returns the draft with a route given to a vehicle, after `place` of that vehicle's other trips. */
export function withTrip(draft, index, { truck, vehicle }, place) {
  const next = tripsOf(draft, { truck, vehicle }).filter((route) => route !== draft[index])[place];
  return draft.with(index, { ...draft[index], truck, vehicle, trip: next ? next.trip - 0.5 : Infinity });
}

export function stopBody({ retailers, products }, retailer, [delivery, pickup, lines]) {
  const goods = lines ? { deliveries: Object.fromEntries(lines.map(([product, items]) => [products[product].id, items])) } : { delivery };
  return { retailer: retailers[retailer].id, ...goods, pickup };
}

/** Returns the draft as the `routes` of a request to the server. */
export function routesBody(model, draft) {
  return draft.map((route) => ({
    number: route.number,
    truck: model.trucks[route.truck].id,
    vehicle: route.vehicle,
    trip: route.trip,
    start_hub: model.hubs[route.start].id,
    end_hub: route.autoEnd ? null : model.hubs[route.end].id,
    stops: route.stops.map((retailer, stop) => stopBody(model, retailer, route.loads[stop])),
  }));
}

export function lowestFreeNumber(draft) {
  const taken = new Set(draft.map(({ number }) => number));
  let number = 1;
  while (taken.has(number)) number++;
  return number;
}
