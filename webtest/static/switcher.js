// Plays one of several versions of a sound, and switches between them without losing its place.

import { context, wake } from "./sound.js";

const FADE_SECONDS = 0.005; // ITU-R BS.1534
const LEAD_SECONDS = 0.01; // so that the fades are scheduled ahead of the audio thread

export class Switcher {
  #playing = null;

  constructor(buffers, onChange) {
    this.buffers = buffers;
    this.onChange = onChange;
    this.seconds = Math.max(...buffers.map((buffer) => buffer.duration));
    this.region = { from: 0, to: this.seconds, loop: false };
    this.played = buffers.map(() => 0);
  }

  get current() {
    return this.#playing?.index ?? null;
  }

  /** The place in the sound, in seconds, at a time of the context. */
  position(time = context.currentTime) {
    if (!this.#playing) return this.region.from;
    const { region, began, offset } = this.#playing;
    const run = offset + Math.max(0, time - began);
    const length = region.to - region.from;
    return region.from + (region.loop ? run % length : Math.min(run, length));
  }

  /** How long a version has sounded in all. The silence after a short one does not count. */
  heardSeconds(index) {
    if (index !== this.current) return this.played[index];
    const { region, began, offset } = this.#playing;
    const length = region.to - region.from;
    const own = Math.max(0, Math.min(length, this.buffers[index].duration - region.from));
    const upTo = (run) => Math.floor(run / length) * own + Math.min(run % length, own);
    const run = offset + Math.max(0, context.currentTime - began);
    return this.played[index] + upTo(region.loop ? run : Math.min(run, length)) - upTo(offset);
  }

  play(index) {
    wake();
    const region = this.region;
    const began = context.currentTime + LEAD_SECONDS;
    const place = this.position(began);
    const offset = place > region.from && place < region.to ? place - region.from : 0;
    const fadeIn = offset > 0 || this.#playing;
    this.#release(began);

    const gain = new GainNode(context, { gain: fadeIn ? 0 : 1 });
    if (fadeIn) gain.gain.setValueAtTime(0, began).linearRampToValueAtTime(1, began + FADE_SECONDS);
    const buffer = this.#excerpt(this.buffers[index]);
    const source = new AudioBufferSourceNode(context, { buffer, loop: region.loop });
    source.connect(gain).connect(context.destination);
    source.onended = () => this.#playing?.source === source && this.stop();
    source.start(began, offset);
    this.#playing = { index, source, gain, region, began, offset };
    this.onChange();
  }

  stop() {
    this.#release(context.currentTime + LEAD_SECONDS);
    this.onChange();
  }

  setRegion(changes) {
    this.region = { ...this.region, ...changes };
    if (this.#playing) this.play(this.current);
    else this.onChange();
  }

  #release(time) {
    if (!this.#playing) return;
    const { index, source, gain } = this.#playing;
    this.played[index] = this.heardSeconds(index);
    gain.gain.setValueAtTime(1, time).linearRampToValueAtTime(0, time + FADE_SECONDS);
    source.stop(time + FADE_SECONDS);
    this.#playing = null;
  }

  /** The region of a version. All have one length, and fade where they are cut. */
  #excerpt(buffer) {
    const { sampleRate, numberOfChannels } = buffer;
    const [start, end] = [this.region.from, this.region.to].map((s) => Math.round(s * sampleRate));
    const excerpt = new AudioBuffer({ length: end - start, sampleRate, numberOfChannels });
    const fade = Math.round(FADE_SECONDS * sampleRate);
    for (let channel = 0; channel < numberOfChannels; channel += 1) {
      const samples = excerpt.getChannelData(channel);
      samples.set(buffer.getChannelData(channel).subarray(start, end));
      for (let step = 0; step < fade; step += 1) {
        if (start > 0) samples[step] *= step / fade;
        if (end < buffer.length) samples[samples.length - 1 - step] *= step / fade;
      }
    }
    return excerpt;
  }
}
