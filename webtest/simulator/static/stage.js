// The scrolling view of the whole draft. Only its visible part is drawn, however long it is.

import { allowDragging } from "./dragging.js";
import { editor } from "./editor.js";
import { GUTTER, HEIGHT, Layout } from "./layout.js";
import { valueAt } from "./numbers.js";
import { overlay } from "./overlay.js";
import { paint } from "./painting.js";
import { edgesOf } from "./phones.js";

const MARGIN = 24;
const FILLED = 0.92; // so that a phone can grow without the stage scrolling
const LEAST_PIXELS_PER_MS = 0.4;

const [stage, extent, view, playhead, zoom] = ["stage", "extent", "window", "playhead", "zoom"].map(
  (id) => document.getElementById(id),
);
const [canvas, svg] = view.children;
let fittedMs = 1;
let shown = null;
let layout = null;
let nextDrawing = 0;

view.style.height = `${HEIGHT}px`;
allowDragging(svg, measure);
stage.addEventListener("scroll", redraw);
new ResizeObserver(redraw).observe(stage);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
editor.addEventListener("change", redraw);
editor.addEventListener("edit", ({ detail }) => {
  if (!detail.whole) return;
  fittedMs = edgesOf(editor.phones).at(-1);
  shown = null;
  stage.scrollLeft = 0;
});
zoom.addEventListener("input", () => {
  if (editor.draft) stage.scrollLeft += valueAt(measure().xs, editor.chosen) - stage.clientWidth / 2;
  redraw();
});

/** A take's `{sound, spectrogram, pitch}`. It stays, stretched to fit, until the next one comes. */
export function showTake(parts) {
  shown = parts;
  redraw();
}

/** At a share of a phone, or nowhere. To `follow` it, the stage scrolls. */
export function showPlayhead(place, follow) {
  const x = place && layout ? valueAt(layout.xs, place) : NaN;
  playhead.hidden = !(x >= GUTTER);
  playhead.style.translate = `${x}px`;
  const isDragging = editor.phones !== editor.draft.phones;
  if (follow && !isDragging && (x < GUTTER || x > layout?.width)) reveal(place);
}

export function reveal(place) {
  const x = valueAt(measure().xs, place);
  if (x < GUTTER || x > stage.clientWidth) stage.scrollLeft += x - GUTTER - MARGIN;
}

function measure() {
  const width = stage.clientWidth;
  const fitting = Math.max((FILLED * (width - GUTTER)) / fittedMs, LEAST_PIXELS_PER_MS);
  const pixelsPerMs = fitting * 2 ** zoom.valueAsNumber;
  // It never shrinks during a drag, which would scroll the phone from under the pointer.
  const ms = Math.max(...[editor.phones, editor.draft.phones].map((each) => edgesOf(each).at(-1)));
  extent.style.width = `${Math.max(GUTTER + ms * pixelsPerMs + MARGIN, width)}px`;
  view.style.width = `${width}px`;
  const scroll = stage.scrollLeft;
  layout = new Layout(editor.phones, editor.draft.phones, { width, scroll, pixelsPerMs });
  return layout;
}

function redraw() {
  cancelAnimationFrame(nextDrawing);
  if (editor.draft) nextDrawing = requestAnimationFrame(draw);
}

function draw() {
  paint(canvas, measure(), shown);
  svg.replaceChildren(...overlay(layout, editor.draft.words, editor.chosen, shown));
}
