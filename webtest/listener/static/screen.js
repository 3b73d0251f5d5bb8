// One screen at a time, and the dialog that may stand over it.

import { focusIn, notify, say } from "../dom.js";
import { settled } from "./touch.js";

const ANNOUNCEMENT_MS = 8000;

const [screen, dialog, notice] = ["screen", "confirm", "notice"].map((id) => document.getElementById(id));
let showing = new AbortController();

/** The screen stays in sight, but is silent, takes no more input and shows that it waits. */
export function leave() {
  showing.abort();
  showing = new AbortController();
  for (const control of screen.querySelectorAll("button, input, textarea")) control.disabled = true;
  screen.firstElementChild.inert = true;
  screen.setAttribute("aria-busy", true);
}

/**
 * Replace the screen. Resolves with a signal that fires when this one is left in its turn.
 * It waits out a double tap, unless the new screen is `locked`: a press there would do nothing.
 */
export async function show(element, { locked = false } = {}) {
  leave();
  const { signal } = showing;
  if (!locked) await settled();
  if (signal.aborted) return new Promise(() => {});
  screen.replaceChildren(element);
  screen.removeAttribute("aria-busy");
  scrollTo(0, 0);
  focusIn(element);
  return signal;
}

/** Resolves with the button that submitted the form, once its fields are valid. */
export function submitted(form) {
  form.noValidate = true;
  return new Promise((resolve) => {
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      if (form.checkValidity()) resolve(event.submitter);
      else settled().then(() => form.reportValidity()); // which scrolls to the field
    });
  });
}

/** A notice that goes away by itself, or when it is pressed. */
export function announce(phrase) {
  notify(say(phrase));
  setTimeout(() => notice.textContent === say(phrase) && notify(null), ANNOUNCEMENT_MS);
}

notice.addEventListener("click", () => settled().then(() => notify(null)));

/** Resolves with whether the listener agreed. Both arguments are phrases. */
export async function confirmed(question, action) {
  const [back, agree] = dialog.querySelectorAll("button");
  const lock = (locked) => (back.disabled = agree.disabled = locked);
  dialog.querySelector("p").textContent = say(question);
  agree.textContent = say(action);
  lock(true);
  dialog.showModal();
  const decision = new Promise((decide) => {
    back.onclick = dialog.oncancel = () => decide(false);
    agree.onclick = () => decide(true);
  });
  await settled();
  lock(false);
  back.focus();
  const agreed = await decision;
  // An agreement takes the screen away. Otherwise a second tap would land on what lies beneath.
  lock(true);
  if (!agreed) await settled();
  dialog.close();
  return agreed;
}

// The browser's own complaint about an empty field would be in the browser's language.
document.addEventListener("invalid", ({ target }) => target.setCustomValidity(say("required")), true);
document.addEventListener("input", ({ target }) => {
  for (const field of target.form?.elements ?? []) field.setCustomValidity("");
});
