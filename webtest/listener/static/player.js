// The play button of a trial whose clips are heard one after another, each to its end.

import { focusIn, fromTemplate, onKeys, say } from "../dom.js";
import { playThrough, wake } from "../sound.js";

const GAP_SECONDS = 0.5;

/** `played` is how often it has been heard already; `onStart` and `onEnd` frame each hearing. */
export function player(place, { buffers, labels, limit, played, onStart, onEnd, signal }) {
  const element = fromTemplate("player");
  const button = element.querySelector(".play");
  const clips = buffers.length > 1 ? labels.map(clipButton) : [];
  let sounding = false;

  function clipButton(label, index) {
    const clip = Object.assign(document.createElement("button"), { type: "button" });
    clip.className = "clip";
    clip.textContent = label;
    clip.addEventListener("click", () => play([index]));
    return clip;
  }

  function mark(index) {
    clips.forEach((clip, at) => clip.classList.toggle("sounding", at === index));
  }

  const spent = () => Boolean(limit) && played >= limit;

  function draw() {
    // Not `disabled`, which would take the keyboard's focus away.
    button.setAttribute("aria-disabled", sounding || spent());
    button.classList.toggle("sounding", sounding);
    button.classList.toggle("heard", played > 0);
    button.querySelector("span").textContent = say(sounding ? "playing" : played ? "play_again" : "play");
    for (const clip of clips) clip.disabled = !played || Boolean(limit);
    const left = limit && played ? say("plays_left", { count: limit - played }) : "";
    element.querySelector("#status").textContent = played ? left : say("listen_first");
  }

  async function play(indices) {
    if (sounding || spent()) return;
    wake();
    sounding = true;
    draw();
    onStart?.();
    for (const [order, index] of indices.entries()) {
      await playThrough(buffers[index], order ? GAP_SECONDS : 0, signal, () => mark(index));
      mark(null);
    }
    sounding = false;
    played += 1;
    draw();
    onEnd(played);
  }

  const playAll = () => play([...buffers.keys()]);
  button.addEventListener("click", playAll);
  onKeys({ " ": playAll }, signal);
  element.querySelector(".clips").append(...clips);
  draw();
  place.replaceChildren(element);
  focusIn(element);
}
