// What the browser keeps across reloads, and shares among its tabs.
//
// Each participant has a record: their session's `token`, the `draft` of the screen they are on,
// and what the server has yet to acknowledge (an `unsent` answer, or that they are `withdrawing`).

import { settings } from "../dom.js";

const PREFIX = `escucha ${location.pathname} `;
const storage = () => (settings.preview ? sessionStorage : localStorage);

// What storage has refused. The test then still works, but cannot resume after a reload.
const unsaved = new Map();

function orNothing(action) {
  try {
    return action();
  } catch {
    return null;
  }
}

/** The id in the page's address, chosen as the server chooses it. */
export function linkedParticipant() {
  const address = new URLSearchParams(location.search);
  const ids = [settings.participantParameter, settings.labParameter].map((name) => address.get(name)?.trim());
  return ids.find(Boolean) ?? "";
}

const ownKey = () => PREFIX + linkedParticipant();

export function recall(key = ownKey()) {
  return unsaved.get(key) ?? orNothing(() => JSON.parse(storage().getItem(key))) ?? {};
}

export function remember(changes, key = ownKey()) {
  const record = { ...recall(key), ...changes };
  unsaved.set(key, record);
  orNothing(() => (storage().setItem(key, JSON.stringify(record)), unsaved.delete(key)));
}

export function forget(key = ownKey()) {
  unsaved.delete(key);
  orNothing(() => storage().removeItem(key));
}

/** Forget the listener, but not what they have yet to send. */
export function handOver() {
  const { token, unsent, withdrawing } = recall();
  if (unsent || withdrawing) remember({ token, unsent, withdrawing, gone: true }, `${PREFIX} ${token}`);
  forget();
}

/** The keys of everyone who has used this browser for this study. */
export function everyone() {
  const keys = new Set([...(orNothing(() => Object.keys(storage())) ?? []), ...unsaved.keys()]);
  return [...keys].filter((key) => key.startsWith(PREFIX));
}

/**
 * Drafts for the screen named `scope`, in place of those of any other screen.
 *
 * `drafts(name)` has a `value`, which is any JSON or undefined, and `save(value)`. A tab that has
 * been left behind on an earlier screen is `stale()`, and saves nothing.
 */
export function openDrafts(scope) {
  if (recall().draft?.scope !== scope) remember({ draft: { scope, values: {} } });
  const values = () => {
    const { draft } = recall();
    return draft?.scope === scope ? draft.values : null;
  };
  const drafts = (name) => ({
    get value() {
      return values()?.[name];
    },
    save(value) {
      if (values()) remember({ draft: { scope, values: { ...values(), [name]: value } } });
    },
  });
  return Object.assign(drafts, { stale: () => !values() });
}
