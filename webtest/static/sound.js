// Loading audio, and the one context through which it all plays.

const TIMEOUT_MS = 120000;

export const context = new AudioContext();
const loaded = new Map();

// Without this, the ringer switch of an iPhone silences the test.
if (navigator.audioSession) navigator.audioSession.type = "playback";

/** The decoded sound. A failure is not remembered, so asking again tries again. */
export function load(url) {
  if (!loaded.has(url)) {
    const sound = fetch(url, { signal: AbortSignal.timeout?.(TIMEOUT_MS) })
      .then((response) => (response.ok ? response.arrayBuffer() : Promise.reject(response)))
      .then((bytes) => context.decodeAudioData(bytes));
    loaded.set(url, sound);
    sound.catch(() => loaded.delete(url));
  }
  return loaded.get(url);
}

/** Start on these sounds, and let go of all others. */
export function keepOnly(urls) {
  for (const url of loaded.keys()) if (!urls.includes(url)) loaded.delete(url);
  urls.forEach(load);
}

/** Must be called from a tap or a key, or a phone will stay silent. */
export function wake() {
  if (context.state !== "running") context.resume();
}

/** Resolves when the sound has played to its end, and never if the signal stops it. */
export function playThrough(buffer, delaySeconds, signal, onStart) {
  const source = new AudioBufferSourceNode(context, { buffer });
  const stop = () => source.stop();
  source.connect(context.destination);
  source.start(context.currentTime + delaySeconds);
  setTimeout(onStart, 1000 * delaySeconds);
  signal.addEventListener("abort", stop);
  return new Promise((resolve) => {
    source.onended = () => {
      signal.removeEventListener("abort", stop);
      if (!signal.aborted) resolve();
    };
  });
}
