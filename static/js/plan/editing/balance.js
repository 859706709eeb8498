// A balanced network: every hub gets back as many trucks of each type as it sends.

import { daysOf } from "../days.js";

/**
 * Returns `[hub, count]` for each hub where the trucks of a type that arrive and leave differ. A positive count is a
 * surplus.
 */
function surplusOf(draft, truck) {
  const surplus = new Map();
  const add = (hub, count) => surplus.set(hub, (surplus.get(hub) ?? 0) + count);
  for (const { start, end } of draft.filter((route) => route.truck === truck)) {
    add(start, -1);
    add(end, 1);
  }
  return [...surplus].filter(([, count]) => count);
}

/**
 * Returns `{route, end}`: a new end hub for one vehicle's last trip that brings a type of truck one step nearer
 * to balance, if there is one.
 */
function remedyFor(draft, truck, isFree = () => true) {
  const surplus = surplusOf(draft, truck);
  const extra = new Set(surplus.filter(([, count]) => count > 0).map(([hub]) => hub));
  const short = surplus.filter(([, count]) => count < 0).map(([hub]) => hub);
  const days = daysOf(draft).map((day) => ({ route: day.at(-1), start: draft[day[0]].start, end: draft[day.at(-1)].end }));
  const able = days.filter(({ route, end }) => draft[route].truck === truck && extra.has(end) && isFree(draft[route]));
  // Prefer a vehicle that can return to its start hub, and then one that ends at another hub anyway.
  const day = able.find(({ start }) => short.includes(start)) ?? able.find(({ start, end }) => start !== end) ?? able[0];
  return day && { route: day.route, end: short.includes(day.start) ? day.start : short[0] };
}

/** Returns a new end hub, as `{route, end}`, for each type of truck that is out of balance. */
export function remedies(model, draft) {
  const trucks = model.network === "balanced" ? new Set(draft.map(({ truck }) => truck)) : [];
  return [...trucks].map((truck) => remedyFor(draft, truck)).filter(Boolean);
}

/**
 * Restores the balance after the route `edited` was changed. Returns `{draft, changed}`, with the keys of the
 * routes that end elsewhere now.
 * A type that was out of balance before is left alone, since the user may be mending it.
 */
export function rebalanced(model, before, after, edited, isFree) {
  const result = { draft: after, changed: [] };
  if (model.network !== "balanced" || !edited) return result;
  for (const truck of new Set([edited.truck, after.find(({ key }) => key === edited.key)?.truck ?? edited.truck])) {
    const remedy = !surplusOf(before, truck).length && remedyFor(result.draft, truck, isFree);
    if (!remedy) continue;
    result.draft = result.draft.with(remedy.route, { ...result.draft[remedy.route], end: remedy.end });
    result.changed.push(result.draft[remedy.route].key);
  }
  return result;
}
