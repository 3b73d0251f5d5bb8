// The reference's outline, with the looped region and the place being played.

import { guardSlider } from "./touch.js";

const SHORTEST_REGION_SECONDS = 0.5; // ITU-R BS.1534
const BAR_PIXELS = 6;

export function timeline(element, switcher, signal) {
  const canvas = element.querySelector("canvas");
  const [from, to, loop] = ["from", "to", "loop"].map((name) => element.querySelector(`[data-${name}]`));
  const shortest = Math.min(SHORTEST_REGION_SECONDS, switcher.seconds);
  const peaks = outline(switcher.buffers[0], switcher.seconds, canvas.width / BAR_PIXELS);
  from.max = to.max = Math.ceil(100 * switcher.seconds) / 100;
  [from.value, to.value] = [switcher.region.from, Math.ceil(100 * switcher.region.to) / 100];
  loop.checked = switcher.region.loop;

  function setRegion(start, end) {
    [from.value, to.value] = [start, end];
    switcher.setRegion({ from: start, to: Math.min(end, switcher.seconds) });
  }
  guardSlider(from, () => {
    const start = Math.min(from.valueAsNumber, switcher.seconds - shortest);
    setRegion(start, Math.max(switcher.region.to, start + shortest));
  });
  guardSlider(to, () => {
    const end = Math.max(to.valueAsNumber, shortest);
    setRegion(Math.max(0, Math.min(switcher.region.from, Math.min(end, switcher.seconds) - shortest)), end);
  });
  loop.addEventListener("change", () => switcher.setRegion({ loop: loop.checked }));

  let drawn;
  (function draw() {
    if (signal.aborted) return;
    const state = `${switcher.position()} ${switcher.region.to} ${canvas.isConnected}`;
    if (state !== drawn || switcher.current !== null) paint(canvas, peaks, switcher);
    drawn = state;
    requestAnimationFrame(draw);
  })();
}

function outline(buffer, seconds, bars) {
  const samples = buffer.getChannelData(0);
  const width = (seconds * buffer.sampleRate) / bars;
  const peaks = Array.from({ length: bars }, (_, bar) =>
    samples.subarray(bar * width, (bar + 1) * width).reduce((top, x) => Math.max(top, Math.abs(x)), 0),
  );
  const top = Math.max(...peaks) || 1;
  return peaks.map((peak) => peak / top);
}

function paint(canvas, peaks, switcher) {
  const { width, height } = canvas;
  const { from, to } = switcher.region;
  const pen = canvas.getContext("2d");
  pen.clearRect(0, 0, width, height);
  pen.fillStyle = getComputedStyle(canvas).color;
  peaks.forEach((peak, bar) => {
    const time = ((bar + 0.5) / peaks.length) * switcher.seconds;
    const tall = 2 + 0.85 * height * peak;
    pen.globalAlpha = time >= from && time <= to ? 0.8 : 0.2;
    pen.fillRect(bar * BAR_PIXELS, (height - tall) / 2, BAR_PIXELS - 2, tall);
  });
  pen.globalAlpha = 1;
  if (switcher.current !== null) pen.fillRect((switcher.position() / switcher.seconds) * width, 0, 4, height);
}
