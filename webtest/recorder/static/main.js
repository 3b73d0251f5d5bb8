// Recording, saving, playing and moving through the script.

import { notify, onKeys, settings } from "../dom.js";
import { Microphone } from "./microphone.js";
import { $, listLines, showLevel, showLine } from "./view.js";

const METER_MS = 50;

const { lines } = settings;
const player = new Audio();
let microphone = null;
let index = Math.max(lines.findIndex((line) => !line.done), 0);
let phase = "ready";
let unsaved = null;

function enter(next) {
  phase = next;
  player.pause();
  showLine(index, phase);
  // So that Space records, whichever button was clicked last.
  $("record").focus({ preventScroll: true });
}

function choose(wanted) {
  if (phase !== "ready" || !lines[wanted]) return;
  index = wanted;
  enter("ready");
}

function chooseUnrecorded() {
  const later = lines.findIndex((line, at) => at > index && !line.done);
  choose(later >= 0 ? later : lines.findIndex((line) => !line.done));
}

function recordOrStop() {
  if (phase === "recording") {
    unsaved = { samples: microphone.stop(), rate: microphone.rate };
    save();
  } else if (!microphone) {
    openMicrophone();
  } else if (phase !== "saving") {
    notify(null);
    microphone.start();
    enter("recording");
  }
}

function discard() {
  if (phase === "saving") return;
  if (phase === "recording") microphone.stop();
  unsaved = null;
  notify(null);
  enter("ready");
}

function takeUrl(query) {
  return `takes/${encodeURIComponent(lines[index].name)}?${new URLSearchParams(query)}`;
}

/** A take that cannot be saved stays here until it is saved, replaced or discarded. */
async function save() {
  enter("saving");
  const url = takeUrl({ rate: unsaved.rate, text: lines[index].text });
  const response = await fetch(url, { method: "PUT", body: unsaved.samples }).catch(() => null);
  const reply = await response?.json().catch(() => null);
  if (response?.ok && reply) {
    lines[index] = reply;
    unsaved = null;
    notify(null);
    return enter("ready");
  }
  const cause = reply?.error ?? "The recorder does not answer. Start it again, on the same port.";
  notify(`${cause} Esc discards this take.`);
  enter("unsaved");
}

function playOrPause() {
  if (phase === "recording" || phase === "saving" || !lines[index].seconds) return;
  if (!player.paused) return enter(phase);
  enter(phase);
  player.src = takeUrl({ at: Date.now() });
  player.play().catch((error) => error.name === "AbortError" || notify("The take cannot be played."));
}

async function openMicrophone(deviceId) {
  microphone?.close();
  microphone = null;
  try {
    microphone = await Microphone.open(deviceId, loseMicrophone);
  } catch (error) {
    return notify(`The microphone cannot be opened: ${error.message}. Allow it, and press Record.`);
  }
  const processed = "This browser processes the sound, though asked not to. Use another browser.";
  notify(microphone.isProcessed ? processed : null);
  const devices = await navigator.mediaDevices.enumerateDevices();
  const inputs = devices.filter(({ kind }) => kind === "audioinput");
  $("device").replaceChildren(...inputs.map((input) => new Option(input.label, input.deviceId)));
  $("device").value = microphone.track.getSettings().deviceId;
  $("format").textContent = `They are 24-bit WAV files at ${microphone.rate / 1000} kHz.`;
  enter(phase);
}

function loseMicrophone() {
  if (phase === "recording") discard();
  microphone = null;
  notify("The microphone is gone. Plug it in, and press Record.");
}

setInterval(() => {
  showLevel(microphone?.takePeak() ?? 0);
  if (microphone?.seconds > settings.longest_s - 2) recordOrStop();
}, METER_MS);

const previous = () => choose(index - 1);
const next = () => choose(index + 1);
const clicks = { record: recordOrStop, play: playOrPause, save, previous, next };
for (const [id, action] of Object.entries(clicks)) $(id).addEventListener("click", action);
$("device").addEventListener("change", () => openMicrophone($("device").value));
onKeys({
  " ": recordOrStop,
  escape: discard,
  p: playOrPause,
  n: chooseUnrecorded,
  arrowleft: previous,
  arrowright: next,
});
// A browser lets sound start only after a click or a key.
for (const gesture of ["pointerup", "keydown"]) {
  document.addEventListener(gesture, () => microphone?.context.resume());
}
addEventListener("beforeunload", (event) => phase === "ready" || event.preventDefault());

listLines(choose);
enter("ready");
openMicrophone();
