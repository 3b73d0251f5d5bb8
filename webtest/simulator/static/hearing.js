// Keeps the sound and its pictures up with the draft and the method. The sound comes first.

import { notify } from "../dom.js";
import { editor } from "./editor.js";
import { inspect } from "./frame-panel.js";
import { methods } from "./methods.js";
import { phraseAround } from "./phones.js";
import { isPlaying, play, stop, switchTo } from "./player.js";
import { reporting } from "./server.js";
import { showTake } from "./stage.js";
import { Take } from "./take.js";
import { showTractOf } from "./tract.js";

let takes = new WeakMap();

editor.addEventListener("edit", ({ detail: { whole } }) => {
  takes = new WeakMap();
  const span = whole ? undefined : phraseAround(editor.phones, editor.chosen.index);
  const isOpening = !editor.past.length && !editor.future.length;
  if (whole) stop();
  present((sound) => isOpening || play(sound, span));
});
methods.addEventListener("change", () => editor.draft && present(switchTo));

export function takeOf(choice = methods.heard) {
  if (!takes.has(choice)) takes.set(choice, new Take(editor.draft, choice));
  return takes.get(choice);
}

export function playOrStop() {
  notify(null);
  if (isPlaying()) stop();
  else present((sound) => play(sound));
}

const present = reporting(async (sounding) => {
  const take = takeOf();
  const sound = await take.sound();
  if (take !== takeOf()) return;
  showTractOf(sound);
  sounding(sound);
  const picture = await take.picture();
  if (take !== takeOf()) return;
  showTake({ sound, ...picture });
  inspect(take, sound);
  await takeOf(methods.other).sound(); // ready for a switch
});
