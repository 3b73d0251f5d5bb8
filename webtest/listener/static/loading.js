// Fetching audio: one clip at a time, so that the first can play while the others come.

import { focusIn, fromTemplate } from "../dom.js";
import { context } from "../sound.js";
import { submitted } from "./screen.js";

const STALL_MS = 30000;

/** By address: promises of the `bytes` and the decoded `sound`, and the `share` that has arrived. */
const downloads = new Map();
const arrivals = new EventTarget();
let wanted = [];

/** A failure is not remembered, so asking again tries again. */
function load(url) {
  if (!downloads.has(url)) {
    const download = { share: 0 };
    download.bytes = fetchBytes(url, download);
    download.sound = download.bytes.then((bytes) => context.decodeAudioData(bytes));
    download.sound.catch(() => downloads.delete(url));
    downloads.set(url, download);
  }
  return downloads.get(url);
}

/** A slow link may take as long as it needs. Only one that brings nothing is given up. */
async function fetchBytes(url, download) {
  const stalled = new AbortController();
  const watch = () => setTimeout(() => stalled.abort(), STALL_MS);
  let watching = watch();
  const response = await fetch(url, { signal: stalled.signal });
  if (!response.ok) throw new Error(`${response.status} for ${url}`);
  const size = Number(response.headers.get("Content-Length")) || Infinity;
  const [reader, parts] = [response.body.getReader(), []];
  for (let part; !(part = await reader.read()).done; ) {
    clearTimeout(watching);
    watching = watch();
    parts.push(part.value);
    download.share += part.value.length / size;
    arrivals.dispatchEvent(new Event("progress"));
  }
  clearTimeout(watching);
  download.share = 1;
  return new Blob(parts).arrayBuffer();
}

/** Start on these sounds in their order, and let go of all others. */
export async function keepOnly(urls) {
  wanted = urls;
  for (const url of downloads.keys()) if (!urls.includes(url)) downloads.delete(url);
  try {
    for (const url of urls) if (wanted === urls) await load(url).bytes;
  } catch {
    // The trial that needs the sound will ask again, and say so if that fails too.
  }
}

/** A promise for each sound. `place` shows the progress, and a retry for one that fails. */
export function loadInto(place, urls, signal) {
  const progress = fromTemplate("loading");
  const draw = () => {
    const shares = urls.map((url) => downloads.get(url)?.share ?? 0);
    progress.querySelector("progress").value = shares.reduce((a, b) => a + b, 0) / urls.length;
  };

  async function loadOne(url) {
    while (!signal.aborted) {
      if (!progress.isConnected) place.replaceChildren(progress);
      draw();
      const sound = await load(url).sound.catch(() => null);
      if (signal.aborted) break;
      if (sound) return sound;
      place.replaceChildren(fromTemplate("audio-failed"));
      focusIn(place);
      await submitted(place.firstElementChild);
    }
    return new Promise(() => {});
  }

  arrivals.addEventListener("progress", draw, { signal });
  let last = Promise.resolve();
  const sounds = urls.map((url) => (last = last.then(() => loadOne(url))));
  // It keeps its room, so that nothing moves under a finger.
  last.then(() => progress.classList.add("complete"));
  return sounds;
}
