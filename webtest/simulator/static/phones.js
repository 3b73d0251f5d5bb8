// The timing and melody of a list of phones. An edit returns a new list, so undo is a stack.

import { settings } from "../dom.js";
import { locate, tenths, valueAt } from "./numbers.js";

export const SILENCE = "_";

/** In ms: where each phone begins, and where the last ends. */
export function edgesOf(phones) {
  const edges = [0];
  for (const phone of phones) edges.push(edges.at(-1) + phone.duration_ms);
  return edges;
}

/** Every F0 point in the order of time, with its phone's index and its own within that. */
export function contourOf(phones) {
  const edges = edgesOf(phones);
  const points = phones.flatMap((phone, index) =>
    phone.f0.map(([percent, hz], point) => {
      return { index, point, hz, ms: valueAt(edges, { index, share: percent / 100 }) };
    }),
  );
  return points.sort((one, other) => one.ms - other.ms);
}

export function f0At(phones, ms) {
  const contour = contourOf(phones);
  if (contour.length < 2) return contour[0]?.hz ?? settings.voice.f0_hz;
  return valueAt(contour.map(({ hz }) => hz), locate(contour.map((point) => point.ms), ms));
}

/** The first and last phone of the speech around one, with the pauses that bound it. */
export function phraseAround(phones, index) {
  const first = phones.findLastIndex((phone, at) => at < index && phone.symbol === SILENCE);
  const last = phones.findIndex((phone, at) => at > index && phone.symbol === SILENCE);
  return [Math.max(first, 0), last < 0 ? phones.length - 1 : last];
}

export function withPhone(phones, index, changes) {
  return phones.with(index, { ...phones[index], ...changes });
}

export function withPoint(phones, { index, point }, percent, hz) {
  return withPhone(phones, index, { f0: phones[index].f0.toSpliced(point, 1, [percent, hz]) });
}

export function withoutPoint(phones, { index, point }) {
  return withPhone(phones, index, { f0: phones[index].f0.toSpliced(point, 1) });
}

/** The phones with one more F0 point, and where that point is among them. */
export function withNewPoint(phones, ms, hz) {
  const { index, share } = locate(edgesOf(phones), ms);
  const percent = tenths(100 * share);
  const point = phones[index].f0.filter(([other]) => other <= percent).length;
  const f0 = phones[index].f0.toSpliced(point, 0, [percent, hz]);
  return [withPhone(phones, index, { f0 }), { index, share, point }];
}
