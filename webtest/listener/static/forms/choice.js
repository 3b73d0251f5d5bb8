import { fromTemplate, onKeys } from "../../dom.js";

export function choice({ options, scale }, { signal, answer, hear }) {
  const element = fromTemplate("choice");
  const group = element.querySelector(".options");
  const keys = {};
  // On a scale of digits the key is the rating itself; elsewhere it is the place in the list.
  const byValue = scale && options.every(({ value }) => /^\d$/.test(value));
  const buttons = options.map(({ value, label }, index) => {
    const button = fromTemplate("option");
    const key = String(byValue ? value : index + 1);
    button.querySelector("span").textContent = label;
    button.querySelector("kbd").textContent = key.length === 1 && label !== key ? key : "";
    button.dataset.value = value;
    button.disabled = true;
    button.addEventListener("click", () => {
      button.classList.add("chosen");
      for (const one of buttons) one.disabled = true;
      answer(value);
    });
    keys[key] = () => button.click();
    return button;
  });
  group.classList.toggle("scale", scale);
  group.classList.toggle("numbered", byValue);
  group.append(...(scale ? [...buttons].reverse() : buttons));
  onKeys(keys, signal);

  const answered = () => group.querySelector(".chosen");
  hear({ onEnd: () => buttons.forEach((button) => (button.disabled = Boolean(answered()))) });
  return element;
}
