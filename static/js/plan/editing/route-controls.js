// The selects for the selected route's truck or vehicle, its place in the vehicle's day, and its hubs.

import { fill, html } from "../../dom.js";
import { counted, figure } from "../../format.js";
import { daysOf, tripsOf, vehicleKey } from "../days.js";
import { endsFreely, freeVehicle, startOf } from "./trips.js";

const collator = new Intl.Collator(["th", "en"], { numeric: true });
const byName = (list) => [...list.entries()].sort(([, a], [, b]) => collator.compare(a.name, b.name));
const options = (choices, chosen) => choices.map(([value, text]) => html("option", { value, selected: value === chosen }, text));

export class RouteControls {
  constructor(editor, index) {
    const { model } = editor;
    Object.assign(this, { editor, model, index });
    const toVehicle = (value) => {
      const [truck, vehicle] = value.split(" ").map(Number);
      editor.moveTrip(index, { truck, vehicle });
    };
    const toHub = (role) => (value) => editor.changeHub(index, role, value === "" ? null : Number(value));
    this.fields = {
      truck: model.showsVehicles ? select("truck", "Vehicle", toVehicle) : select("truck", "Truck", (value) => editor.changeTruck(index, Number(value))),
      trip: select("trip", "Place in its day", (value) => editor.moveTrip(index, editor.draft[index], Number(value))),
      start: select("start", "Start hub", toHub("start")),
      end: select("end", "End hub", toHub("end")),
    };
    this.node = html("div", { class: "route-controls" }, Object.values(this.fields).map(({ node }) => node));
  }

  /** Refreshes the options. */
  update() {
    const { model, fields } = this;
    const route = model.routes[this.index];
    const trips = tripsOf(model.routes, route);
    const stock = this.editor.verdict?.stock_left ?? [];
    const hubs = byName(model.hubs).filter(([index, hub]) => !hub.unavailable || [route.start, route.end].includes(index));
    const nearest = endsFreely(model, route) ? [["", route.autoEnd && route.figures ? `Nearest (${model.hubs[route.end].name})` : "Nearest"]] : [];
    const withStock = ([index, { name }]) => [index, stock[index] == null ? name : `${name} · ${model.quantity(stock[index])} left`];
    fill(fields.truck.control, this.#trucks(route));
    fill(fields.trip.control, options(trips.map((_, place) => [place, `Trip ${place + 1}`]), route.trip - 1));
    fill(fields.start.control, options(hubs.map(withStock), route.start));
    fill(fields.end.control, options([...nearest, ...hubs.map(([index, { name }]) => [index, name])], route.autoEnd ? "" : route.end));
    fields.trip.node.hidden = trips.length < 2;
    // A version that was saved through the API may still end elsewhere.
    const isBound = model.network === "closed" ? route.end === route.start : model.trucks[route.truck].returns_home && route.endsDay && route.end === trips[0].start;
    fields.end.control.disabled = isBound;
  }

  #trucks(route) {
    const { model } = this;
    const inUse = model.trucks.map(() => []);
    for (const [first] of daysOf(model.routes)) inUse[model.routes[first].truck].push(model.routes[first]);
    const types = byName(model.trucks).map(([index, { name, capacity, count }]) => [
      index,
      `${name} · ${model.quantity(capacity)} · ${figure(inUse[index].length)} of ${figure(count)} in use`,
    ]);
    if (!model.showsVehicles) return options(types, route.truck);
    return types.map(([truck, label]) => html("optgroup", { label }, options(this.#vehicles(route, truck, inUse[truck]), vehicleKey(route))));
  }

  // Lists the vehicles in use, given their first trips, and the free ones. Of those without a name, one stands for all.
  #vehicles(route, truck, firstTrips) {
    const { model } = this;
    const { count, last_vehicle: last, reserved, vehicle_names: names, starts } = model.trucks[truck];
    const used = new Map(firstTrips.map((first) => [first.vehicle, first]));
    const elsewhere = Object.keys(starts ?? {}).map(Number);
    const free = used.size < count ? [freeVehicle(model, firstTrips, truck, null), ...elsewhere, ...(names ?? []).map((_, index) => index + 1)] : [];
    const numbers = new Set([...used.keys(), ...free.filter((number) => number <= last && !reserved.includes(number))]);
    return [...numbers].sort((a, b) => a - b).map((vehicle) => {
      const [first, key] = [used.get(vehicle), vehicleKey({ truck, vehicle })];
      const hub = starts && model.hubs[startOf(model, { truck, vehicle })];
      const other = first && this.editor.swapsWith(this.index, first);
      const state = other ? `swap with route ${other.number}` : first ? counted(first.trips, "trip") : `free${hub ? ` at ${hub.name}` : ""}`;
      return [key, `${model.vehicleName({ truck, vehicle })}${key === vehicleKey(route) ? "" : ` · ${state}`}`];
    });
  }
}

function select(part, label, onChange) {
  const control = html("select", { id: `route-${part}`, "data-focus": part, onchange: ({ target }) => onChange(target.value) });
  return { control, node: html("div", { class: "field" }, html("label", { for: control.id }, label), control) };
}
