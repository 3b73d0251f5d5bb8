// The play button of a trial whose clips are heard one after another, each to its end.

import { focusIn, fromTemplate, onKeys, say } from "../dom.js";
import { context, playThrough, wake } from "../sound.js";
import { settled } from "./touch.js";

const GAP_SECONDS = 0.5;
// A sound that is started ahead of the audio thread begins at a known time.
const LEAD_SECONDS = 0.04;

/**
 * `onStart` is called as each play starts, and `onHeard` once the listener may answer.
 * `onLastClip` is called as the last clip starts, with a function that tells when it was heard.
 *
 * A play counts from its start, so that a reload buys no more of them, and is given back if the
 * browser cuts it short. `draft` keeps `{plays, heard}`. With none, the plays go uncounted.
 */
export function player(place, { buffers, labels, limit, draft, onStart, onHeard, onLastClip, autoplay, signal }) {
  const element = fromTemplate("player");
  const [button, status] = element.querySelectorAll(".play, [role=status]");
  const clips = buffers.length > 1 ? labels.map(clipButton) : [];
  let own = { plays: 0, heard: false };
  let sounding = false;
  let interrupted = false;

  const state = () => draft?.value ?? own;
  const spent = () => Boolean(limit) && state().plays >= limit;
  // A listener whose last play was cut by a reload has heard all that they will.
  const heard = () => state().heard || (spent() && !sounding);

  function count(more, heard = state().heard) {
    own = { plays: state().plays + more, heard };
    draft?.save(own);
  }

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

  function draw() {
    // Not `disabled`, which would take the keyboard's focus away.
    button.setAttribute("aria-disabled", sounding || spent());
    button.classList.toggle("sounding", sounding);
    button.classList.toggle("heard", heard());
    button.querySelector("span").textContent = say(sounding ? "playing" : heard() ? "play_again" : "play");
    for (const clip of clips) clip.disabled = !heard() || Boolean(limit) || sounding;
    const left = limit && state().plays && !sounding ? say("plays_left", { count: limit - state().plays }) : "";
    const first = draft && !heard() ? say("listen_first") : "";
    status.textContent = interrupted ? say("interrupted") : `${first} ${left}`.trim();
    if (heard()) onHeard();
  }

  async function play(indices) {
    const awake = wake();
    if (sounding || button.disabled) return;
    if (spent()) return draw(); // Another tab may have used the last one.
    [sounding, interrupted] = [true, false];
    draw();
    onStart?.();
    await awake;
    if (signal.aborted) return;
    count(1);
    for (const [order, index] of indices.entries()) {
      const begun = (heardAt) => (mark(index), index === buffers.length - 1 && onLastClip?.(heardAt));
      interrupted = !(await playThrough(buffers[index], order ? GAP_SECONDS : LEAD_SECONDS, signal, begun));
      mark(null);
      if (interrupted) break;
    }
    if (interrupted) count(-1);
    else count(0, true);
    sounding = false;
    draw();
  }

  const playAll = () => play([...buffers.keys()]);
  button.addEventListener("click", playAll);
  onKeys({ " ": playAll }, signal);
  element.querySelector(".clips").append(...clips);
  draw();
  place.replaceChildren(element);
  // The second half of a double tap on the last answer must not use up a play of this trial.
  button.disabled = true;
  settled({ touchOnly: true }).then(() => {
    button.disabled = signal.aborted;
    if (!place.parentElement.contains(document.activeElement)) focusIn(element);
    // Until the first press, a browser keeps the page silent.
    if (autoplay && !state().plays && context.state === "running") playAll();
  });
}
