// Drags a stop with a mouse, a pen or a finger, between the route list, the tray, the map and the timeline, and a trip
// within the timeline. It uses pointer events, since the browser's own drag and drop works with neither touch nor a canvas.

import { html, marker } from "../../dom.js";
import { spotOf } from "../spots.js";
import { DraggedStop, DraggedTrip } from "./drop-targets.js";

const STARTS_AFTER_PIXELS = 5;
const SCROLL_EDGE_PIXELS = 36;

/** Returns the spot that a row of the route list, or of the tray of unserved orders, stands for. */
export function sourceOf(node) {
  const retailer = node.closest("[data-retailer]")?.dataset.retailer;
  if (retailer !== undefined) return { retailer: Number(retailer) };
  return node.closest("tr[data-stop]") && spotOf(node);
}

export function mountDragging(editor, board) {
  const begin = (event) => {
    if (!event.isPrimary || event.button) return;
    const spot = event.target.closest("#map") ? grabbedOnMap(board, event) : grabbedInList(event);
    const trip = grabbedTrip(event);
    if (spot || trip) new Drag(editor, board, spot ? new DraggedStop(editor, board, spot) : new DraggedTrip(editor, trip.route), event);
  };
  board.node.addEventListener("pointerdown", begin, { capture: true });
}

// A finger drags by the handle alone, and scrolls everywhere else.
function grabbedInList({ target, pointerType }) {
  return (pointerType === "mouse" || target.closest(".handle")) && sourceOf(target);
}

function grabbedTrip({ target, pointerType }) {
  return target.closest(pointerType === "mouse" ? ".trip" : ".trip .route-number") && spotOf(target);
}

function grabbedOnMap({ map, selected }, event) {
  if (!map || event.target.closest(".leaflet-popup, .leaflet-control")) return null;
  const isMouse = event.pointerType === "mouse";
  const spot = map.spotAt(map.map.mouseEventToContainerPoint(event), isMouse ? 9 : 16);
  // On a crowded map, or with a finger, a press on an unselected route is more likely meant to pan the map.
  const isMeant = spot?.route === undefined || spot.route === selected || (isMouse && !map.crowded);
  return spot?.retailer !== undefined && isMeant ? spot : null;
}

class Drag {
  #listeners = new AbortController();
  #marks = { before: marker("drop-before"), after: marker("drop-after"), on: marker("drop-on") };
  #ghost = null;
  #target = null;

  // `load` is explained in drop-targets.js.
  constructor(editor, board, load, { clientX, clientY, pointerId }) {
    Object.assign(this, { editor, board, load, pointerId, draft: editor.draft, origin: [clientX, clientY] });
    const on = (type, listener) => window.addEventListener(type, listener, { signal: this.#listeners.signal });
    on("pointermove", (event) => event.pointerId === pointerId && this.#follow(event));
    on("pointerup", (event) => event.pointerId === pointerId && this.#end(this.#target));
    on("pointercancel", () => this.#end(null));
    on("keydown", ({ key }) => key === "Escape" && this.#end(null));
    board.map?.map.dragging.disable();
  }

  #follow({ clientX, clientY }) {
    this.point = { clientX, clientY };
    if (!this.#ghost) {
      if (Math.hypot(clientX - this.origin[0], clientY - this.origin[1]) < STARTS_AFTER_PIXELS) return;
      this.#lift();
    }
    this.#ghost.style.translate = `${clientX}px ${clientY}px`;
    this.#aim();
  }

  #lift() {
    this.#ghost = document.body.appendChild(html("div", { class: "ghost" }, html("strong", {}, this.load.name), html("div", { class: "hint" })));
    document.body.classList.add("dragging");
    // The click that ends the drag then goes to the body, and presses nothing.
    document.body.setPointerCapture(this.pointerId);
    this.board.closeCard();
    const scroll = () => {
      if (this.#listeners.signal.aborted) return;
      if (this.#scrollAtEdge()) this.#aim();
      requestAnimationFrame(scroll);
    };
    requestAnimationFrame(scroll);
  }

  #scrollAtEdge() {
    const { clientX: x, clientY: y } = this.point;
    const speed = (top, bottom) => (Math.max(0, y - bottom + SCROLL_EDGE_PIXELS) - Math.max(0, top + SCROLL_EDGE_PIXELS - y)) / 3;
    const scrolled = (node, by) => node.scrollTop !== ((node.scrollTop += by), node.scrollTop);
    const scrolledList = ({ node }) => {
      const { left, right, top, bottom } = node.getBoundingClientRect();
      // The rows of the timeline are low, so only its very edge scrolls.
      const margin = node === this.board.timeline.node ? SCROLL_EDGE_PIXELS * 0.75 : 0;
      return x > left && x < right && y > top && y < bottom && scrolled(node, speed(top - margin, bottom + margin));
    };
    return [this.board.list, this.board.timeline].some(scrolledList) || scrolled(document.documentElement, speed(0, innerHeight));
  }

  #aim() {
    const node = document.elementFromPoint(this.point.clientX, this.point.clientY);
    const target = (this.#target = (node && this.load.targetAt(node, this.point)) || null);
    for (const [side, mark] of Object.entries(this.#marks)) mark(target?.[side]);
    this.board.map?.highlight(target?.highlight ?? null);
    this.#ghost.lastChild.textContent = target?.text ?? this.load.hint;
  }

  #end(target) {
    this.#listeners.abort();
    this.board.map?.map.dragging.enable();
    if (!this.#ghost) return;
    this.#ghost.remove();
    document.body.classList.remove("dragging");
    for (const mark of Object.values(this.#marks)) mark();
    this.board.map?.highlight(null);
    // An undo during the drag makes its indices stale.
    if (this.draft === this.editor.draft) target?.drop();
  }
}
