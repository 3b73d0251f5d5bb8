// Where time, F0 and gain fall on the stage, in pixels of its visible part.

import { settings } from "../dom.js";
import { clamp, locate, valueAt } from "./numbers.js";
import { contourOf, edgesOf } from "./phones.js";

export const GUTTER = 84;
export const HEIGHT = 474;
export const LANES = {
  words: { top: 0, bottom: 20 },
  phones: { top: 22, bottom: 60 },
  wave: { top: 64, bottom: 124 },
  spectrogram: { top: 128, bottom: 254 },
  f0: { top: 262, bottom: 392 },
  gain: { top: 400, bottom: 454 },
};
export const GAIN_DB = 12;
export const PIXELS_PER_DB = (LANES.gain.bottom - LANES.gain.top) / (2 * GAIN_DB);
const F0_MARGIN = 1.1;

export class Layout {
  /** The F0 axis is that of the `settled` phones, so that it holds still during a drag. */
  constructor(phones, settled, { width, scroll, pixelsPerMs }) {
    Object.assign(this, { phones, width, scroll, pixelsPerMs });
    this.edges = edgesOf(phones);
    this.xs = this.edges.map((ms) => this.x(ms));
    this.visible = [...phones.keys()].filter((at) => this.xs[at + 1] > 0 && this.xs[at] < width);
    const median = settings.voice.f0_hz;
    const heights = [median / 1.8, median * 1.8, ...contourOf(settled).map(({ hz }) => hz)];
    this.hzRange = [Math.min(...heights) / F0_MARGIN, Math.max(...heights) * F0_MARGIN];
  }

  x(ms) {
    return GUTTER + ms * this.pixelsPerMs - this.scroll;
  }

  ms(x) {
    return (x - GUTTER + this.scroll) / this.pixelsPerMs;
  }

  /** A moment of a sound whose phones have other lengths: in a drag, or under `splice`. */
  xOfSound(sound, seconds) {
    return valueAt(this.xs, locate(sound.edges_s, seconds));
  }

  yOfHz(hz) {
    const [{ top, bottom }, [low, high]] = [LANES.f0, this.hzRange];
    return bottom - ((bottom - top) * Math.log(hz / low)) / Math.log(high / low);
  }

  hz(y) {
    const [{ top, bottom }, [low, high]] = [LANES.f0, this.hzRange];
    const share = clamp((bottom - y) / (bottom - top), [0, 1]);
    return clamp(Math.round(low * (high / low) ** share), settings.limits.f0_hz);
  }

  yOfGain(db) {
    return LANES.gain.top + PIXELS_PER_DB * (GAIN_DB - clamp(db, [-GAIN_DB, GAIN_DB]));
  }
}
