// Small sums, and numbers that the user types.

import { notify } from "../dom.js";

export function clamp(value, [low, high]) {
  return Math.min(Math.max(value, low), high);
}

export function tenths(value) {
  return Math.round(10 * value) / 10;
}

/** The stretch between rising edges that holds a value, and how far into it the value lies. */
export function locate(edges, value) {
  const index = clamp(edges.findLastIndex((edge) => edge <= value), [0, edges.length - 2]);
  const share = (value - edges[index]) / (edges[index + 1] - edges[index] || 1);
  return { index, share: clamp(share, [0, 1]) };
}

export function valueAt(edges, { index, share }) {
  return edges[index] + share * (edges[index + 1] - edges[index]);
}

/** Whether a field holds what it may. If not, the user is told its range. */
export function accepted(field) {
  if (field.validity.valid) return true;
  const kind = field.step === "1" ? "a whole number" : "a number";
  const range = `from ${field.min} to ${field.max} ${field.dataset.unit ?? ""}`.trim();
  notify(`${field.getAttribute("aria-label")} must be ${kind} ${range}.`);
  return false;
}
