// The microphone's own samples. MediaRecorder would compress them.

const PROCESSING = ["echoCancellation", "noiseSuppression", "autoGainControl", "voiceIsolation"];

export class Microphone {
  #blocks = null;
  #peak = 0;

  /** `onLost` is called if it is unplugged. */
  static async open(deviceId, onLost) {
    const audio = Object.fromEntries(PROCESSING.map((name) => [name, false]));
    if (deviceId) audio.deviceId = { exact: deviceId };
    const stream = await navigator.mediaDevices.getUserMedia({ audio });
    const [track] = stream.getAudioTracks();
    // At the device's own rate, or the browser would resample.
    const context = new AudioContext({ sampleRate: track.getSettings().sampleRate });
    await context.audioWorklet.addModule(new URL("capture.js", import.meta.url));
    const node = new AudioWorkletNode(context, "capture", { numberOfOutputs: 0 });
    context.createMediaStreamSource(stream).connect(node);
    track.addEventListener("ended", onLost);
    return new Microphone(track, context, node);
  }

  constructor(track, context, node) {
    Object.assign(this, { track, context, node, rate: context.sampleRate });
    node.port.onmessage = ({ data: channels }) => {
      this.#blocks?.push(channels);
      for (const samples of channels) this.#peak = Math.max(this.#peak, ...samples.map(Math.abs));
    };
  }

  /** Whether the browser processes the sound, though it was asked not to. */
  get isProcessed() {
    return PROCESSING.some((name) => this.track.getSettings()[name]);
  }

  get seconds() {
    return ((this.#blocks?.length ?? 0) * (this.#blocks?.[0]?.[0].length ?? 0)) / this.rate;
  }

  /** The highest sample since this was last asked. */
  takePeak() {
    const peak = this.#peak;
    this.#peak = 0;
    return peak;
  }

  start() {
    this.context.resume();
    this.#blocks = [];
  }

  /** The louder channel: an interface may have the microphone on either of its inputs. */
  stop() {
    const blocks = this.#blocks;
    this.#blocks = null;
    const channels = (blocks[0] ?? [[]]).map((first, channel) => {
      const samples = new Float32Array(blocks.length * first.length);
      blocks.forEach((block, at) => samples.set(block[channel] ?? block[0], at * first.length));
      return { samples, energy: samples.reduce((sum, sample) => sum + sample ** 2, 0) };
    });
    return channels.sort((a, b) => b.energy - a.energy)[0].samples;
  }

  close() {
    this.track.stop();
    this.context.close();
  }
}
