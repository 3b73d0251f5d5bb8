// One draft said by one method. Its sound and its picture are each fetched once, when first wanted.

import { context } from "../sound.js";
import { ask, bytesOf } from "./server.js";

export class Take {
  #asked = new Map();

  constructor({ origin, phones }, { method, options }) {
    this.body = { origin, phones, method, options };
  }

  /** `edges_s` are the phones' edges in the sound, which `splice` does not take from the draft. */
  sound() {
    return this.#once("sound", async ({ wav, ...rest }) => {
      const bytes = bytesOf(wav);
      const file = new Blob([bytes], { type: "audio/wav" });
      return { ...rest, file, buffer: await context.decodeAudioData(bytes.buffer) };
    });
  }

  picture() {
    return this.#once("picture", ({ spectrogram, pitch }) => {
      return { pitch, spectrogram: { image: stencilOf(spectrogram), step_s: spectrogram.step_s } };
    });
  }

  frame(time_s, order) {
    return ask("frame", { ...this.body, time_s, order });
  }

  #once(route, read) {
    if (!this.#asked.has(route)) {
      const reply = ask(route, this.body).then(read);
      this.#asked.set(route, reply);
      reply.catch(() => this.#asked.delete(route));
    }
    return this.#asked.get(route);
  }
}

/** The shades as opacity alone, to be filled with the colour of the theme. */
function stencilOf({ shades, rows }) {
  const bytes = bytesOf(shades);
  const pixels = new ImageData(bytes.length / rows, rows);
  for (let index = 0; index < bytes.length; index += 1) pixels.data[4 * index + 3] = bytes[index];
  const canvas = new OffscreenCanvas(pixels.width, rows);
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  return canvas;
}
