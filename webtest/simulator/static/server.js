// Asking the server, and telling the user when it says no.

import { notify } from "../dom.js";

class Refusal extends Error {}

/** Send an object as JSON, or a file as it is. */
export async function ask(route, body) {
  let response;
  try {
    const content = body instanceof Blob ? body : JSON.stringify(body);
    response = await fetch(`api/${route}`, { method: "POST", body: content });
  } catch {
    throw new Refusal("The simulator does not answer. Start it again: your edits are kept here.");
  }
  const reply = await response.json().catch(() => null);
  if (response.ok && reply) return reply;
  throw new Refusal(reply?.error ?? `The simulator refused this: ${response.statusText}.`);
}

/** The action, with any refusal shown on the page. */
export function reporting(action) {
  return async (...values) => {
    try {
      await action(...values);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      notify(error.message);
    }
  };
}

export function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index += 1) bytes[index] = text.charCodeAt(index);
  return bytes;
}
