// Figures as the server's pages show them. A no-break space keeps each with its unit.

const formats = new Map();

export function figure(value, unit = "", least = 0, most = least) {
  const key = `${least} ${most}`;
  if (!formats.has(key)) {
    const options = { minimumFractionDigits: least, maximumFractionDigits: most, signDisplay: "negative" };
    formats.set(key, new Intl.NumberFormat("en-US", options));
  }
  return `${formats.get(key).format(value)}\u00a0${unit}`.trim();
}

/** Formats a quantity with at most `decimals` decimals, without trailing zeros. */
export const quantity = (value, unit = "", decimals = 3) => figure(value, unit, 0, decimals);

export function difference(value, unit, decimals = 0) {
  const sign = Math.abs(value) < 0.5 / 10 ** decimals ? "±" : value > 0 ? "+" : "−";
  return sign + figure(Math.abs(value), unit, decimals);
}

export const counted = (number, noun) => figure(number, number === 1 ? noun : `${noun}s`);

export const listed = (texts) => new Intl.ListFormat("en-GB").format(texts);

const twoDigits = (number) => String(number).padStart(2, "0");

export const clock = (minute) => `${twoDigits(Math.floor(minute / 60))}:${twoDigits(minute % 60)}`;

export const span = ([from, to]) => `${clock(from)}–${clock(to)}`;

export function duration(minutes) {
  const [hours, rest] = [Math.floor(Math.round(minutes) / 60), Math.round(minutes) % 60];
  return hours ? `${hours}\u00a0h\u00a0${twoDigits(rest)}\u00a0min` : `${rest}\u00a0min`;
}
