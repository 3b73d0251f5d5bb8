// Templates, notices and keys. Text is only ever set as text, never as markup.

export const settings = JSON.parse(document.getElementById("settings").textContent);

export function say(phrase, values = {}) {
  return settings.phrases[phrase].replace(/\{(\w+)\}/g, (whole, name) => values[name] ?? whole);
}

export function fromTemplate(id) {
  return document.getElementById(id).content.firstElementChild.cloneNode(true);
}

export function focusIn(element) {
  element.querySelector("[data-focus]")?.focus({ preventScroll: true });
}

export function notify(text) {
  const notice = document.getElementById("notice");
  notice.textContent = text ?? "";
  notice.hidden = !text;
}

/** Shortcuts, by key. They keep out of the way of typing, dialogs and the browser's own. */
export function onKeys(actions, signal) {
  const listen = (event) => {
    const action = actions[event.key.toLowerCase()];
    const typing = event.target.closest("textarea, dialog, input:not([type])");
    const pressing = event.key === " " && event.target.closest("button, a, [type=checkbox]");
    if (!action || typing || pressing || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (!event.repeat) action();
  };
  document.addEventListener("keydown", listen, { signal });
}
