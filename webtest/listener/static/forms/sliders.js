// Versions to switch among. Each has a slider, but for the reference, which comes first if there is one.

import { fromTemplate, onKeys, say, settings } from "../../dom.js";
import { onInterruption, wake } from "../../sound.js";
import { Switcher } from "../../switcher.js";
import { timeline } from "../timeline.js";
import { guardSlider } from "../touch.js";

export const PLAYS_CLIPS = true;

export function mount({ count, min, max, step, one_at_max: oneAtMax, labels: bands }, { draft, labelledBy, warn, signal, clips }) {
  const { sounds, labels } = clips;
  const element = fromTemplate("sliders");
  const reference = element.querySelector("[data-reference]");
  const switcher = new Switcher(sounds.map(() => null), clips.seconds, () => (draw(), save()));
  const kept = draft.value;
  const first = labels.length - count;
  const rows = labels.slice(first).map((label, place) => sliderRow(label, first + place, kept?.ratings[place]));
  const buttons = [...(first ? [reference] : []), ...rows.map((row) => row.button)];
  /** The version that has been asked for but has not arrived. */
  let awaited = null;

  function sliderRow(label, index, rating = null) {
    const element = fromTemplate("slider");
    const [button, input, value] = element.children;
    const row = { label, index, element, button, input, rating };
    const drawValue = (sliding) => {
      value.textContent = sliding ? input.value : (row.rating ?? "–");
      element.classList.toggle("rated", sliding || row.rating !== null);
    };
    const rate = () => {
      row.rating = input.valueAsNumber;
      element.classList.remove("wanting");
      drawValue(false);
      warn(null);
      save();
    };
    button.textContent = label;
    button.setAttribute("aria-label", say("play_version", { label }));
    input.setAttribute("aria-label", say("rating_of", { label }));
    Object.assign(input, { min, max, step, value: rating ?? (min + max) / 2 });
    guardSlider(input, rate, drawValue);
    // A disabled slider lets the pointer through to its row.
    element.addEventListener("pointerup", ({ target }) => {
      if (target === element && input.disabled) warn(say("play_to_rate", { label }));
    });
    drawValue(false);
    return row;
  }

  /** Only the version last chosen can be rated, so that no slider is moved for another. */
  function choose(index) {
    clips.onPlay();
    wake();
    warn(null);
    awaited = switcher.buffers[index] ? null : index;
    if (awaited === null) switcher.play(index);
    else switcher.stop();
    for (const row of rows) row.input.disabled = row.index !== index;
    (rows[index - first]?.input ?? reference).focus({ preventScroll: true });
  }

  function stop() {
    awaited = null;
    switcher.stop();
  }

  function draw() {
    const pressed = awaited ?? switcher.current;
    buttons.forEach((button, index) => button.setAttribute("aria-pressed", index === pressed));
  }

  function save() {
    const heard = sounds.map((_, index) => switcher.heardSeconds(index));
    draft.save({ ratings: rows.map((row) => row.rating), heard, region: switcher.region });
  }

  function missing() {
    const needed = (index) => Math.min(settings.hearingSeconds, 0.98 * (switcher.buffers[index]?.duration ?? Infinity));
    const unheard = rows.filter(({ index }) => switcher.heardSeconds(index) < needed(index));
    const wanting = unheard.length ? unheard : rows.filter((row) => row.rating === null);
    for (const row of rows) row.element.classList.toggle("wanting", wanting.includes(row));
    const which = { labels: wanting.map((row) => row.label).join(", ") };
    if (wanting.length) return say(unheard.length ? "unheard" : "unrated", which);
    return oneAtMax && !rows.some((row) => row.rating === max) ? say("one_at_max", { max }) : null;
  }

  if (kept) Object.assign(switcher, { played: kept.heard, region: kept.region });
  const keys = { " ": stop, ...(first && { r: () => choose(0) }) };
  buttons.forEach(async (button, index) => {
    keys[index + 1 - first] = () => choose(index);
    button.addEventListener("click", () => choose(index));
    switcher.buffers[index] = await sounds[index];
    if (signal.aborted) return;
    button.disabled = false;
    if (index === 0) timeline(element, switcher, signal);
    if (index === awaited) choose(index);
  });
  onKeys(keys, signal);
  onInterruption(stop, signal);
  signal.addEventListener("abort", stop);
  addEventListener("pagehide", save, { signal });

  const band = (textContent) => Object.assign(document.createElement("span"), { textContent });
  if (first) reference.textContent = labels[0];
  else reference.remove();
  element.setAttribute("aria-labelledby", labelledBy);
  element.querySelector("[data-stop]").addEventListener("click", stop);
  element.querySelector("[data-rows]").append(...rows.map((row) => row.element));
  element.querySelector(".bands").append(...bands.map(band));
  element.querySelector(".bands").classList.toggle("points", bands.length === max - min + 1);
  return { element, missing, response: () => rows.map((row) => row.rating) };
}
