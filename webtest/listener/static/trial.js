// One trial: its audio, and a form for each of its questions.
//
// A form is a module of `forms/`, with a template of the same name. It looks at nothing outside
// its own element, so a page may hold any number of each. `mount(spec, context)` is given the
// API's `form`, and:
//
//   draft       `{value, save(value)}`: its own state, which outlives a reload
//   labelledBy  the id of the element that holds its question
//   alone       whether it is the only form, and so may take the keyboard and send the trial
//   send()      sends the trial, unless something is missing
//   warn(text)  tells the listener something, in view
//   signal      fires when the trial is left
//   clips       `{sounds, labels, seconds, onPlay}`, for a form that exports `PLAYS_CLIPS`
//
// It returns:
//
//   element
//   response()   what the API takes
//   missing()    what the listener has still to do, or nothing
//   unlock()     optional: called when the clips have been heard, perhaps more than once
//   onPlay()     optional: called as they start
//   chosenAt()   optional: when the answer was first given, on the clock of `performance.now()`
//   verdict(right)  optional: what to tell the listener, given the right answer
//   sendsItself  optional: true if the trial needs no Send button

import { focusIn, fromTemplate, say } from "../dom.js";
import * as choice from "./forms/choice.js";
import * as several from "./forms/several.js";
import * as sliders from "./forms/sliders.js";
import * as text from "./forms/text.js";
import { loadInto } from "./loading.js";
import { player } from "./player.js";
import { leave, show } from "./screen.js";

const FORMS = { choice, several, text, sliders };
const FEEDBACK_MS = 1500;

/** Resolves with the body of the answer. */
export async function runTrial(next, drafts) {
  const { trial, labels, compressed_audio: urls } = next;
  const questions = [{ form: next.form, labelledBy: "question" }];
  questions.push(...next.ask.map((one, place) => ({ ...one, labelledBy: `further-${place}` })));
  const usesPlayer = urls.length > 0 && !FORMS[next.form.kind].PLAYS_CLIPS;
  const [hearing, firstPlay] = [drafts("hearing"), drafts("first play")];

  const screen = fromTemplate("trial");
  const [playerPlace, formPlace] = screen.querySelectorAll("[data-player], [data-form]");
  screen.querySelector(".badge").hidden = !next.training;
  screen.querySelector("h2").textContent = next.question;
  const signal = await show(screen, { locked: usesPlayer });
  const sounds = loadInto(playerPlace, urls, signal);
  const buffers = await Promise.all(usesPlayer ? sounds : sounds.slice(0, 1));

  const sheet = fromTemplate("sheet");
  const [warning, sendButton] = sheet.querySelectorAll(".missing, .primary");
  const send = () => sendButton.disabled || sheet.requestSubmit();
  const clips = { sounds, labels, seconds: next.longest_clip_s, onPlay };
  const context = { alone: questions.length === 1, send, warn, signal, clips };
  const forms = questions.map(({ form, labelledBy }, place) =>
    FORMS[form.kind].mount(form, { ...context, labelledBy, draft: drafts(`form ${place}`) }),
  );

  function onPlay() {
    if (!firstPlay.value) firstPlay.save(Date.now());
    for (const form of forms) form.onPlay?.();
  }

  function warn(words) {
    // A page that shrank as its warning went would move under the finger.
    if (warning.textContent) sheet.style.minHeight = `${sheet.offsetHeight}px`;
    warning.textContent = words ?? "";
  }

  // A reaction is timed from the first hearing, so there is none after a reload.
  let onset = firstPlay.value ? () => NaN : null;

  function onLastClip(heardAt) {
    onset ??= heardAt;
    if (next.form.speeded) unlock();
  }

  function unlock() {
    sendButton.disabled = false;
    for (const form of forms) form.unlock?.();
  }

  sheet.prepend(...forms.flatMap((form, place) => (place ? [heading(questions[place]), form.element] : form.element)));
  if (forms.every((form) => form.sendsItself)) sendButton.parentElement.remove();
  formPlace.append(sheet);
  if (usesPlayer) {
    player(playerPlace, { buffers, labels, limit: next.plays, draft: hearing, signal, onStart: onPlay, onHeard: unlock, onLastClip, autoplay: next.autoplay });
  } else {
    unlock();
    focusIn(sheet);
  }
  screen.dataset.trial = trial;

  await new Promise((complete) => {
    sheet.addEventListener("submit", (event) => {
      event.preventDefault();
      const place = forms.findIndex((form, at) => !questions[at].optional && form.missing());
      const which = next.ask.length ? ` ${questions[place]?.text ?? next.question}` : "";
      warn(place < 0 ? "" : forms[place].missing() + which);
      if (place < 0) complete();
    });
  });
  const [response, ...further] = forms.map((form) => form.response());
  const answers = Object.fromEntries(next.ask.map(({ id }, place) => [id, further[place]]));
  const sinceFirstPlay = firstPlay.value && Date.now() - firstPlay.value;
  const reaction = Math.round(forms[0].chosenAt?.() - onset?.());
  const measured = { plays: hearing.value?.plays, page_ms: sinceFirstPlay, reaction_ms: reaction };
  leave();
  if (next.feedback !== null) {
    warn(forms[0].verdict(next.feedback));
    warning.classList.toggle("right", response === next.feedback);
    await new Promise((resume) => setTimeout(resume, FEEDBACK_MS));
  }
  return { trial, response, answers, ...measured };
}

function heading({ text, labelledBy, optional }) {
  const textContent = optional ? `${text} (${say("optional")})` : text;
  return Object.assign(fromTemplate("further"), { id: labelledBy, textContent });
}
