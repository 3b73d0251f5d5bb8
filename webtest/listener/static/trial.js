// One trial: its audio and its form.

import { focusIn, fromTemplate, say, show, submitted } from "../dom.js";
import { choice } from "./forms/choice.js";
import { sliders } from "./forms/sliders.js";
import { text } from "./forms/text.js";
import { memory, remember } from "./memory.js";
import { player } from "./player.js";
import { load } from "../sound.js";

const FORMS = { choice, text, sliders };

/** The sounds, once they have loaded. Until then there is nothing to answer, only a retry. */
export async function loadInto(place, urls) {
  for (;;) {
    place.replaceChildren(Object.assign(document.createElement("p"), { className: "player hint", textContent: say("loading") }));
    try {
      const buffers = await Promise.all(urls.map(load));
      place.replaceChildren();
      return buffers;
    } catch {
      place.replaceChildren(fromTemplate("audio-failed"));
      focusIn(place);
      await submitted(place.firstElementChild);
    }
  }
}

/** Resolves with the body of the answer. */
export async function runTrial({ trial, form, question, training, audio, labels, plays: limit }) {
  const screen = fromTemplate("trial");
  const [playerPlace, formPlace] = screen.querySelectorAll("[data-player], [data-form]");
  screen.querySelector(".badge").hidden = !training;
  screen.querySelector("h2").textContent = question;
  const signal = show(screen);
  const buffers = await loadInto(playerPlace, audio);

  // Remembered, so that a reload does not buy more plays.
  let plays = memory.heard?.trial === trial ? memory.heard.plays : 0;
  let firstPlay;
  const started = () => (firstPlay ??= performance.now());

  function hear({ onStart, onEnd }) {
    if (plays || !buffers.length) onEnd();
    if (!buffers.length) return;
    player(playerPlace, {
      buffers, labels, limit, signal,
      played: plays,
      onStart: () => (started(), onStart?.()),
      onEnd: (count) => {
        plays = count;
        remember({ heard: { trial, plays } });
        onEnd();
      },
    });
  }

  const response = await new Promise((answer) => {
    formPlace.append(FORMS[form.kind](form, { signal, answer, hear, buffers, labels, started }));
    focusIn(screen);
    screen.dataset.trial = trial;
  });
  return { trial, response, plays: plays || undefined, page_ms: firstPlay && Math.round(performance.now() - firstPlay) };
}
