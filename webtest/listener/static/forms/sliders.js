import { fromTemplate, onKeys, say, settings, submitted } from "../../dom.js";
import { Switcher } from "../../switcher.js";
import { timeline } from "../timeline.js";

// The first clip is the reference, and each of the others has a slider.
export function sliders({ min, max, labels: bands }, { signal, answer, buffers, labels, started }) {
  const form = fromTemplate("sliders");
  const switcher = new Switcher(buffers, draw);
  const reference = form.querySelector("[data-reference]");
  const rows = labels.slice(1).map((label, place) => sliderRow(label, place + 1));
  const buttons = [reference, ...rows.map((row) => row.button)];

  function sliderRow(label, index) {
    const element = fromTemplate("slider");
    const [button, input, value] = element.children;
    const row = { label, index, element, button, input, rated: false };
    button.textContent = label;
    button.setAttribute("aria-label", say("play_version", { label }));
    input.setAttribute("aria-label", say("rating_of", { label }));
    Object.assign(input, { min, max, value: (min + max) / 2 });
    // A click too, because a slider that is meant to stay where it is sends no input.
    for (const event of ["input", "click"]) {
      input.addEventListener(event, () => {
        row.rated = true;
        value.textContent = input.value;
        element.classList.remove("wanting");
      });
    }
    return row;
  }

  /** Only the version last chosen can be rated, so that no slider is moved for another. */
  function choose(index) {
    started();
    switcher.play(index);
    for (const row of rows) row.input.disabled = row.index !== index;
    (rows[index - 1]?.input ?? reference).focus({ preventScroll: true });
  }

  function draw() {
    buttons.forEach((button, index) => button.setAttribute("aria-pressed", index === switcher.current));
  }

  function complete() {
    const needed = (index) => Math.min(settings.hearingSeconds, 0.98 * buffers[index].duration);
    const unheard = rows.filter(({ index }) => switcher.heardSeconds(index) < needed(index));
    const wanting = unheard.length ? unheard : rows.filter((row) => !row.rated);
    for (const row of rows) row.element.classList.toggle("wanting", wanting.includes(row));
    const which = { labels: wanting.map((row) => row.label).join(", ") };
    form.querySelector(".missing").textContent = wanting.length ? say(unheard.length ? "unheard" : "unrated", which) : "";
    return !wanting.length;
  }

  reference.textContent = labels[0];
  const keys = { " ": () => switcher.stop(), r: () => choose(0) };
  buttons.forEach((button, index) => {
    button.addEventListener("click", () => choose(index));
    keys[index] = () => choose(index);
  });
  onKeys(keys, signal);
  form.querySelector("[data-stop]").addEventListener("click", () => switcher.stop());
  signal.addEventListener("abort", () => switcher.stop());
  form.querySelector("[data-rows]").append(...rows.map((row) => row.element));
  const band = (textContent) => Object.assign(document.createElement("span"), { textContent });
  form.querySelector(".bands").append(...bands.map(band));
  timeline(form, switcher, signal);
  submitted(form, complete).then(() => {
    switcher.stop();
    form.inert = true;
    answer(rows.map((row) => row.input.valueAsNumber));
  });
  return form;
}
