// One of several options. Alone on the page, choosing it is answering.

import { fromTemplate, onKeys, say } from "../../dom.js";

export function mount({ options, scale, keys: ownKeys = [] }, { draft, labelledBy, alone, send, warn, signal }) {
  const element = fromTemplate("choice");
  const group = element.querySelector(".options");
  const keys = {};
  // On a scale of digits the key is the rating itself; elsewhere it is the place in the list.
  const byValue = scale && options.every(({ value }) => /^\d$/.test(value));
  let chosen = alone ? undefined : draft.value;
  let pressedAt;
  let chosenAt;
  // A choice is timed from the press, not from the release that makes it a click.
  for (const type of ["keydown", "pointerdown"]) {
    addEventListener(type, ({ timeStamp }) => (pressedAt = timeStamp), { capture: true, signal });
  }

  const buttons = options.map(({ value, label }, index) => {
    const button = fromTemplate("option");
    const key = ownKeys[index] ?? String(byValue ? value : index + 1);
    const showsKey = (alone || byValue) && key.length === 1 && label !== key;
    button.querySelector("span").textContent = label;
    button.querySelector("kbd").textContent = showsKey ? key : "";
    button.dataset.value = value;
    button.addEventListener("click", () => choose(value));
    keys[key] = () => button.click();
    return button;
  });

  function choose(value) {
    chosen = value;
    chosenAt ??= pressedAt;
    draft.save(value);
    draw();
    if (alone) send();
    else warn(null);
  }

  function draw() {
    buttons.forEach((button, index) => {
      const isChosen = button.classList.toggle("chosen", options[index].value === chosen);
      if (!alone) button.setAttribute("aria-pressed", isChosen);
    });
  }

  group.setAttribute("aria-labelledby", labelledBy);
  group.classList.toggle("scale", scale);
  group.classList.toggle("numbered", byValue);
  group.append(...(scale ? [...buttons].reverse() : buttons));
  element.querySelector(".keys").hidden = !alone || ownKeys.length > 0;
  if (alone) onKeys(keys, signal);
  draw();
  return {
    element,
    sendsItself: alone,
    response: () => chosen,
    chosenAt: () => chosenAt,
    verdict: (right) => say(chosen === right ? "right" : "wrong", { answer: options.find(({ value }) => value === right).label }),
    missing: () => (chosen === undefined ? say("required") : null),
    unlock: () => buttons.forEach((button) => (button.disabled = false)),
  };
}
