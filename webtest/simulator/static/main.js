// The toolbar and the keys, and the start.

import { wake } from "../sound.js";
import { begin } from "./drafts.js";
import { editor } from "./editor.js";
import { playOrStop } from "./hearing.js";
import { methods } from "./methods.js";
import { choosePhone, removePoint } from "./phone-panel.js";

const [play, undo, redo] = ["play", "undo", "redo"].map((id) => document.getElementById(id));

// Each key, with the elements that have their own use for it.
const TYPING = "input:not([type])";
const SPELLING = `${TYPING}, select, [type=number]`;
const KEYS = {
  " ": [playOrStop, `${TYPING}, select, button, [type=checkbox]`],
  a: [() => methods.hear(0), SPELLING],
  b: [() => methods.hear(1), SPELLING],
  arrowleft: [() => choosePhone(editor.chosen.index - 1), "input, select"],
  arrowright: [() => choosePhone(editor.chosen.index + 1), "input, select"],
  delete: [removeChosenPoint, "input, select"],
  backspace: [removeChosenPoint, "input, select"],
  "ctrl+z": [() => editor.undo(), TYPING],
  "ctrl+shift+z": [() => editor.redo(), TYPING],
  "ctrl+y": [() => editor.redo(), TYPING],
};

function removeChosenPoint() {
  if (editor.chosen.point !== null) removePoint(editor.chosen);
}

document.addEventListener("keydown", (event) => {
  const held = event.ctrlKey || event.metaKey ? `ctrl+${event.shiftKey ? "shift+" : ""}` : "";
  const [action, owners] = KEYS[held + event.key?.toLowerCase()] ?? [];
  if (!action || !editor.draft || event.altKey || event.target.closest(owners)) return;
  event.preventDefault();
  action();
});

// A button that was clicked would keep the focus, and take the next Space for itself.
document.addEventListener("click", ({ detail }) => {
  if (detail && document.activeElement.matches("button, [type=checkbox]")) document.activeElement.blur();
});

// An edit plays once the server has answered, which is too late for a phone to allow it.
for (const gesture of ["pointerup", "keydown"]) document.addEventListener(gesture, wake);

play.addEventListener("click", () => editor.draft && playOrStop());
undo.addEventListener("click", () => editor.undo());
redo.addEventListener("click", () => editor.redo());
editor.addEventListener("edit", () => {
  undo.setAttribute("aria-disabled", !editor.past.length);
  redo.setAttribute("aria-disabled", !editor.future.length);
});

begin();
