// The columns of the grid of orders: the delivery and the pickup, and both again in each measure that a truck limits.

const { unit, measures, sizesPerUnit } = document.getElementById("orders").dataset;
const perUnit = new Map(Object.entries(JSON.parse(sizesPerUnit)));
const LABELS = { delivery: "Delivery", pickup: "Pickup" };

export const QUANTITIES = Object.keys(LABELS);

/** Each column by its field. One of sizes has a `measure`, and `perUnit` if the settings give a size per unit. */
export const COLUMNS = Object.fromEntries([
  ...QUANTITIES.map((side) => [side, { side, label: LABELS[side], unit }]),
  ...JSON.parse(measures).flatMap((measure, index) =>
    QUANTITIES.map((side) => [`${side}-${index}`, { side, label: LABELS[side], unit: measure, measure, perUnit: perUnit.get(measure) }]),
  ),
]);
export const FIELDS = Object.keys(COLUMNS);

/** Returns a stored row's sizes by the field of their column. */
export function sizeCells(row) {
  const sizeOf = ({ side, measure }) => new Map(Object.entries(row[`${side}_sizes`] ?? {})).get(measure);
  return Object.fromEntries(FIELDS.slice(QUANTITIES.length).map((field) => [field, sizeOf(COLUMNS[field])]));
}

/** Returns one retailer's edits, given by field, as an entry of `PATCH /forecasts/{date}`. */
export function changeOf(retailer, edits) {
  const change = { retailer };
  for (const [field, { value, was }] of Object.entries(edits)) {
    const { side, measure } = COLUMNS[field];
    for (const [ending, amount] of [["", value], ["_was", was]]) {
      if (measure) change[`${side}_sizes${ending}`] = { ...change[`${side}_sizes${ending}`], [measure]: amount };
      else change[side + ending] = amount;
    }
  }
  return change;
}
