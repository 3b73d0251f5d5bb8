// What the pointer does on the stage. A drag is shown as it goes, and is one edit when it ends.

import { settings } from "../dom.js";
import { editor } from "./editor.js";
import { PIXELS_PER_DB } from "./layout.js";
import { clamp, locate } from "./numbers.js";
import { contourOf, withNewPoint, withPhone, withPoint, withoutPoint } from "./phones.js";

const SLACK_PIXELS = 3;
const SHORTEST_MS = 10;

// Each is called at the press, and returns what to do as the pointer moves.
const DRAGS = {
  phone(layout, { index }) {
    editor.choose({ index, share: 0.5 });
    return () => {};
  },

  frame(layout, { x }) {
    const move = (dx) => editor.choose(locate(layout.edges, layout.ms(x + dx)));
    move(0);
    return move;
  },

  duration({ phones, pixelsPerMs }, { index }) {
    editor.choose({ index });
    return (dx) => {
      const ms = Math.max(Math.round(phones[index].duration_ms + dx / pixelsPerMs), SHORTEST_MS);
      editor.preview(withPhone(phones, index, { duration_ms: ms }));
    };
  },

  gain({ phones }, { index }) {
    editor.choose({ index });
    return (dx, dy) => {
      const db = Math.round(phones[index].gain_db - dy / PIXELS_PER_DB);
      editor.preview(withPhone(phones, index, { gain_db: clamp(db, settings.limits.gain_db) }));
    };
  },

  point(layout, { index, point }) {
    editor.choose({ index, point });
    return movingPoint(layout, layout.phones, { index, point });
  },

  newPoint(layout, { x, y }) {
    const [phones, place] = withNewPoint(layout.phones, layout.ms(x), layout.hz(y));
    editor.preview(phones, place);
    return movingPoint(layout, phones, place);
  },
};

/** A point goes anywhere between its neighbours, and keeps its time in a drag straight up. */
function movingPoint(layout, phones, { index, point }) {
  const contour = contourOf(phones);
  const at = contour.findIndex((other) => other.index === index && other.point === point);
  const room = [(contour[at - 1]?.ms ?? -Infinity) + 1, (contour[at + 1]?.ms ?? Infinity) - 1];
  const place = { index, point };
  return (dx, dy) => {
    const hz = layout.hz(layout.yOfHz(contour[at].hz) + dy);
    const ms = clamp(contour[at].ms + dx / layout.pixelsPerMs, room);
    if (Math.abs(dx) > 2 * SLACK_PIXELS && room[0] < room[1]) {
      editor.preview(...withNewPoint(withoutPoint(phones, place), ms, hz));
    } else {
      editor.preview(withPoint(phones, place, phones[index].f0[point][0], hz), place);
    }
  };
}

/** A finger drags only the chosen phone's handles. Elsewhere it scrolls, and a tap is a click. */
export function allowDragging(svg, currentLayout) {
  let byFinger = false;
  const isHeld = (shape) => shape.matches(".handle") && +shape.dataset.index === editor.chosen.index;

  function begin({ target, clientX, clientY }) {
    const { drag, index, point } = target.dataset;
    // First, so that a number being typed goes to the phone that it was meant for.
    document.activeElement.blur();
    const { left, top } = svg.getBoundingClientRect();
    const [x, y] = [clientX - left, clientY - top];
    return DRAGS[drag](currentLayout(), { index: +index, point: +point, x, y });
  }

  // Without a listener that may cancel touches, the browser would scroll before asking the shape.
  svg.addEventListener("touchstart", () => {}, { passive: false });
  svg.addEventListener("pointerdown", (press) => {
    byFinger = press.pointerType === "touch";
    if (!press.target.dataset.drag || press.button || !press.isPrimary) return;
    if (byFinger && !isHeld(press.target)) return;
    if (byFinger) keepFromScrolling(press);
    follow(svg, press, begin(press));
  });
  svg.addEventListener("click", (tap) => {
    if (!byFinger || !tap.target.dataset.drag) return;
    begin(tap);
    editor.edit(editor.phones);
  });
}

/** `touch-action` fails inside an SVG. A duration goes sideways, so a swipe up from it scrolls. */
function keepFromScrolling({ target, clientX, clientY }) {
  let isDrag = target.dataset.drag === "duration" ? null : true;
  const hold = (event) => {
    const [finger] = event.touches;
    if (event.type === "touchmove") isDrag ??= Math.abs(finger.clientX - clientX) > Math.abs(finger.clientY - clientY);
    if (isDrag && event.cancelable) event.preventDefault();
  };
  // On the shape itself, whose touches stop bubbling once a drawing has replaced it.
  for (const type of ["touchstart", "touchmove"]) target.addEventListener(type, hold, { passive: false });
}

function follow(svg, press, move) {
  const dragging = new AbortController();
  const on = (type, listener) => svg.addEventListener(type, listener, { signal: dragging.signal });
  let moved = false;
  svg.setPointerCapture(press.pointerId);
  on("pointermove", (event) => {
    const [dx, dy] = [event.clientX - press.clientX, event.clientY - press.clientY];
    moved ||= Math.hypot(dx, dy) > SLACK_PIXELS;
    if (moved && event.isPrimary) move(dx, dy);
  });
  on("pointerup", () => editor.edit(editor.phones));
  on("pointercancel", () => editor.preview(null));
  on("lostpointercapture", () => dragging.abort());
}
