// Keeps the overview fresh, and filters and plays the grid of stimuli.

const REFRESH_MS = 3000;
const GIVE_UP_MS = 30000;
const TYPING_PAUSE_MS = 200;

/** A page or a part of one, whose text the server has escaped. Null if it does not come. */
async function fetched(address) {
  const html = await fetch(address, { signal: AbortSignal.timeout(GIVE_UP_MS) })
    .then((response) => (response.ok ? response.text() : null))
    .catch(() => null);
  document.getElementById("notice").hidden = html !== null;
  return html && new DOMParser().parseFromString(html, "text/html");
}

/** The card's tables stay scrolled and focused as they were. */
function replaceCard(card, fresh) {
  const tables = [...card.querySelectorAll(".scroll")];
  const places = tables.map((table) => [table.scrollLeft, table.scrollTop, table === document.activeElement]);
  card.replaceWith(fresh);
  fresh.querySelectorAll(".scroll").forEach((table, index) => {
    const [left, top, focused] = places[index] ?? [0, 0, false];
    table.scrollTo(left, top);
    if (focused) table.focus({ preventScroll: true });
  });
}

async function keepFresh(live) {
  for (;;) {
    await new Promise((resume) => setTimeout(resume, REFRESH_MS));
    const page = document.hidden ? null : await fetched(live.dataset.source);
    [...(page?.body.children ?? [])].forEach((fresh, index) => {
      if (!fresh.isEqualNode(live.children[index])) replaceCard(live.children[index], fresh);
    });
  }
}

function filterAsTyped(form) {
  let pause;
  async function show() {
    const query = `?${new URLSearchParams(new FormData(form))}`;
    history.replaceState(null, "", query);
    const page = await fetched(query);
    if (page && location.search === query) document.getElementById("stimuli").replaceWith(page.getElementById("stimuli"));
  }
  form.addEventListener("input", () => {
    clearTimeout(pause);
    pause = setTimeout(show, TYPING_PAUSE_MS);
  });
}

const sound = new Audio();
const release = () => document.querySelector("[aria-pressed=true]")?.setAttribute("aria-pressed", false);
sound.addEventListener("ended", release);

document.addEventListener("click", ({ target }) => {
  if (!target.dataset.audio) return;
  const wasPlaying = target.getAttribute("aria-pressed") === "true";
  release();
  if (wasPlaying) return sound.pause();
  target.setAttribute("aria-pressed", true);
  sound.src = target.dataset.audio;
  sound.play().catch(() => target.setAttribute("aria-pressed", false));
});

const [live, filters] = ["live", "filters"].map((id) => document.getElementById(id));
if (live) keepFresh(live);
if (filters) filterAsTyped(filters);
