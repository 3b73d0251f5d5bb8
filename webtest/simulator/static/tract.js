// The vocal tract from the side, facing left: at the playhead, or else at the chosen frame.
// Lengths are centimetres, from the point round which the tract bends.

import { editor } from "./editor.js";
import { clamp, valueAt } from "./numbers.js";
import { label, lines } from "./svg.js";

const [THROAT, RADIUS, MOUTH] = [4.6, 4.4, 5.5];
const BEND = (Math.PI / 2) * RADIUS;
const NOSE = [[2.2, -3.8], [1.4, -5.6], [-1.5, -6.3], [-5.5, -6.2], [-8, -5.5]];

const svg = document.getElementById("tract");
let sound = null;
let playingAt = null;

editor.addEventListener("change", () => drawTract(playingAt));

export function showTractOf(heard) {
  sound = heard;
  svg.toggleAttribute("hidden", !sound.tract);
  drawTract(playingAt);
}

export function drawTract(seconds) {
  playingAt = seconds;
  if (!sound?.tract) return;
  const { step_s, diameters_cm, protrusion_cm, velum_cm2, glottis } = sound.tract;
  const time = seconds ?? (valueAt(sound.edges_s, editor.chosen) || 0);
  const at = clamp(Math.round(time / step_s), [0, glottis.length - 1]);
  const widths = diameters_cm[at];
  const length = THROAT + BEND + MOUTH;
  const along = widths.map((_, section) => (length * section) / (widths.length - 1));
  along[along.length - 1] += protrusion_cm[at];
  const roof = along.map((distance) => across(distance, 0));
  const floor = along.map((distance, section) => across(distance, widths[section]));
  const [lip, larynx] = [floor.at(-1), floor[0]];
  const port = lines("port", NOSE);
  port.style.strokeWidth = 0.06 + 0.8 * velum_cm2[at];
  const fold = (0.5 - 0.4 * glottis[at]) * widths[0];
  svg.replaceChildren(
    lines("flesh", [...floor, [lip[0] + 0.3, lip[1] + 3.2], [-1, 3.2], [1.2, THROAT]]),
    port,
    lines("air", [...roof, ...floor.toReversed(), roof[0]]),
    lines("folds", [larynx, [larynx[0] + fold, THROAT]], [roof[0], [RADIUS - fold, THROAT]]),
    label("", -1.5, 1.2, "tongue"),
    label("end", -7, -3.2, "lips"),
    label("end", -8.2, -5.3, velum_cm2[at] > 0.1 ? "nose open" : "nose shut"),
    label("end", RADIUS + 0.3, THROAT + 1.2, glottis[at] < 0.5 ? "folds vibrate" : "folds apart"),
  );
}

/** The point that lies so far from the glottis, and so far in from the palate or the throat's back. */
function across(distance, width) {
  const angle = clamp((distance - THROAT) / RADIUS, [0, Math.PI / 2]);
  const [below, ahead] = [Math.max(THROAT - distance, 0), Math.max(distance - THROAT - BEND, 0)];
  return [(RADIUS - width) * Math.cos(angle) - ahead, below - (RADIUS - width) * Math.sin(angle)];
}
