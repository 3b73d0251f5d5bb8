// The listener's way through the study: consent, questions, volume, trials, thanks.

import { request } from "./api.js";
import { fromTemplate, notify, say, settings, show, submitted } from "../dom.js";
import { forget, memory, remember } from "./memory.js";
import { player } from "./player.js";
import { keepOnly } from "../sound.js";
import { loadInto, runTrial } from "./trial.js";

const byId = (id) => document.getElementById(id);
const session = (rest = "") => `sessions/${memory.token}${rest}`;

async function ask(template) {
  const form = fromTemplate(template);
  show(form);
  const fields = await submitted(form);
  form.inert = true;
  return fields;
}

/** Resolves with whether the listener got a session. */
async function enrol() {
  const { code } = await ask("consent");
  const answers = byId("questions") ? await ask("questions") : {};
  const parameters = new URLSearchParams(location.search);
  if (code) parameters.set(settings.labParameter, code);
  const reply = await request("POST", `sessions?${parameters}`, { consent: true, answers });
  if (reply.session) {
    remember({ token: reply.session });
    return true;
  }
  if (reply.status === 403 || (reply.status === 409 && !code)) {
    showEnd(reply.reason);
    return false;
  }
  notify(say(reply.reason ?? "invalid"));
  return enrol();
}

async function setVolume() {
  const form = fromTemplate("volume");
  const [place, next] = form.querySelectorAll("[data-player], .primary");
  const signal = show(form);
  const buffers = await loadInto(place, ["volume.wav"]);
  player(place, { buffers, signal, played: 0, onEnd: () => (next.disabled = false) });
  place.querySelector("#status").hidden = true;
  await submitted(form);
  remember({ volumeSet: true });
}

async function interlude(title, text, hint = "") {
  const form = fromTemplate("interlude");
  form.querySelector("h2").textContent = title;
  form.querySelector(".prose").textContent = text;
  form.querySelector(".hint").textContent = hint;
  show(form);
  await submitted(form);
}

async function leadIn(next) {
  if (!memory.volumeSet) await setVolume();
  if (memory.ledIn === next.trial) return;
  if (next.break) await interlude(say("break_title"), say("break_text"));
  if (next.instructions) {
    await interlude(say("instructions"), next.instructions, next.training ? say("training_note") : "");
  }
  remember({ ledIn: next.trial });
}

function showProgress({ done, total }) {
  Object.assign(byId("progress"), { max: total, value: done, hidden: false });
  byId("count").textContent = say("progress", { done: done + 1, total });
}

function showEnd(phrase, { code, url } = {}) {
  const screen = fromTemplate("end");
  screen.querySelector(".prose").textContent = say(phrase);
  screen.querySelector("[data-code]").hidden = !code;
  screen.querySelector("output").textContent = code ?? "";
  screen.querySelector("[data-link]").hidden = !url;
  if (url) screen.querySelector("a").href = url;
  byId("progress").hidden = true;
  byId("count").textContent = "";
  byId("withdraw").hidden = phrase === "withdrawn";
  show(screen);
}

/** A conflict means that another tab answered first, and its answer stands. */
async function deliver() {
  const reply = await request("POST", session("/answers"), memory.unsent, "not_sent");
  remember({ unsent: null });
  return reply.status !== 422;
}

async function run() {
  while (memory.token || (await enrol())) {
    const accepted = !memory.unsent || (await deliver());
    const next = await request("GET", session("/next"));
    byId("leaving").hidden = next.status !== 200;
    if (next.status !== 200) {
      forget(); // The session belongs to an earlier study at this address.
    } else if (next.done) {
      if (settings.preview) forget();
      return showEnd(next.ended ?? "thanks_text", next.completion);
    } else {
      if (!accepted) notify(say("invalid"));
      showProgress(next.progress);
      keepOnly([...next.audio, ...next.preload]);
      await leadIn(next);
      remember({ unsent: await runTrial(next) });
    }
  }
}

// The browser's own complaint about an empty field would be in the browser's language.
document.addEventListener("invalid", ({ target }) => target.setCustomValidity(say("required")), true);
document.addEventListener("input", ({ target }) => {
  for (const field of target.form?.elements ?? []) field.setCustomValidity("");
});

byId("withdraw").addEventListener("click", () => {
  byId("confirm").returnValue = "";
  byId("confirm").showModal();
});

byId("confirm").addEventListener("close", async () => {
  if (byId("confirm").returnValue !== "erase") return;
  await request("DELETE", session());
  remember({ unsent: null });
  location.reload();
});

byId("next-listener")?.addEventListener("click", () => {
  forget();
  location.reload();
});

run();
