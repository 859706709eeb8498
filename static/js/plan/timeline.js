// The day on one axis: a row for each route or, where vehicles are shown, for each vehicle with its trips.
// A route is a few paths however many stops it has, and stretches without a redraw.
// The selected route unfolds into a row for each stop, with its windows.

import { byId, fill, html, marker, reveal } from "../dom.js";
import { clock, span } from "../format.js";
import { toneClass } from "../map/tones.js";
import { breaksBefore, breakText } from "./calls.js";
import { daysOf, vehicleKey } from "./days.js";
import { spotOf } from "./spots.js";
import { drawTrack } from "./track.js";

const MOST_TICKS = 8;
const TICK_MINUTES = [5, 10, 15, 30, 60, 120, 180, 240, 360, 720];
const NEAR_PIXELS = 6;

export class Timeline {
  #rows = [];
  /** The row of each route, by the route's index. */
  #rowOf = [];
  /** The order in which vehicles have first appeared, so that no edit shuffles their rows. */
  #ranks = new Map();
  #stops = html("div", { class: "stop-lanes" });
  #cursor = html("span", { class: "time-cursor" });
  #markHovered = marker("hovered");
  #markSelected = marker("selected");

  constructor(model, board) {
    Object.assign(this, { model, node: byId("timeline-rows") });
    this.node.addEventListener("pointermove", (event) => event.buttons || board.hover(this.#spotAt(event), this));
    this.node.addEventListener("click", (event) => {
      const spot = this.#spotAt(event);
      if (spot) board.pick(spot.stop === undefined && spot.route === board.selected ? null : spot);
    });
    // The Tab key enters the rows once, and the arrow keys move between the routes and stops.
    this.node.addEventListener("keydown", (event) => {
      const step = { ArrowUp: -1, ArrowDown: 1, ...(model.showsVehicles && { ArrowLeft: -1, ArrowRight: 1 }) }[event.key];
      if (!step) return;
      event.preventDefault();
      const buttons = [...this.node.querySelectorAll("button")];
      buttons[buttons.indexOf(event.target) + step]?.focus();
    });
  }

  show(selected) {
    const { routes, showsVehicles } = this.model;
    const hasNewAxis = this.#fitAxis();
    for (const key of routes.map(vehicleKey)) if (!this.#ranks.has(key)) this.#ranks.set(key, this.#ranks.size);
    const rankOf = ([first]) => this.#ranks.get(vehicleKey(routes[first]));
    const days = showsVehicles ? daysOf(routes).sort((a, b) => rankOf(a) - rankOf(b)) : routes.map((_, index) => [index]);
    for (const { node } of this.#rows.splice(days.length)) node.remove();
    this.#rowOf = [];
    days.forEach((day, place) => {
      const row = (this.#rows[place] ??= { node: this.node.appendChild(showsVehicles ? html("div", { class: "lane vehicle", role: "group" }) : lane({ "data-route": place }, place)) });
      for (const index of day) this.#rowOf[index] = row;
      const trips = day.map((index) => routes[index]);
      if (!hasNewAxis && String(day) === String(row.day) && trips.every((trip, at) => trip === row.trips[at])) return;
      Object.assign(row, { day, trips });
      const isPending = trips.some(({ figures }) => !figures);
      row.node.classList.toggle("pending", isPending);
      // Until its figures come, a vehicle's row keeps its old drawing, whose trips may now be other routes.
      row.node.inert = isPending && showsVehicles;
      if (!isPending && showsVehicles) this.#drawVehicle(row);
      else if (!isPending) this.#drawRoute(row);
    });
    this.#unfold(selected);
  }

  select(index) {
    this.#unfold(index);
    if (this.#rowOf[index]) reveal(this.node, this.#rowOf[index].node, { toTop: true });
  }

  highlight(spot, { scroll }) {
    const row = this.#rowOf[spot?.route];
    const stopLane = row && spot.route === this.selected && this.#stops.children[spot.stop];
    this.#markHovered(this.#buttonOf(spot?.route), stopLane);
    const call = this.model.routes[spot?.route]?.figures?.calls[spot.stop];
    this.#cursor.remove();
    if (call) {
      this.#cursor.style.left = `${this.#x((call[1] + call[2]) / 2)}%`;
      row?.node.querySelector(".track")?.append(this.#cursor);
    }
    const target = this.selected === null ? row?.node : stopLane;
    if (scroll && target) reveal(this.node, target);
  }

  #x = (minute) => Number(((100 * (Math.min(Math.max(minute, this.from), this.to) - this.from)) / (this.to - this.from)).toFixed(3));

  /** Returns the button that stands for a route: its row, or its trip in a vehicle's row. */
  #buttonOf(index) {
    const node = this.#rowOf[index]?.node;
    return this.model.showsVehicles ? node?.querySelector(`[data-route="${index}"]`) : node;
  }

  /** Fits the time axis to the routes. Returns whether it has changed. */
  #fitAxis() {
    const judged = this.model.routes.flatMap(({ figures }) => figures ?? []);
    if (this.to && judged.length < this.model.routes.length) return false;
    const first = judged.reduce((least, { loading }) => Math.min(least, loading), judged[0]?.loading ?? 0);
    const last = judged.reduce((most, { arrival }) => Math.max(most, arrival), first + 1);
    const least = (last - first) / MOST_TICKS;
    const step = TICK_MINUTES.find((minutes) => minutes >= least) ?? 1440 * Math.ceil(least / 1440);
    const [from, to] = [step * Math.floor(first / step), step * Math.ceil(last / step)];
    if (from === this.from && to === this.to) return false;
    Object.assign(this, { from, to });
    const ticks = Array.from({ length: (to - from) / step }, (_, tick) => html("span", {}, clock(from + tick * step)));
    fill(byId("timeline-axis"), ticks);
    this.node.style.setProperty("--ticks", ticks.length);
    return true;
  }

  #drawing({ figures }, freeFrom) {
    return drawTrack(this.#x, { ...figures, leaves: figures.departure, ends: figures.arrival, freeFrom });
  }

  #description(route) {
    const { number, figures } = route;
    const name = `Route ${number} ${this.model.title(route)}, ${span([figures.departure, figures.arrival])}`;
    return [name, ...(figures.breaks ?? []).map(breakText)].join(", ");
  }

  #drawRoute({ node, trips: [route] }) {
    const label = html("span", { class: "lane-name" }, html("span", { class: "route-number" }, route.number), " ", html("span", {}, this.model.title(route)));
    node.setAttribute("aria-label", this.#description(route));
    fill(node, label, html("span", { class: "track" }, this.#drawing(route)));
  }

  #drawVehicle({ node, day, trips }) {
    const name = this.model.vehicleName(trips[0]);
    const parts = trips.flatMap((route, place) => {
      const [tone, text] = [toneClass(day[place]), `${this.model.tripName(route)}: ${this.#description(route)}`];
      const drawing = this.#drawing(route, trips[place - 1]?.figures.arrival);
      const attributes = { type: "button", class: `trip ${tone}`, tabindex: -1, "data-route": day[place], "aria-label": text, title: text };
      const button = html("button", attributes, html("span", { class: "route-number" }, route.number));
      const [from, to] = [route.figures.loading, route.figures.arrival].map(this.#x);
      Object.assign(button.style, { left: `${from}%`, width: `${to - from}%` });
      drawing.classList.add(tone);
      return [button, drawing];
    });
    node.setAttribute("aria-label", name);
    node.dataset.firstTrip = day[0];
    fill(node, html("span", { class: "lane-name", title: name }, html("bdi", {}, name)), html("span", { class: "track" }, parts));
  }

  #unfold(index) {
    const row = this.#rowOf[index];
    const wasSelected = this.selected === index;
    this.selected = row ? index : null;
    this.#markSelected(this.#buttonOf(index));
    const entry = this.#buttonOf(this.selected ?? this.#rows[0]?.day[0]);
    for (const button of this.node.querySelectorAll("button[data-route]")) button.tabIndex = button === entry ? 0 : -1;
    const { figures, stops } = this.model.routes[this.selected] ?? {};
    this.#stops.inert = !figures;
    if (!figures) return row && wasSelected ? undefined : this.#stops.remove();
    this.#stops.dataset.route = index;
    const lanes = figures.calls.map((call, stop) => {
      const { name, windows } = this.model.retailers[stops[stop]];
      const node = lane({ "data-stop": stop, "aria-label": `${stop + 1}. ${name}, ${clock(call[1])}` }, index);
      const leaves = stop ? figures.calls[stop - 1][2] : figures.departure;
      const label = html("span", { class: "lane-name" }, html("span", {}, `${stop + 1}. ${name}`));
      const drawing = drawTrack(this.#x, { leaves, calls: [call], breaks: breaksBefore(figures, stop), windows });
      return fill(node, label, html("span", { class: "track" }, drawing));
    });
    row.node.after(fill(this.#stops, lanes));
  }

  #spotAt({ target, clientX }) {
    const spot = spotOf(target);
    const track = target.closest(".track");
    const calls = this.model.routes[spot?.route]?.figures?.calls;
    if (!track || !calls || spot.stop !== undefined || target.matches(".route-number")) return spot;
    const { left, width } = track.getBoundingClientRect();
    const pixel = (minute) => left + (width * this.#x(minute)) / 100;
    const gaps = calls.map(([arrival, , departure]) => Math.max(pixel(arrival) - clientX, clientX - pixel(departure), 0));
    const nearest = Math.min(...gaps);
    return nearest <= NEAR_PIXELS ? { ...spot, stop: gaps.indexOf(nearest) } : spot;
  }
}

function lane(attributes, index) {
  return html("button", { type: "button", class: `lane ${toneClass(index)}`, tabindex: -1, ...attributes });
}
