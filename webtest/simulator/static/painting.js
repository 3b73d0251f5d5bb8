// The wave and the spectrogram, a phone at a time, so that they stretch with it as it is dragged.

import { LANES } from "./layout.js";

const LEAST_PEAK = 0.3; // Under this the wave's scale is fixed, so that a gain can be seen.

export function paint(canvas, layout, shown) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  if (!shown) return;
  const pen = canvas.getContext("2d");
  const colour = (name) => getComputedStyle(canvas).getPropertyValue(name);
  pen.scale(devicePixelRatio, devicePixelRatio);
  for (const index of layout.visible) paintSpectrogram(pen, layout, shown, index);
  pen.globalCompositeOperation = "source-in";
  pen.fillStyle = colour("--shade");
  pen.fillRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  pen.globalCompositeOperation = "source-over";
  pen.fillStyle = colour("--accent");
  for (const index of layout.visible) paintWave(pen, layout, shown.sound, index);
}

/** In whole pixels of the screen, or a seam would show between phones. */
function sidesOf(layout, index) {
  const snap = (x) => Math.round(x * devicePixelRatio) / devicePixelRatio;
  return [snap(layout.xs[index]), snap(layout.xs[index + 1])];
}

function paintSpectrogram(pen, layout, { sound, spectrogram: { image, step_s } }, index) {
  const { top, bottom } = LANES.spectrogram;
  const [left, right] = sidesOf(layout, index);
  const [from, to] = sound.edges_s.slice(index, index + 2).map((s) => s / step_s + 0.5);
  pen.drawImage(image, from, 0, to - from, image.height, left, top, right - left, bottom - top);
}

function paintWave(pen, layout, { buffer, edges_s, peak }, index) {
  const { top, bottom } = LANES.wave;
  const [middle, pixel] = [(top + bottom) / 2, 1 / devicePixelRatio];
  const reach = (bottom - top) / 2 / Math.max(peak, LEAST_PEAK);
  const [left, right] = sidesOf(layout, index);
  const [from, to] = edges_s.slice(index, index + 2).map((s) => s * buffer.sampleRate);
  const sampleAt = (x) => Math.floor(from + ((to - from) * (x - left)) / (right - left));
  const samples = buffer.getChannelData(0);
  for (let x = Math.max(left, 0); x < Math.min(right, layout.width); x += pixel) {
    const column = samples.subarray(sampleAt(x), sampleAt(x + pixel) + 1);
    const [low, high] = [Math.min(...column), Math.max(...column)];
    pen.fillRect(x, middle - reach * high, pixel, Math.max(reach * (high - low), pixel));
  }
}
