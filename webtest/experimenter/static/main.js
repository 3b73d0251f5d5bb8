// Keeps the overview fresh, and plays the grid of stimuli.

const REFRESH_MS = 3000;

async function keepFresh(live) {
  for (let last; ; ) {
    await new Promise((resume) => setTimeout(resume, REFRESH_MS));
    if (document.hidden) continue;
    const fragment = await fetch(live.dataset.source)
      .then((response) => (response.ok ? response.text() : null))
      .catch(() => null);
    document.getElementById("notice").hidden = fragment !== null;
    // The server's template has escaped all text in it.
    if (fragment !== null && fragment !== last) live.innerHTML = last = fragment;
  }
}

const sound = new Audio();
const release = () => document.querySelector("[aria-pressed=true]")?.setAttribute("aria-pressed", false);
sound.addEventListener("ended", release);

document.addEventListener("click", ({ target }) => {
  if (!target.dataset.audio) return;
  release();
  target.setAttribute("aria-pressed", true);
  sound.src = target.dataset.audio;
  sound.play().catch(() => target.setAttribute("aria-pressed", false));
});

const live = document.getElementById("live");
if (live) keepFresh(live);
