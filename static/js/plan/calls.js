// What happens on the way to a stop and at it, in words.

import { duration, span } from "../format.js";
import { outside } from "./track.js";

export const windowsText = (windows) => `${windows.length > 1 ? "Windows" : "Window"} ${windows.map(span).join(", ")}`;

export const breakText = (rest) => `break ${span(rest)}`;

export const capitalised = (text) => text.replace(/^./, (letter) => letter.toUpperCase());

/** Returns the breaks since the call before a stop. After the last stop comes the end hub, and -1 is the loading. */
export function breaksBefore({ breaks = [], calls, departure, arrival }, stop) {
  const from = stop < 0 ? -Infinity : (calls[stop - 1]?.[2] ?? departure);
  const to = stop < 0 ? departure : (calls[stop]?.[1] ?? arrival);
  return breaks.filter(([start]) => start >= from && start < to);
}

/** Returns "waits 20 min" if the truck waits at a stop, apart from any break. */
export function waitText({ breaks = [], calls }, stop) {
  const minutes = outside(calls[stop].slice(0, 2), breaks).reduce((sum, [from, to]) => sum + to - from, 0);
  return minutes > 0 && `waits ${duration(minutes)}`;
}

/** Returns by how many minutes service begins after the window that it misses, or 0. */
export function lateBy(start, windows) {
  const opened = windows.filter(([opens]) => opens <= start);
  return opened.length ? Math.max(0, start - Math.max(...opened.map(([, closes]) => closes))) : 0;
}
