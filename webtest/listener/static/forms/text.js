import { fromTemplate, submitted } from "../../dom.js";

export function text({ required }, { answer, hear }) {
  const form = fromTemplate("text");
  const field = form.querySelector("textarea");
  const send = form.querySelector("button");
  send.disabled = true;
  field.required = required;
  field.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    if (!event.repeat) send.click();
  });
  submitted(form, () => !required || field.value.trim()).then(() => {
    send.disabled = field.readOnly = true;
    answer(field.value);
  });
  hear({ onStart: () => field.focus(), onEnd: () => (send.disabled = field.readOnly) });
  return form;
}
