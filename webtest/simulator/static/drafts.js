// Where a draft comes from and goes to: the text, `.pho` and WAV files, and the tab's own storage.

import { notify, settings } from "../dom.js";
import { editor } from "./editor.js";
import { takeOf } from "./hearing.js";
import { ask, reporting } from "./server.js";
import { keep, kept } from "./storage.js";

const [form, picker, symbols] = ["saying", "file", "symbols"].map((id) =>
  document.getElementById(id),
);
const { text } = form.elements;

const sayText = reporting(async () => open(await ask("draft/text", { text: text.value })));

const load = reporting(async (file) => {
  const { bytes } = settings.limits;
  if (file.size >= bytes) return notify(`${file.name} is over ${bytes / 1024} kB. Split it.`);
  const query = new URLSearchParams({ name: file.name, symbols: symbols.value });
  open({ ...(await ask(`draft/pho?${query}`, file)), name: file.name.replace(/\.\w+$/, "") });
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  sayText();
});
document.getElementById("load").addEventListener("click", () => picker.click());
picker.addEventListener("change", () => {
  if (picker.files.length) load(picker.files[0]);
  picker.value = "";
});

onClick("save", async () => {
  const { pho } = await ask("pho", { ...editor.draft, symbols: symbols.value });
  offer(new Blob([pho]), `${editor.draft.name}.pho`);
  if (symbols.value && editor.draft.phones.some((phone) => phone.gain_db)) {
    notify("MBROLA has no gains, so this file lacks yours. To keep them, save with escucha’s own symbols.");
  }
});
onClick("download", async () => {
  const take = takeOf();
  offer((await take.sound()).file, `${editor.draft.name}-${take.body.method}.wav`);
});
onClick("reselect", async () => {
  const { draft } = editor;
  const { origin, phones } = await ask("draft/pho", new Blob([(await ask("pho", draft)).pho]));
  if (draft === editor.draft) editor.open({ ...draft, origin, phones }, editor.chosen);
});

editor.addEventListener("edit", ({ detail }) => {
  if (detail.whole) text.value = editor.draft.text;
  keep("draft", editor.draft);
});

/** With what the tab held before it was reloaded, or else the example. */
export function begin() {
  const draft = kept("draft");
  if (draft) editor.open(draft);
  else sayText();
}

function open({ origin, phones, words, warnings, name }) {
  const [kind, content] = origin;
  const opening = words.slice(0, 4).map(([spelling]) => spelling);
  notify(warnings.join(" "));
  name ??= opening.join("-");
  editor.open({ origin, phones, words, name, text: kind === "text" ? content : "" });
}

function onClick(id, action) {
  document.getElementById(id).addEventListener("click", reporting(() => editor.draft && action()));
}

function offer(blob, download) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
