// The draft, which is the plan being edited, with its undo history. It fires `change` when the draft or its evaluation
// changes.

import { request } from "../../api.js";
import { byId } from "../../dom.js";
import { tripsOf, vehicleKey } from "../days.js";
import { partOf } from "../lines.js";
import { rebalanced } from "./balance.js";
import { Judge } from "./judge.js";
import { joinedStop, keyed, lowestFreeNumber, routesBody, stopBody, without, withPiece, withTrip } from "./moves.js";
import { changedHubs, freeVehicle, settled, withHub, withNewDays } from "./trips.js";

export class Editor extends EventTarget {
  #steps;
  #at = 0;
  /** The keys of the routes that the user has locked. */
  locked = new Set();
  /** Why the draft has no verdict, if the server could not give one. */
  failure = null;

  constructor(model, runId) {
    super();
    Object.assign(this, { model, runId, saved: model.routes.map(keyed), left: model.leftBehind() });
    this.#steps = [{ draft: this.saved }];
    this.judge = new Judge(model, runId, this.saved);
    model.routes = this.saved.map((route) => this.judge.shown(route));
  }

  get draft() {
    return this.#steps[this.#at].draft;
  }

  get verdict() {
    return this.judge.verdictOn(this.draft);
  }

  /** The locked routes, with the other trips of their vehicles. */
  get lockedRoutes() {
    const vehicles = new Set(this.draft.filter(({ key }) => this.locked.has(key)).map(vehicleKey));
    return this.draft.filter((route) => vehicles.has(vehicleKey(route)));
  }

  get isUnsaved() {
    return this.draft !== this.saved;
  }

  get canUndo() {
    return this.#at > 0;
  }

  get canRedo() {
    return this.#at < this.#steps.length - 1;
  }

  /**
   * Returns the piece, `{retailer, load}`, that moving a spot moves. An unserved order too large for any truck moves
   * one truckload at a time.
   */
  pieceAt(spot) {
    if (spot.route !== undefined) {
      const { stops, loads } = this.draft[spot.route];
      return { retailer: stops[spot.stop], load: loads[spot.stop] };
    }
    const { retailer, load } = this.left.find((entry) => entry.retailer === spot.retailer);
    const { largest_load: most } = this.model.retailers[retailer];
    if (!most) return { retailer, load };
    const { products } = this.model;
    return { retailer, load: products ? partOf(products, load, most) : load.map((amount, kind) => Math.min(amount, most[kind])) };
  }

  /**
   * Asks the server where a piece could be inserted. Returns the places best first, in the form that `move` takes.
   * With `only`, a route's index, just that vehicle's day is sent, which is far quicker on a large plan.
   */
  async placesFor(spot, piece = this.pieceAt(spot), only = null) {
    const { model } = this;
    // A route that the move empties frees its truck, and is no place to go.
    const all = this.#without(spot).draft;
    const rest = only === null ? all : tripsOf(all, all.find(({ key }) => key === this.draft[only].key));
    const indices = new Map(this.draft.map(({ key }, index) => [key, index]));
    const body = { routes: routesBody(model, rest), stop: stopBody(model, piece.retailer, piece.load) };
    const indexOf = (list, id) => list.findIndex((each) => each.id === id);
    return (await request("POST", `/runs/${this.runId}/placements`, body)).map((place) => ({
      ...place,
      route: place.route === null ? null : indices.get(rest[place.route].key),
      truck: indexOf(model.trucks, place.truck),
      start: indexOf(model.hubs, place.start_hub),
      end: indexOf(model.hubs, place.end_hub),
    }));
  }

  /** Moves a piece to `place`, whose position is counted without the piece. Returns the piece's new spot. */
  move(spot, place, piece = this.pieceAt(spot)) {
    const { model } = this;
    const isSameLoad = String(piece.load) === String(this.pieceAt(spot).load);
    if (place.route === spot.route && place.position === spot.stop && isSameLoad) return spot;
    const rest = this.#without(spot);
    const target = place.route === null ? null : rest.draft.findIndex(({ key }) => key === this.draft[place.route].key);
    const moved = withPiece(model, rest.draft, piece, { ...place, route: target }, lowestFreeNumber(this.draft));
    const draft = settled(model, rest.draft, moved);
    const index = draft.findIndex(({ key }) => key === moved.at(target ?? -1).key);
    const route = draft[index];
    const where = `${target === null ? "the new " : ""}route ${route.number}${model.showsVehicles ? ` (${model.tripName(route)})` : ""}`;
    const joined = joinedStop(model, rest.draft[target], piece.retailer);
    const stop = joined < 0 ? place.position : joined;
    const text = `${model.retailers[piece.retailer].name} ${joined < 0 ? "is now" : "now gets more at"} stop ${stop + 1} of ${where}.`;
    this.#push({ ...rest, draft }, text + this.#dropped(spot), route.key);
    return { route: index, stop };
  }

  /** Moves a piece to the best place on a route. Returns its new spot, or nothing if it did not move. */
  async moveToRoute(spot, route) {
    return route === spot.route ? spot : this.#moveToBest(spot, (place) => place.route === route, route);
  }

  /** Moves a piece to a new trip of the vehicle that drives `trip`, or else to a vehicle of its own. */
  async moveToNewRoute(spot, trip) {
    return this.#moveToBest(spot, (place) => place.route === null && (trip ? vehicleKey(place) === vehicleKey(trip) : place.vehicle === null));
  }

  takeOut(spot) {
    const text = `${this.model.retailers[this.pieceAt(spot).retailer].name} is taken out.`;
    this.#push(this.#without(spot), text + this.#dropped(spot), this.draft[spot.route].key);
  }

  /** Changes a route's `start` or `end`. With an end of null, the server picks the hub. */
  changeHub(index, role, hub) {
    const { model, draft } = this;
    const text = `The ${role} hub of route ${draft[index].number} is now ${model.hubs[hub]?.name ?? "the nearest"}.`;
    this.#push(this.#finished(withHub(model, draft, index, role, hub), index, role === "end"), text, draft[index].key, role);
  }

  changeTruck(index, truck) {
    const { model, draft } = this;
    const moved = withTrip(draft, index, { truck, vehicle: freeVehicle(model, draft, truck, draft[index].start) }, 0);
    this.#push(this.#finished(moved, index), `The truck of route ${draft[index].number} is now ${model.trucks[truck].name}.`, draft[index].key);
  }

  /** Gives a route to a vehicle, after `place` of its other trips, or else in the order of their departures. */
  moveTrip(index, vehicle, place = this.#placeByTime(index, vehicle)) {
    const route = this.draft[index];
    if (vehicleKey(vehicle) === vehicleKey(route) && place + 1 === route.trip) return;
    const other = this.swapsWith(index, vehicle);
    const moved = withTrip(this.draft, index, vehicle, place);
    const result = this.#finished(other ? withTrip(moved, moved.indexOf(other), route, 0) : moved, index);
    const names = [index, ...(other ? [moved.indexOf(other)] : [])].map((at) => result.draft[at]);
    this.#push(result, names.map((each) => `Route ${each.number} now goes with ${this.model.tripName(each)}.`).join(" "), route.key);
  }

  /** Returns the route that would trade vehicles with this one, if `vehicle` has made the only trip that it may. */
  swapsWith(index, vehicle) {
    const route = this.draft[index];
    const isFull = this.model.trucks[vehicle.truck].max_trips === 1 && route.trips === 1 && vehicleKey(vehicle) !== vehicleKey(route);
    return isFull ? tripsOf(this.draft, vehicle)[0] : undefined;
  }

  undo() {
    if (!this.canUndo) return;
    const { text, selectedBefore } = this.#steps[this.#at--];
    this.#arrive(`Undone: ${text}`, selectedBefore);
  }

  redo() {
    if (!this.canRedo) return;
    const { text, selected } = this.#steps[++this.#at];
    this.#arrive(text, selected);
  }

  markSaved(draft) {
    this.saved = draft;
    this.#emit("change");
  }

  askAgain() {
    const { draft } = this;
    this.failure = null;
    this.judge.ask(draft, (error) => {
      if (draft !== this.draft) return;
      this.failure = error ?? null;
      this.#refresh();
    });
  }

  async #moveToBest(spot, isWanted, only) {
    const { draft } = this;
    try {
      const place = (await this.placesFor(spot, this.pieceAt(spot), only)).find(isWanted);
      if (draft !== this.draft) return undefined;
      if (place) return this.move(spot, place);
      this.#emit("problem", "There is no truck for a new route.");
    } catch (error) {
      this.#emit("problem", `The stop was not moved. ${error.message}`);
    }
  }

  #placeByTime(index, vehicle) {
    const { routes } = this.model;
    const leavesLater = ({ figures }) => figures?.departure > routes[index].figures?.departure;
    return tripsOf(routes, vehicle).filter((route) => route !== routes[index] && !leavesLater(route)).length;
  }

  #without(spot) {
    return this.#finished(without(this.model, this.draft, spot), spot.route);
  }

  #dropped({ route }) {
    return this.draft[route]?.stops.length === 1 ? ` Route ${this.draft[route].number} had no other stop and is removed.` : "";
  }

  // Returns what `rebalanced` does. `index` is that of the edited route in the present draft. A locked route keeps its end.
  #finished(draft, index, keepsEnd = false) {
    const [edited, locked] = [this.draft[index], new Set(this.lockedRoutes.map(({ key }) => key))];
    const isFree = ({ key }) => (key === edited.key ? !keepsEnd : !locked.has(key));
    // A version that was saved through the API may have empty routes. One of them may be about to get a stop.
    const wasEmpty = ({ key }) => this.draft.some((route) => route.key === key && !route.stops.length);
    return rebalanced(this.model, this.draft, settled(this.model, this.draft, draft, wasEmpty), edited, isFree);
  }

  // `selected` is the key of the route to show, and `chosen` the hub of it that the user has just set, if any.
  #push({ draft: edited, changed }, edit, selected, chosen) {
    const draft = withNewDays(this.draft, edited);
    const isSaid = (index, role) => (draft[index].key === selected && role === chosen) || (role === "end" && changed.includes(draft[index].key));
    const followed = this.model.showsVehicles ? changedHubs(this.model.routes, draft).filter((change) => !isSaid(...change)) : [];
    const news = (index, role) => `${draft[index].number} now ${role}s at ${this.model.hubs[draft[index][role]].name}.`;
    const balancing = draft.flatMap(({ key }, index) => (changed.includes(key) ? [`To keep the balance, route ${news(index, "end")}`] : []));
    const text = [edit, ...followed.map((change) => `Route ${news(...change)}`), ...balancing].join(" ");
    const selectedBefore = this.draft[this.board.selected]?.key;
    this.#steps.splice(++this.#at, Infinity, { draft, text, selected, selectedBefore });
    this.#arrive(text, selected);
  }

  #arrive(text, selected) {
    this.left = this.model.leftBehind(this.draft);
    const unserved = new Set(this.left.map(({ retailer }) => retailer));
    this.model.retailers.forEach((site, index) => (site.unserved = unserved.has(index)));
    this.board.closeCard();
    byId("last-move").textContent = text;
    this.askAgain();
    this.#refresh(this.draft.findIndex(({ key }) => key === selected));
  }

  #refresh(selected) {
    this.model.routes = this.draft.map((route) => this.judge.shown(route));
    this.board.show(selected);
    this.#emit("change");
  }

  #emit(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail }));
  }
}
