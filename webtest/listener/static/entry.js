// From the first page to a session: who the listener is, and whether they may take part.

import { fromTemplate, say, settings } from "../dom.js";
import { request } from "./api.js";
import { linkedParticipant, openDrafts } from "./memory.js";
import { announce, leave, show, submitted } from "./screen.js";

/** Resolves with the server's last word: a `session`, or else the `reason` why there is none. */
export const enter = () => (settings.lab ? enterByCode() : enterByLink());

const lookUp = (address) => request("GET", `admission?${address}`);
const isFinal = (reply) => reply.session || (reply.reason && reply.reason !== "busy");

async function enterByLink() {
  const address = new URLSearchParams(location.search);
  let found = await lookUp(address);
  while (!isFinal(found)) {
    await consent();
    found = await start(address, linkedParticipant());
  }
  return found;
}

/** A lab that is full or closed says so, but still takes the codes of those who have begun. */
async function enterByCode() {
  let warning = (await lookUp("")).reason;
  for (;;) {
    const participant = await consent(warning);
    const address = new URLSearchParams(location.search);
    address.delete(settings.participantParameter);
    address.set(settings.labParameter, participant);
    let found = await lookUp(address);
    if (!isFinal(found)) found = await start(address, participant);
    if (found.status === 201) return { ...found, participant };
    if (found.session && (await isOwner(found))) return found;
    warning = found.session ? "other_code" : found.reason;
  }
}

async function start(address, participant) {
  const answers = await questionnaire(participant);
  const reply = await request("POST", `sessions?${address}`, { consent: true, answers });
  if (!isFinal(reply)) announce(reply.reason ?? "invalid");
  const takenMeanwhile = reply.status === 200 || reply.status === 409;
  return takenMeanwhile ? lookUp(address) : reply;
}

/** Resolves with the participant code, in a lab. */
async function consent(warning) {
  const form = fromTemplate("consent");
  const { code } = form.elements;
  if (warning) form.querySelector(".warning").textContent = say(warning);
  if (code) code.value = linkedParticipant();
  await show(form);
  await submitted(form);
  leave();
  return code?.value.trim();
}

async function isOwner({ participant, ended }) {
  const form = fromTemplate("is-it-you");
  form.querySelector(".prose").textContent = say(ended ? "has_ended" : "has_begun", { participant });
  await show(form);
  const button = await submitted(form);
  leave();
  return button.value === "yes";
}

async function questionnaire(participant) {
  if (!document.getElementById("questions")) return {};
  const form = fromTemplate("questions");
  const draft = openDrafts(`questionnaire ${participant}`)("answers");
  const read = () => Object.fromEntries(new FormData(form));
  for (const field of form.querySelectorAll("input")) {
    const kept = draft.value?.[field.name];
    if (field.type === "radio") field.checked = field.value === kept;
    else field.value = kept ?? "";
  }
  form.addEventListener("input", () => draft.save(read()));
  await show(form);
  await submitted(form);
  const answers = read();
  leave();
  return answers;
}
