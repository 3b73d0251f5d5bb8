// What the browser keeps across reloads: the session, and an answer not yet acknowledged.

import { settings } from "../dom.js";

const participant = new URLSearchParams(location.search).get(settings.participantParameter) ?? "";
const key = `escucha ${location.pathname} ${participant}`;
const storage = () => (settings.preview ? sessionStorage : localStorage);

// With storage blocked the test still works, but cannot resume after a reload.
function orNothing(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

export const memory = orNothing(() => JSON.parse(storage().getItem(key))) ?? {};

export function remember(changes) {
  Object.assign(memory, changes);
  orNothing(() => storage().setItem(key, JSON.stringify(memory)));
}

export function forget() {
  for (const name of Object.keys(memory)) delete memory[name];
  orNothing(() => storage().removeItem(key));
}
