// A typed answer. It can be begun while the clip plays.

import { fromTemplate, say } from "../../dom.js";

export function mount({ required }, { draft, labelledBy, alone, send, warn }) {
  const field = fromTemplate("text");
  field.setAttribute("aria-labelledby", labelledBy);
  field.setAttribute("aria-required", required);
  field.value = draft.value ?? "";
  field.addEventListener("input", () => {
    draft.save(field.value);
    warn(null);
  });
  field.addEventListener("keydown", (event) => {
    if (!alone || event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    if (!event.repeat) send();
  });
  return {
    element: field,
    response: () => field.value,
    missing: () => (required && !field.value.trim() ? say("required") : null),
    onPlay: () => alone && field.focus({ preventScroll: true }),
  };
}
