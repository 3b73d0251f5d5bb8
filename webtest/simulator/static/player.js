// The play button, the loop and the playhead.

import { Switcher } from "../switcher.js";
import { locate } from "./numbers.js";
import { showPlayhead } from "./stage.js";
import { drawTract } from "./tract.js";

const button = document.getElementById("play");
const loop = document.getElementById("loop");

// One version, which is replaced: playing it again then fades into the new one at the same place.
const switcher = new Switcher([null], 0, () => {
  button.textContent = isPlaying() ? "Stop" : "Play";
  cancelAnimationFrame(nextTick);
  tick();
});
let playing = null;
let nextTick = 0;

loop.addEventListener("change", () => isPlaying() && switcher.setRegion({ loop: loop.checked }));

export function isPlaying() {
  return switcher.current !== null;
}

export function stop() {
  switcher.stop();
}

/** Play from the first of these phones to the last, or else all. */
export function play(sound, span) {
  stop();
  start(sound, span);
}

/** Carry on with another saying of the same phones. */
export function switchTo(sound) {
  const same = isPlaying() && playing.sound.edges_s.length === sound.edges_s.length;
  if (same) start(sound, playing.span);
  else play(sound);
}

function start(sound, span) {
  const [first, last] = span ?? [0, sound.edges_s.length - 2];
  const [from, to] = [sound.edges_s[first], sound.edges_s[last + 1]];
  playing = { sound, span };
  switcher.buffers[0] = sound.buffer;
  switcher.region = { from, to, loop: loop.checked };
  switcher.play(0);
}

function tick() {
  drawTract(isPlaying() ? switcher.position() : null);
  if (!isPlaying()) return showPlayhead(null);
  // The phrase of an edit is not followed, or the edited phone would scroll out of reach.
  showPlayhead(locate(playing.sound.edges_s, switcher.position()), !playing.span);
  nextTick = requestAnimationFrame(tick);
}
