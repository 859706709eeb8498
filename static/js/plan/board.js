// Keeps the map, the route list and the timeline on the same route and stop. Spots are explained in route-map.js.

import { leafletReady } from "../map/leaflet.js";
import { RouteMap } from "../map/route-map.js";
import { byId } from "../dom.js";
import { mountFinder } from "./finder.js";
import { RouteList } from "./route-list.js";
import { stopCard } from "./stop-card.js";
import { Timeline } from "./timeline.js";
import { spotOf } from "./spots.js";

export const boardData = () => JSON.parse(byId("board").dataset.plan);

export class Board {
  selected = null;
  #hovered = "null";
  #source;

  // `tools` are the editor's controls. The read-only plan page has none.
  constructor(model, tools) {
    Object.assign(this, { model, tools, node: byId("board") });
    this.node.classList.toggle("with-vehicles", model.showsVehicles);
    this.list = new RouteList(model, this, tools);
    this.timeline = new Timeline(model, this);
    this.#showRoutes();
    this.refind = mountFinder(model, this);
    if (byId("map")) leafletReady.then(() => this.#mountMap());
    this.list.node.addEventListener("pointermove", (event) => event.buttons || this.hover(spotOf(event.target), this.list));
    for (const view of [this.list, this.timeline]) {
      view.node.addEventListener("focusin", ({ target }) => this.hover(spotOf(target), view));
      for (const type of ["pointerleave", "focusout"]) view.node.addEventListener(type, () => this.hover(null, view));
    }
    // Tables and notices elsewhere on the page link to a route.
    document.addEventListener("click", ({ target }) => {
      const route = target.closest("[data-show-route]")?.dataset.showRoute;
      if (route === undefined) return;
      this.select(Number(route));
      this.node.scrollIntoView({ block: "nearest" });
      this.list.node.querySelector(".route[open] summary")?.focus({ preventScroll: true });
    });
  }

  /** Redraws all views after the model's routes have changed. */
  show(selected = this.selected) {
    const before = this.selected;
    this.selected = this.model.routes[selected] ? selected : null;
    this.hover(null);
    this.#showRoutes();
    this.map?.show(this.model, this.selected);
    if (before !== this.selected) this.#selectInLists();
    this.refind();
  }

  select(index, options) {
    if (index === this.selected) return;
    this.selected = index;
    this.hover(null);
    this.closeCard();
    this.map?.select(index, options);
    this.#selectInLists();
  }

  /** Handles a click on a spot: selects its route, and shows the card of its retailer. */
  pick(picked, options) {
    const spot = this.model.complete(picked);
    const source = this.#source;
    if (spot?.route !== undefined || !spot) this.select(spot?.route ?? null, options);
    const site = this.model.retailers[spot?.retailer];
    if (site?.at) this.map?.openCard(site, stopCard(this.model, spot, this.tools));
    this.hover(null);
    this.hover(spot, source);
  }

  closeCard() {
    this.map?.closeCard();
  }

  /**
   * Highlights a spot in all views. `source`, the view with the pointer or the focus, does not scroll, and can end only
   * its own hover.
   */
  hover(hovered, source) {
    if (!hovered && source && source !== this.#source) return;
    this.#source = source;
    const spot = this.model.complete(hovered);
    const key = JSON.stringify(spot);
    if (key === this.#hovered) return;
    this.#hovered = key;
    for (const view of [this.list, this.timeline, this.map]) view?.highlight(spot, { scroll: view !== source });
  }

  #showRoutes() {
    this.list.show(this.selected);
    this.timeline.show(this.selected);
  }

  #selectInLists() {
    this.list.select(this.selected);
    this.timeline.select(this.selected);
    if (this.map) byId("show-all").hidden = this.selected === null;
  }

  #mountMap() {
    this.map = new RouteMap(byId("map"), this.model, {
      // A click beside everything only closes the card, and a stop stays under the pointer that clicked it.
      onPick: (spot) => spot && this.pick(spot, { zoom: spot.stop === undefined }),
      onHover: (spot) => this.hover(spot, this.map),
      onOutlines: (shown) => (byId("outline-note").hidden = !shown),
    });
    // The lists work before the map is there, so a route may be selected already.
    this.map.select(this.selected);
    byId("show-all").hidden = this.selected === null;
    byId("show-all").addEventListener("click", () => this.select(null));
    // Notices and the timeline change the room that the map has.
    new ResizeObserver(() => this.map.map.invalidateSize({ pan: false })).observe(byId("map"));
  }
}
