// What the tab keeps across a reload. A browser may forbid that, and then a reload starts afresh.

import { settings } from "../dom.js";

const key = (name) => `escucha-simulator-1:${settings.voice.name}:${name}`;

export function keep(name, value) {
  stored((storage) => storage.setItem(key(name), JSON.stringify(value)));
}

export function kept(name) {
  return stored((storage) => JSON.parse(storage.getItem(key(name))));
}

function stored(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}
