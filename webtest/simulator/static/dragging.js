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

export function allowDragging(svg, currentLayout) {
  // A finger on a handle drags it, and elsewhere scrolls. `touch-action` fails inside an SVG.
  const hold = (touch) => touch.target.matches(".handle") && touch.preventDefault();
  svg.addEventListener("touchstart", hold, { passive: false });
  svg.addEventListener("pointerdown", (press) => {
    const { drag, index, point } = press.target.dataset;
    if (!drag || press.button || !press.isPrimary) return;
    // First, so that a number being typed goes to the phone that it was meant for.
    document.activeElement.blur();
    const { left, top } = svg.getBoundingClientRect();
    const [x, y] = [press.clientX - left, press.clientY - top];
    follow(svg, press, DRAGS[drag](currentLayout(), { index: +index, point: +point, x, y }));
  });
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
