// The one context through which all audio plays.

export const context = new AudioContext();

// Without this, the ringer switch of an iPhone silences the test.
if (navigator.audioSession) navigator.audioSession.type = "playback";

/** Must be called from a tap or a key, or a phone will stay silent. Resolves once it can sound. */
export async function wake() {
  if (context.state !== "running") await context.resume();
}

/** When the browser takes the sound away, as it does for a phone call. */
export function onInterruption(action, signal) {
  context.addEventListener("statechange", () => context.state !== "running" && action(), { signal });
}

/** When a moment of the audio clock left the loudspeaker, on the clock of `performance.now()`. */
function heardAt(time) {
  const { contextTime, performanceTime } = context.getOutputTimestamp();
  return performanceTime + 1000 * (time - contextTime);
}

/**
 * Resolves with whether it played to its end, and never if the signal stops it.
 * `onStart` gets a function that tells when it began to be heard.
 */
export function playThrough(buffer, delaySeconds, signal, onStart) {
  const source = new AudioBufferSourceNode(context, { buffer });
  const over = new AbortController();
  source.connect(context.destination);
  const start = context.currentTime + delaySeconds;
  source.start(start);
  const starting = setTimeout(() => onStart(() => heardAt(start)), 1000 * delaySeconds);
  const end = () => {
    over.abort();
    clearTimeout(starting);
    source.stop();
    source.disconnect();
  };
  signal.addEventListener("abort", end, { signal: over.signal });
  return new Promise((resolve) => {
    source.addEventListener("ended", () => (end(), resolve(true)), { signal: over.signal });
    onInterruption(() => (end(), resolve(false)), over.signal);
  });
}
