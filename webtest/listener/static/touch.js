// Telling a press that is meant from a scroll, or from the second half of a double tap.
//
// No press on an enabled control is ever ignored. Instead, nothing that can be pressed appears
// under a finger until a double tap would be over.

const DOUBLE_TAP_MS = 500;
const SLACK_PIXELS = 8;
const STRAY_PIXELS = 60;
const THUMB_PIXELS = 16;

let lastPress = null;
addEventListener("pointerup", (event) => (lastPress = { at: performance.now(), by: event.pointerType }), true);
addEventListener("keydown", () => (lastPress = null), true);

/** Resolves when the last press can no longer become a double one. After a key, at once. */
export async function settled({ touchOnly = false } = {}) {
  if (!lastPress || (touchOnly && lastPress.by === "mouse")) return;
  const wait = lastPress.at + DOUBLE_TAP_MS - performance.now();
  if (wait > 0) await new Promise((resolve) => setTimeout(resolve, wait));
}

/**
 * Calls `onSet` when a range input is set on purpose, and `onMove` whenever its thumb moves.
 *
 * Browsers move the thumb to a finger as it lands, before they know that it is scrolling. So
 * what the browser does under a finger is undone, and only a tap or a sideways drag counts.
 */
export function guardSlider(input, onSet, onMove = () => {}) {
  let finger = null;
  let byFinger = false;
  const on = (type, listener) => input.addEventListener(type, listener, { passive: false });

  function valueAt(x) {
    const { left, width } = input.getBoundingClientRect();
    const share = (x - left - THUMB_PIXELS / 2) / (width - THUMB_PIXELS);
    return Number(input.min) + share * (input.max - input.min);
  }

  function hold(value, sliding) {
    input.value = value;
    Object.assign(finger, { value: input.value, sliding });
    onMove(sliding);
  }

  on("pointerdown", ({ pointerType, clientX: x, clientY: y }) => {
    byFinger = pointerType !== "mouse";
    finger = byFinger ? { x, y, before: input.value, value: input.value, tapping: true } : null;
  });
  // A touch that only stops a moving page is the one that cannot be cancelled.
  on("touchstart", ({ cancelable }) => finger && (finger.tapping = cancelable));
  on("pointermove", ({ clientX, clientY }) => {
    if (!finger || finger.scrolling) return;
    const [dx, dy] = [Math.abs(clientX - finger.x), Math.abs(clientY - finger.y)];
    const sideways = finger.sliding || (dx > SLACK_PIXELS && dx > 2 * dy);
    finger.tapping &&= Math.max(dx, dy) <= SLACK_PIXELS;
    if (sideways && dy < STRAY_PIXELS) hold(valueAt(clientX), true);
    else hold(finger.before, false);
  });
  on("pointercancel", () => {
    if (!finger) return;
    finger.scrolling = true;
    hold(finger.before, false);
  });
  on("pointerup", () => {
    if (finger?.tapping) hold(valueAt(finger.x), true);
    if (finger?.sliding) onSet();
    finger = null;
  });
  // A scroll cancels the pointer, but its touches go on reaching the slider.
  for (const type of ["touchend", "touchcancel", "keydown"]) on(type, () => (finger = null));
  on("input", () => (finger ? (input.value = finger.value) : onSet()));
  // A slider that is meant to stay where it is sends no input.
  on("click", () => byFinger || onSet());
}
