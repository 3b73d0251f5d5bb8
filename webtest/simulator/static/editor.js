// The draft being edited, its history and the chosen place. Everything else listens to this.
//
// "change" means that there is something new to draw, and "edit" something new to hear.

import { notify, settings } from "../dom.js";
import { edgesOf } from "./phones.js";

class Editor extends EventTarget {
  /** `{origin, phones, words}`: the server takes the units from `origin`, whatever the edits. */
  draft = null;
  /** The phones in the middle of a drag. */
  #preview = null;
  /** A phone's index, the share of it at which the frame lies, and perhaps one of its F0 points. */
  chosen = { index: 0, share: 0.5, point: null };
  past = [];
  future = [];

  get phones() {
    return this.#preview ?? this.draft.phones;
  }

  choose({ index, share = index === this.chosen.index ? this.chosen.share : 0.5, point = null }) {
    this.chosen = { index, share, point };
    this.dispatchEvent(new Event("change"));
  }

  /** Show phones without keeping them. `null` goes back to the draft's. */
  preview(phones, chosen = this.chosen) {
    this.#preview = phones;
    this.choose(chosen);
  }

  edit(phones, chosen = this.chosen) {
    const { seconds } = settings.limits;
    const fits = edgesOf(phones).at(-1) <= 1000 * seconds;
    notify(fits ? null : `The simulator takes ${seconds} s at most. Shorten another phone first.`);
    if (!fits || JSON.stringify(phones) === JSON.stringify(this.draft.phones)) this.preview(null);
    else this.#push({ ...this.draft, phones }, chosen, false);
  }

  open(draft, chosen = startingPlace(draft.phones)) {
    this.#push(draft, chosen, true);
  }

  undo() {
    this.#travel(this.past, this.future);
  }

  redo() {
    this.#travel(this.future, this.past);
  }

  #push(draft, chosen, whole) {
    if (this.draft) this.past.push({ draft: this.draft, chosen: whole ? this.chosen : chosen });
    this.future = [];
    this.#show(draft, chosen);
  }

  #travel(from, to) {
    if (!from.length || this.#preview) return;
    const { draft, chosen } = from.pop();
    const whole = draft.origin !== this.draft.origin;
    to.push({ draft: this.draft, chosen: whole ? this.chosen : chosen });
    notify(null);
    this.#show(draft, { ...chosen, point: null });
  }

  #show(draft, chosen) {
    const whole = draft.origin !== this.draft?.origin;
    this.draft = draft;
    this.#preview = null;
    this.chosen = { share: 0.5, point: null, ...chosen };
    this.dispatchEvent(new CustomEvent("edit", { detail: { whole } }));
    this.dispatchEvent(new Event("change"));
  }
}

/** A stressed vowel, whose frame has the most to show. */
function startingPlace(phones) {
  const vowels = phones.filter(({ symbol }) => "aeiou".includes(symbol));
  return { index: Math.max(0, phones.indexOf(vowels.find((v) => v.stressed) ?? vowels[0])) };
}

export const editor = new Editor();
