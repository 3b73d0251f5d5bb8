// The stage's rules, ticks and lane names.

import { settings } from "../dom.js";
import { GAIN_DB, GUTTER, HEIGHT, LANES } from "./layout.js";
import { box, label, lines } from "./svg.js";

const HZ_TICKS = [20, 50, 75, 100, 150, 200, 300, 400, 600, 1000, 2000];
const MS_STEPS = [10, 20, 50, 100, 200, 500, 1000, 2000];
const LEAST_GAP = { x: 70, y: 14 };

export function grid(layout) {
  const heights = [
    LANES.spectrogram.top,
    LANES.spectrogram.bottom,
    ...hzTicks(layout).map((hz) => layout.yOfHz(hz)),
    LANES.gain.top,
    LANES.gain.bottom,
  ];
  const across = (y) => [0, layout.xs.at(-1)].map((x) => [x, Math.round(y) + 0.5]);
  return [lines("rule", ...heights.map(across)), ...timeTicks(layout)];
}

/** Drawn last, over whatever has scrolled beneath it. */
export function gutter(layout) {
  const { phones, wave, spectrogram, f0, gain } = LANES;
  const name = (lane, text, unit = "") => [
    label("name start", 0, (lane.top + lane.bottom) / 2 + (unit ? -2 : 4), text),
    label("start", 0, (lane.top + lane.bottom) / 2 + 12, unit),
  ];
  const tick = (y, text) => label("end", GUTTER - 10, y + 4, text);
  const kHz = settings.spectrogram_hz / 1000;
  const yOfKhz = (k) => spectrogram.bottom - ((spectrogram.bottom - spectrogram.top) * k) / kHz;
  return [
    box("gutter", [0, GUTTER - 6], { top: 0, bottom: HEIGHT }),
    ...name(phones, "Phones", "ms"),
    ...name(wave, "Wave"),
    ...name(spectrogram, "Spectrum", "kHz"),
    ...name(f0, "F0", "Hz"),
    ...name(gain, "Gain", "dB"),
    ...[1, 3, 5, 7].map((k) => tick(yOfKhz(k), k)),
    ...hzTicks(layout).map((hz) => tick(layout.yOfHz(hz), hz)),
    tick(gain.top + 4, `+${GAIN_DB}`),
    tick(layout.yOfGain(0), 0),
    tick(gain.bottom - 4, `−${GAIN_DB}`),
  ];
}

function hzTicks(layout) {
  let floor = LANES.f0.bottom;
  return HZ_TICKS.filter((hz) => {
    const y = layout.yOfHz(hz);
    const fits = y <= floor && y > LANES.f0.top + LEAST_GAP.y / 2;
    if (fits) floor = y - LEAST_GAP.y;
    return fits;
  });
}

function timeTicks(layout) {
  const step = MS_STEPS.find((ms) => ms * layout.pixelsPerMs >= LEAST_GAP.x) ?? MS_STEPS.at(-1);
  const end = Math.min(layout.ms(layout.width), layout.edges.at(-1));
  const ticks = [];
  for (let ms = step * Math.max(1, Math.floor(layout.ms(0) / step)); ms <= end; ms += step) {
    ticks.push(label("", layout.x(ms), HEIGHT - 5, `${ms / 1000} s`));
  }
  return ticks;
}
