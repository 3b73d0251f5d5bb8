// The chosen frame as linear prediction sees it: a filter and what is left over.

import { settings } from "../dom.js";
import { editor } from "./editor.js";
import { accepted, clamp, locate, valueAt } from "./numbers.js";
import { edgesOf } from "./phones.js";
import { reporting } from "./server.js";
import { reveal } from "./stage.js";
import { label, lines } from "./svg.js";

const DB_RANGE = [-100, 0];
const LEFT = 46;
const BELOW = 18;

const panel = document.getElementById("frame");
const [time, order] = panel.querySelectorAll("input");
const [spectra, signals] = panel.querySelectorAll("svg");
let source = null;
let lastOrder = (order.value = settings.frame.order);
let drawn = null;
let fetching = false;

new ResizeObserver(draw).observe(spectra);
editor.addEventListener("edit", () => (source = null));
editor.addEventListener("change", () => {
  showTime();
  update();
});
time.addEventListener("change", () => {
  if (!editor.draft) return;
  if (!accepted(time)) return showTime();
  editor.choose(locate(edgesOf(editor.phones), time.valueAsNumber));
  reveal(editor.chosen);
});
order.addEventListener("change", () => {
  if (accepted(order)) lastOrder = order.valueAsNumber;
  order.value = lastOrder;
  update();
});

export function inspect(take, sound) {
  source = { take, sound };
  update();
}

function showTime() {
  const edges = edgesOf(editor.phones);
  time.max = Math.ceil(edges.at(-1));
  time.value = Math.round(valueAt(edges, editor.chosen));
}

/** One request at a time: a drag goes on from wherever the pointer has got to. */
const update = reporting(async () => {
  if (!source || fetching) return;
  const [{ take, sound }, wanted] = [source, lastOrder];
  const seconds = valueAt(sound.edges_s, editor.chosen);
  if (drawn?.take === take && drawn.seconds === seconds && drawn.order === wanted) return;
  fetching = true;
  const frame = await take.frame(seconds, wanted).finally(() => (fetching = false));
  drawn = { take, seconds, order: wanted, frame };
  draw();
  update();
});

function draw() {
  if (!drawn) return;
  spectra.replaceChildren(...spectraShapes(drawn.frame, spectra.getBoundingClientRect()));
  signals.replaceChildren(...signalShapes(drawn.frame, signals.getBoundingClientRect()));
}

function spectraShapes({ hz, spectrum_db, envelope_db }, { width, height }) {
  const [floor, top] = [height - BELOW, hz.at(-1)];
  const x = (frequency) => LEFT + ((width - LEFT) * frequency) / top;
  const y = (db) => (floor * clamp(db, DB_RANGE)) / DB_RANGE[0];
  const curve = (levels) => levels.map((db, bin) => [x(hz[bin]), y(db)]);
  const levels = [-20, -40, -60, -80];
  const step = 2000 * Math.ceil(top / 10000);
  const ticks = Array.from({ length: Math.ceil(top / step) }, (_, count) => count * step);
  return [
    lines("rule", ...[...levels, DB_RANGE[0]].map((db) => [[LEFT, y(db)], [width, y(db)]])),
    ...levels.map((db) => label("end", LEFT - 4, y(db) + 4, `−${-db}${db === -20 ? " dB" : ""}`)),
    ...ticks.map((tick) => label("", x(tick), height - 4, tick ? `${tick / 1000} kHz` : "0")),
    lines("spectrum", curve(spectrum_db)),
    lines("envelope", curve(envelope_db)),
    label("spectrum end", width - 90, 11, "Spectrum"),
    label("envelope end", width, 11, "LPC envelope"),
  ];
}

function signalShapes({ samples, residual }, { width, height }) {
  const lane = (height - BELOW) / 2;
  const peakOf = (values) => Math.max(...values.map(Math.abs), 1e-4);
  const curve = (values, top) => {
    const scale = (lane - 16) / 2 / peakOf(values);
    return values.map((v, at) => [(width * at) / values.length, top + lane / 2 + 7 - scale * v]);
  };
  const enlarged = (peakOf(samples) / peakOf(residual)).toFixed(1);
  return [
    label("wave start", 0, 11, "Wave"),
    lines("wave", curve(samples, 0)),
    label("residual start", 0, lane + 11, `Residual, enlarged × ${enlarged}`),
    lines("residual", curve(residual, lane)),
    lines("rule", [[0, 2 * lane], [width, 2 * lane]]),
    label("start", 0, height - 4, "0"),
    label("end", width, height - 4, `${settings.frame.window_ms} ms`),
  ];
}
