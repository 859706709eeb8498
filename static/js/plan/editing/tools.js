// The controls that the editor adds to the route list and the map's cards.

import { html } from "../../dom.js";
import { RouteControls } from "./route-controls.js";

export class Tools {
  // `onMove` opens the dialog for a spot.
  constructor(editor, onMove) {
    Object.assign(this, { editor, model: editor.model, onMove });
  }

  /** Returns a stop's handle: a button that can be dragged, pressed, and steered with the arrow keys. */
  handle(name, focus) {
    const labels = { "aria-label": `Move ${name}`, "aria-describedby": "move-keys", title: "Drag, or press to choose a place" };
    return html("button", { type: "button", class: "handle small", "data-focus": focus, ...labels }, "Move");
  }

  lock(index) {
    const box = html("input", { type: "checkbox", "data-lock": index });
    const kept = this.model.showsVehicles ? "this vehicle's whole day" : "this route";
    return html("label", { class: "lock", title: `Keep ${kept} as it is when the rest is re-optimised` }, box, "Lock");
  }

  cardActions(spot) {
    const button = (text, onclick) => html("button", { type: "button", class: "small", onclick }, text);
    const takeOut = spot.route !== undefined && button("Take out", () => this.editor.takeOut(spot));
    return html("div", { class: "actions" }, button("Move to…", () => this.onMove(spot)), takeOut);
  }

  routeControls(index) {
    return new RouteControls(this.editor, index);
  }
}
