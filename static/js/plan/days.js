// A vehicle's day: the routes that share a `truck` and a `vehicle`, in the order of their `trip`.

export const vehicleKey = ({ truck, vehicle }) => `${truck} ${vehicle}`;

/** Returns the indices of the routes, with one list for each vehicle. */
export function daysOf(routes) {
  const days = new Map();
  routes.forEach((route, index) => {
    const key = vehicleKey(route);
    if (days.has(key)) days.get(key).push(index);
    else days.set(key, [index]);
  });
  return [...days.values()].map((day) => day.sort((a, b) => routes[a].trip - routes[b].trip));
}

/** Returns the routes of one vehicle. */
export function tripsOf(routes, { truck, vehicle }) {
  return routes.filter((route) => route.truck === truck && route.vehicle === vehicle).sort((a, b) => a.trip - b.trip);
}
