// The chosen phone as numbers: all that can be dragged can be typed here.

import { fromTemplate, settings } from "../dom.js";
import { editor } from "./editor.js";
import { accepted, tenths, valueAt } from "./numbers.js";
import { edgesOf, f0At, withNewPoint, withPhone, withPoint, withoutPoint } from "./phones.js";
import { reveal } from "./stage.js";

const panel = document.getElementById("phone");
const list = panel.querySelector("ul");
const field = (name, within = panel) => within.querySelector(`[name=${name}]`);

editor.addEventListener("edit", ({ detail }) => detail.whole && listPhones());
editor.addEventListener("change", fill);

panel.addEventListener("change", ({ target }) => {
  if (!editor.draft) return;
  if (target.name === "phone") choosePhone(target.selectedIndex);
  else if (accepted(target)) editor.edit(typedInto(target));
  else fill();
});

list.addEventListener("focusin", ({ target }) => editor.choose(placeOf(target)));
list.addEventListener("click", ({ target }) => {
  if (target.name !== "remove") return;
  removePoint(placeOf(target));
  field("add").focus();
});
field("add").addEventListener("click", () => editor.draft && addPoint());

export function choosePhone(index) {
  if (!editor.phones[index]) return;
  editor.choose({ index });
  reveal(editor.chosen);
}

export function removePoint(place) {
  editor.edit(withoutPoint(editor.phones, place), { ...editor.chosen, point: null });
}

/** In the widest gap of the phone, and on the contour, so that nothing changes until it moves. */
function addPoint() {
  const { phones, chosen } = editor;
  const taken = [0, ...phones[chosen.index].f0.map(([at]) => at).sort((a, b) => a - b), 100];
  const gaps = taken.slice(1).map((end, at) => end - taken[at]);
  const percent = valueAt(taken, { index: gaps.indexOf(Math.max(...gaps)), share: 0.5 });
  const ms = valueAt(edgesOf(phones), { index: chosen.index, share: percent / 100 });
  editor.edit(...withNewPoint(phones, ms, tenths(f0At(phones, ms))));
  const hz = field("hz", list.children[editor.chosen.point]);
  hz.focus();
  hz.select();
}

function placeOf(element) {
  return { index: editor.chosen.index, point: [...list.children].indexOf(element.closest("li")) };
}

function typedInto(target) {
  const { phones, chosen } = editor;
  const value = target.valueAsNumber;
  if (!target.closest("li")) return withPhone(phones, chosen.index, { [target.name]: value });
  const place = placeOf(target);
  const [percent, hz] = phones[place.index].f0[place.point];
  return withPoint(phones, place, ...(target.name === "hz" ? [percent, value] : [value, hz]));
}

function listPhones() {
  const { phones, words } = editor.draft;
  const options = phones.map(({ symbol }, index) => {
    const word = words.find(([, first, last]) => first <= index && index <= last);
    const name = settings.ipa[symbol] ? `[${settings.ipa[symbol]}]` : "pause";
    return new Option(`${index + 1}. ${name}${word ? ` in ${word[0]}` : ""}`);
  });
  field("phone").replaceChildren(...options);
}

/** Rows are kept and filled again, so that the focus stays where it is. */
function fill() {
  const { index, point } = editor.chosen;
  const { duration_ms, gain_db, f0 } = editor.phones[index];
  field("phone").selectedIndex = index;
  write(field("duration_ms"), duration_ms);
  write(field("gain_db"), gain_db);
  while (list.children.length > f0.length) list.lastChild.remove();
  while (list.children.length < f0.length) list.append(fromTemplate("point"));
  f0.forEach(([percent, hz], row) => {
    write(field("position", list.children[row]), percent);
    write(field("hz", list.children[row]), hz);
    list.children[row].classList.toggle("chosen", row === point);
  });
}

function write(input, value) {
  if (input.valueAsNumber !== tenths(value)) input.value = tenths(value);
}
