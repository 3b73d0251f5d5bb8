// Requests that outlast a dropped network or a restarting server.

import { notify, say } from "../dom.js";

const TIMEOUT_MS = 15000;
const LONGEST_WAIT_MS = 4000;

/** Try until the server has given its verdict, showing `phrase` meanwhile. */
export async function request(method, path, body, phrase = "offline") {
  for (let wait = 250; ; wait = Math.min(2 * wait, LONGEST_WAIT_MS)) {
    const reply = await attempt(method, path, body);
    notify(reply ? null : say(phrase));
    if (reply) return reply;
    await new Promise((resume) => {
      setTimeout(resume, wait);
      addEventListener("online", resume, { once: true });
    });
  }
}

async function attempt(method, path, body) {
  try {
    const response = await fetch(`api/${path}`, {
      method,
      headers: { "Content-Type": "application/json" },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout?.(TIMEOUT_MS),
    });
    // What is not JSON comes from a proxy or a Wi-Fi login page, not from the study.
    return response.status < 500 ? { status: response.status, ...(await response.json()) } : null;
  } catch {
    return null;
  }
}
