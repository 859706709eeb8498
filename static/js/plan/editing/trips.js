// Keeps vehicles' days whole through an edit: trips in order, each ending where the next one starts.
//
// A trip keeps its start hub where it can, since it ships that hub's stock. The trip before it adapts its end.

import { daysOf, tripsOf, vehicleKey } from "../days.js";

/** Returns whether a route may end at whichever hub is nearest. */
export const endsFreely = (model, route) => model.network === "open" && route.endsDay && !model.trucks[route.truck].returns_home;

/** Returns the hub at which a vehicle must begin its day, or null if any will do. */
export const startOf = (model, { truck, vehicle }) => model.trucks[truck].starts?.[vehicle] ?? model.trucks[truck].home;

/**
 * Returns the lowest number of a truck type's vehicles that is not in use, and if possible one that can start at `hub`.
 * It may lie beyond the fleet.
 */
export function freeVehicle(model, draft, truck, hub) {
  const used = draft.filter((route) => route.truck === truck).map(({ vehicle }) => vehicle);
  const taken = new Set([...used, ...model.trucks[truck].reserved]);
  const { starts, last_vehicle: last } = model.trucks[truck];
  for (const place of starts && hub !== undefined ? [hub, null] : []) {
    for (let vehicle = 1; vehicle <= last; vehicle++) if (!taken.has(vehicle) && startOf(model, { truck, vehicle }) === place) return vehicle;
  }
  let number = 1;
  while (taken.has(number)) number++;
  return number;
}

/**
 * Returns the draft `after` an edit without its empty routes, and with the days connected whose trips have changed.
 * The `trip` of its routes need only give their order. An empty route stays if `staysEmpty` says so.
 */
export function settled(model, before, after, staysEmpty = () => false) {
  const old = tripsByVehicle(before);
  const draft = after.filter((route) => route.stops.length || staysEmpty(route));
  const keys = (trips) => String(trips.map(({ key }) => key));
  for (const day of daysOf(draft)) {
    const trips = day.map((index) => draft[index]);
    const earlier = old.get(vehicleKey(trips[0])) ?? [];
    if (keys(trips) === keys(earlier) && trips.every(({ trip }, place) => trip === place + 1)) continue;
    connected(model, trips, earlier).forEach((route, place) => (draft[day[place]] = route));
  }
  // A vehicle beyond the fleet gives way as soon as a real one is free.
  for (const day of daysOf(draft)) {
    const { truck, vehicle } = draft[day[0]];
    const free = vehicle > model.trucks[truck].last_vehicle ? freeVehicle(model, draft, truck) : vehicle;
    if (free < vehicle) for (const index of day) draft[index] = { ...draft[index], vehicle: free };
  }
  return draft;
}

/** Returns `after` with a new identity for every trip of a day that has changed, since each trip delays the next. */
export function withNewDays(before, after) {
  const known = new Set(before);
  const changed = new Set(after.filter((route) => !known.has(route)).map(vehicleKey));
  return after.map((route) => (known.has(route) && changed.has(vehicleKey(route)) ? { ...route } : route));
}

/** Returns the draft with another `start` or `end` for a route, and for the trips that meet it there. */
export function withHub(model, draft, index, role, hub) {
  const route = draft[index];
  const trips = tripsOf(draft, route);
  const place = trips.indexOf(route);
  const changes = new Map([[route, role === "end" ? { end: hub ?? route.end, autoEnd: hub === null, endChosen: hub !== null } : { start: hub }]]);
  const add = (trip, change) => trip && changes.set(trip, { ...changes.get(trip), ...change });
  if (role === "end") add(trips[place + 1], { start: hub });
  else if (model.network === "closed") for (const trip of trips) add(trip, { start: hub, end: hub });
  else if (place) add(trips[place - 1], { end: hub, autoEnd: false });
  else if (goesHome(model, route, trips)) add(trips.at(-1), { end: hub });
  return draft.map((each) => (changes.has(each) ? { ...each, ...changes.get(each) } : each));
}

/** Returns `[index, role]` for each `start` and `end` that an edit has changed, but for ends that the server picks. */
export function changedHubs(before, after) {
  const old = new Map(before.map((route) => [route.key, route]));
  return after.flatMap((route, index) => {
    const roles = route.autoEnd ? ["start"] : ["start", "end"];
    return roles.filter((role) => (old.get(route.key) ?? route)[role] !== route[role]).map((role) => [index, role]);
  });
}

function tripsByVehicle(draft) {
  return new Map(daysOf(draft).map((day) => [vehicleKey(draft[day[0]]), day.map((index) => draft[index])]));
}

/** Returns whether a vehicle's day is to end where it begins, given the `trips` that it has had so far. */
function goesHome(model, { truck }, trips) {
  return model.trucks[truck].returns_home || (model.network === "balanced" && trips.length > 0 && trips[0].start === trips.at(-1).end);
}

// `earlier` are the vehicle's trips before the edit.
function connected(model, trips, earlier) {
  const home = model.showsVehicles ? startOf(model, trips[0]) : null;
  const isClosed = model.network === "closed";
  const first = home ?? (isClosed ? (earlier[0] ?? trips[0]) : trips[0]).start;
  const starts = trips.map(({ start }, place) => (isClosed || !place ? first : start));
  const lastEnd = (route) => {
    if (isClosed || goesHome(model, route, earlier)) return { end: first, autoEnd: false };
    if (model.network === "open") return route.endsDay ? {} : { autoEnd: true };
    // The day keeps its end, and a trip that was taken from another day brings its vehicle back.
    return { end: earlier.at(-1)?.end ?? (route.trips > 1 ? first : route.end) };
  };
  return trips.map((route, place) => {
    const endsDay = place === trips.length - 1;
    const end = endsDay ? lastEnd(route) : { end: starts[place + 1], autoEnd: false, endChosen: false };
    return { ...route, ...end, start: starts[place], trip: place + 1, trips: trips.length, endsDay };
  });
}
