// The boxes that lock routes for a re-optimisation. A vehicle's day is locked as a whole.

import { byId } from "../../dom.js";
import { counted, listed } from "../../format.js";
import { tripsOf } from "../days.js";

export function mountLocks(editor, board) {
  function show() {
    const locked = new Set(editor.lockedRoutes);
    const [count, all] = [locked.size, editor.draft.length];
    for (const box of board.node.querySelectorAll("[data-lock]")) {
      const route = editor.draft[box.dataset.lock];
      box.checked = locked.has(route);
      box.setAttribute("aria-label", `Lock route ${route.number}`);
    }
    Object.assign(byId("lock-all"), { checked: count > 0 && count === all, indeterminate: count > 0 && count < all });
    byId("replan").textContent = count ? `Re-optimise around ${counted(count, "route")}…` : "Re-optimise…";
  }

  board.node.addEventListener("change", ({ target }) => {
    if (!target.matches("#lock-all, [data-lock]")) return;
    const route = editor.draft[target.dataset.lock];
    const routes = route ? tripsOf(editor.draft, route) : editor.draft;
    for (const { key } of routes) editor.locked[target.checked ? "add" : "delete"](key);
    if (route?.trips > 1) {
      const numbers = listed(routes.map(({ number }) => String(number)));
      byId("last-move").textContent = `The whole day of ${editor.model.vehicleName(route)} is ${target.checked ? "locked" : "unlocked"}: routes ${numbers}.`;
    }
    show();
  });
  editor.addEventListener("change", show);
  show();
}
