// Plays one of several versions of a sound, and switches between them without losing its place.

import { context, wake } from "./sound.js";

// ITU-R BS.1534-3 §5.3: a raised cosine of 5 ms out, then another in, and never a cross-fade.
const FADE_SAMPLES = Math.round(0.005 * context.sampleRate);
const FADE_SECONDS = FADE_SAMPLES / context.sampleRate;
const FADE_IN = Float32Array.from(
  { length: FADE_SAMPLES + 1 },
  (_, step) => (1 - Math.cos((Math.PI * step) / FADE_SAMPLES)) / 2,
);
const FADE_OUT = FADE_IN.slice().reverse();
const LEAD_SECONDS = 0.02; // so that the fades are scheduled ahead of the audio thread

// A sound that starts between two samples is interpolated, which dulls it.
const onSample = (seconds) => Math.round(seconds * context.sampleRate) / context.sampleRate;
const soon = () => onSample(context.currentTime + context.baseLatency + LEAD_SECONDS);

export class Switcher {
  #playing = null;
  #silentFrom = 0;

  /** `seconds` is the length of the longest version. A buffer may be filled in later. */
  constructor(buffers, seconds, onChange) {
    this.buffers = buffers;
    this.onChange = onChange;
    this.seconds = seconds;
    this.region = { from: 0, to: seconds, loop: false };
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
    const buffer = this.#excerpt(this.buffers[index]);
    const time = soon();
    const place = this.position(time + FADE_SECONDS);
    const offset = place > region.from && place < region.to ? onSample(place - region.from) : 0;
    this.#release(time);
    const began = Math.max(time, this.#silentFrom);

    // A gain for each fade, since one gain cannot follow two curves that overlap.
    const [rising, falling] = [new GainNode(context), new GainNode(context)];
    if (offset > 0 || this.#silentFrom > time) {
      rising.gain.value = 0;
      rising.gain.setValueCurveAtTime(FADE_IN, began, FADE_SECONDS);
    }
    const source = new AudioBufferSourceNode(context, { buffer, loop: region.loop });
    source.connect(rising).connect(falling).connect(context.destination);
    source.onended = () => this.#playing?.source === source && this.stop();
    source.start(began, offset);
    this.#playing = { index, source, falling, region, began, offset };
    this.onChange();
  }

  stop() {
    this.#release(soon());
    this.onChange();
  }

  setRegion(changes) {
    this.region = { ...this.region, ...changes };
    if (this.#playing) this.play(this.current);
    else this.onChange();
  }

  #release(time) {
    if (!this.#playing) return;
    const { index, source, falling } = this.#playing;
    this.played[index] = this.heardSeconds(index);
    this.#silentFrom = time + FADE_SECONDS;
    falling.gain.setValueCurveAtTime(FADE_OUT, time, FADE_SECONDS);
    source.stop(this.#silentFrom);
    this.#playing = null;
  }

  /** The region of a version. All have one length, and fade where they are cut or looped. */
  #excerpt(buffer) {
    const { sampleRate, numberOfChannels } = buffer;
    const { from, to, loop } = this.region;
    const [start, end] = [from, to].map((seconds) => Math.round(seconds * sampleRate));
    const excerpt = new AudioBuffer({ length: end - start, sampleRate, numberOfChannels });
    for (let channel = 0; channel < numberOfChannels; channel += 1) {
      const samples = excerpt.getChannelData(channel);
      samples.set(buffer.getChannelData(channel).subarray(start, end));
      FADE_IN.forEach((gain, step) => {
        if (loop || start > 0) samples[step] *= gain;
        if (loop || end < buffer.length) samples[samples.length - 1 - step] *= gain;
      });
    }
    return excerpt;
  }
}
