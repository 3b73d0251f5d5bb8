// The words, phones, F0 and gains over the sound. `data-drag` names what dragging a shape does.

import { settings } from "../dom.js";
import { grid, gutter } from "./axes.js";
import { LANES } from "./layout.js";
import { tenths, valueAt } from "./numbers.js";
import { SILENCE, contourOf } from "./phones.js";
import { box, label, lines, shape } from "./svg.js";

const SOUND = { top: LANES.wave.top, bottom: LANES.spectrogram.bottom };
const BELOW_PHONES = { top: LANES.phones.bottom, bottom: LANES.gain.bottom };
const LETTER_PIXELS = 7;

export function overlay(layout, words, chosen, shown) {
  const whole = [layout.xs[0], layout.xs.at(-1)];
  return [
    ...grid(layout),
    box("band", layout.xs.slice(chosen.index), BELOW_PHONES),
    box("area", whole, SOUND, { "data-drag": "frame" }),
    box("area", whole, LANES.f0, { "data-drag": "newPoint" }),
    ...words.flatMap((word) => wordShapes(layout, word)),
    ...layout.visible.flatMap((index) => phoneShapes(layout, index, index === chosen.index)),
    ...layout.visible.flatMap((index) => [...edge(layout, index), ...gain(layout, index)]),
    ...(shown ? [joins(layout, shown.sound), track(layout, shown)] : []),
    cursor(layout, chosen),
    ...melody(layout, chosen),
    ...gutter(layout),
  ];
}

function wordShapes({ xs }, [spelling, first, last]) {
  const [left, right, y] = [xs[first] + 3, xs[last + 1] - 3, LANES.words.bottom - 1.5];
  const text = right - left + 12 > LETTER_PIXELS * spelling.length ? spelling : "";
  return [lines("rule", [[left, y], [right, y]]), label("word", (left + right) / 2, y - 5, text)];
}

function phoneShapes({ xs, phones }, index, isChosen) {
  const { symbol, stressed, duration_ms } = phones[index];
  const [left, right, { top }] = [xs[index], xs[index + 1], LANES.phones];
  const kind = `phone${stressed ? " stressed" : ""}${isChosen ? " chosen" : ""}`;
  const [middle, width] = [(left + right) / 2, right - left];
  return [
    box(kind, [left + 1, right - 1], LANES.phones, { rx: 5, ...dragged("phone", index) }),
    label("ipa", middle, top + 18, width > 10 ? settings.ipa[symbol] : ""),
    label("ms", middle, top + 32, width > 22 ? Math.round(duration_ms) : ""),
  ];
}

function edge({ xs }, index) {
  const [x, { top, bottom }] = [xs[index + 1], LANES.phones];
  return [
    lines("boundary", [[x, bottom], [x, BELOW_PHONES.bottom]]),
    box("handle", [x - 5, x + 5], LANES.phones, dragged("duration", index)),
    lines("grip", [[x, top + 14], [x, bottom - 14]]),
  ];
}

function gain(layout, index) {
  const { symbol, gain_db } = layout.phones[index];
  if (symbol === SILENCE) return [];
  const [left, right] = [layout.xs[index] + 3, layout.xs[index + 1] - 3];
  const [y, zero] = [layout.yOfGain(gain_db), layout.yOfGain(0)];
  const text = gain_db ? `${gain_db > 0 ? "+" : "−"}${tenths(Math.abs(gain_db))}` : "";
  return [
    box("bar", [left, right], { top: Math.min(y, zero), bottom: Math.max(y, zero) }),
    box("handle", [left - 3, right + 3], LANES.gain, dragged("gain", index)),
    lines("grip", [[left, y], [Math.max(left, right), y]]),
    label("value", (left + right) / 2, zero + (gain_db > 0 ? 13 : -5), text),
  ];
}

function joins(layout, sound) {
  const y = LANES.wave.bottom + 3;
  const triangle = (x) => [[x - 4, y], [x, y - 6], [x + 4, y]];
  return lines("join", ...sound.joins_s.map((s) => triangle(layout.xOfSound(sound, s))));
}

/** The F0 that the sound really has. */
function track(layout, { sound, pitch: { f0_hz, step_s } }) {
  const [low, high] = layout.hzRange;
  const [from, to] = [layout.visible[0], layout.visible.at(-1) + 1].map((at) => sound.edges_s[at]);
  const runs = [[]];
  for (let frame = Math.floor(from / step_s); frame < to / step_s; frame += 1) {
    const hz = f0_hz[frame];
    if (!(hz >= low && hz <= high)) runs.push([]);
    else runs.at(-1).push([layout.xOfSound(sound, frame * step_s), layout.yOfHz(hz)]);
  }
  return lines("track", ...runs);
}

function cursor(layout, chosen) {
  const x = valueAt(layout.xs, chosen);
  const reach = (settings.frame.window_ms / 2) * layout.pixelsPerMs;
  return box("cursor", [x - reach, x + reach], SOUND, { rx: 2 });
}

function melody(layout, chosen) {
  const place = (point) => ({ ...point, x: layout.x(point.ms), y: layout.yOfHz(point.hz) });
  const points = contourOf(layout.phones).map(place);
  if (!points.length) return [];
  const ends = [[layout.xs[0], points[0].y], [layout.xs.at(-1), points.at(-1).y]];
  const visible = points.filter(({ x }) => x > 0 && x < layout.width);
  return [
    lines("contour", [ends[0], ...points.map(({ x, y }) => [x, y]), ends[1]]),
    ...visible.flatMap((point) => pointShapes(point, chosen)),
  ];
}

function pointShapes({ index, point, hz, x, y }, chosen) {
  const isChosen = index === chosen.index && point === chosen.point;
  const centre = { cx: x, cy: y };
  return [
    shape("circle", "handle", { ...centre, r: 9, ...dragged("point", index), "data-point": point }),
    shape("circle", isChosen ? "dot chosen" : "dot", { ...centre, r: 4 }),
    ...(isChosen ? [label("value", x, y - 10, `${Math.round(hz)} Hz`)] : []),
  ];
}

function dragged(kind, index) {
  return { "data-drag": kind, "data-index": index };
}
