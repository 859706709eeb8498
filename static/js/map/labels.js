// Places labels so that none covers another or a mark. One that finds no room is left out until the map is zoomed.

import { pin } from "./pins.js";

const LINE_HEIGHT = 16;
const LONGEST_NAME = 28;
const ruler = document.createElement("canvas").getContext("2d");

export function shorten(name) {
  const letters = [...name];
  return letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : name;
}

export class Labels {
  #taken = [];

  constructor(map, layer) {
    Object.assign(this, { map, layer, view: L.bounds([0, 0], map.getSize()) });
    ruler.font = `600 12px ${getComputedStyle(map.getContainer()).fontFamily}`;
  }

  avoid(position, radius) {
    this.#taken.push(box(this.map.latLngToContainerPoint(position), radius, radius));
  }

  // Right, left, above or below a mark. A label that is `essential` is shown even without room.
  beside(position, content, { gap, essential = false }) {
    const centre = this.map.latLngToContainerPoint(position);
    const [x, y] = [halfWidth(content) + gap, LINE_HEIGHT / 2 + gap];
    const spots = [[x, 0], [-x, 0], [0, -y], [0, y]].map((offset) => centre.add(offset));
    if (!this.atFirstFree(spots, content) && essential) this.#put(spots[0], content);
  }

  atFirstFree(spots, content, options) {
    const spot = spots.find((point) => {
      const area = box(point, halfWidth(content), LINE_HEIGHT / 2);
      return this.view.contains(area) && !this.#taken.some((other) => other.overlaps(area));
    });
    return spot && this.#put(spot, content, options);
  }

  #put(spot, content, options) {
    this.#taken.push(box(spot, halfWidth(content), LINE_HEIGHT / 2));
    return pin(this.map.containerPointToLatLng(spot), content, options).addTo(this.layer);
  }
}

function halfWidth(content) {
  return Math.max(ruler.measureText(content.textContent).width / 2 + (content.childElementCount ? 8 : 1), 10);
}

function box(centre, x, y) {
  return L.bounds(centre.subtract([x, y]), centre.add([x, y]));
}
