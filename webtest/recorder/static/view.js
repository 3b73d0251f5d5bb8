// Shows the script, the chosen line and the level.

import { fromTemplate, settings } from "../dom.js";

const FLOOR_DB = -60;
const FALL_DB = 1.5; // each time that the meter is drawn

export const $ = (id) => document.getElementById(id);
const { lines } = settings;
const rows = lines.map(() => fromTemplate("line").firstElementChild);
let highestDb = FLOOR_DB;

export function listLines(choose) {
  rows.forEach((row, index) => {
    row.lastElementChild.textContent = lines[index].text;
    row.addEventListener("click", () => choose(index));
    $("lines").append(row.parentElement);
    markRow(index);
  });
}

function markRow(index) {
  const doubtful = Object.keys(lines[index].warnings).length > 0;
  const mark = rows[index].firstElementChild;
  mark.textContent = doubtful ? "check" : lines[index].done ? "done" : "";
  mark.classList.toggle("doubtful", doubtful);
}

/** `phase` is "ready", "recording", "saving" or "unsaved". */
export function showLine(index, phase) {
  const { name, text, done, seconds, warnings } = lines[index];
  const busy = phase === "recording" || phase === "saving";
  const states = { recording: "Recording", saving: "Saving", unsaved: "Not saved" };
  $("place").textContent = `${index + 1} of ${lines.length} · ${name}`;
  $("text").textContent = text;
  $("state").textContent = states[phase] ?? (done ? `Saved, ${seconds.toFixed(1)} s` : "To record");
  $("booth").classList.toggle("recording", phase === "recording");
  $("record").textContent = phase === "recording" ? "Stop" : seconds ? "Retake" : "Record";
  $("save").hidden = phase !== "unsaved";
  $("play").setAttribute("aria-disabled", busy || !seconds);
  $("previous").setAttribute("aria-disabled", phase !== "ready" || index === 0);
  $("next").setAttribute("aria-disabled", phase !== "ready" || index === lines.length - 1);
  $("device").disabled = busy;
  $("warnings").replaceChildren(
    ...Object.values(busy ? {} : warnings).map((textContent) =>
      Object.assign(document.createElement("li"), { textContent }),
    ),
  );
  $("progress").textContent = `${lines.filter((line) => line.done).length} of ${lines.length} recorded`;
  $("lines").querySelector("[aria-current]")?.removeAttribute("aria-current");
  rows[index].setAttribute("aria-current", true);
  $("lines").scrollTop = rows[index].offsetTop - $("lines").clientHeight / 2;
  markRow(index);
  if (phase === "recording") highestDb = FLOOR_DB;
}

/** The meter falls slowly, and the number holds the highest peak since the last take began. */
export function showLevel(peak) {
  const db = 20 * Math.log10(peak);
  highestDb = Math.max(highestDb, db);
  $("level").value = Math.max(db, $("level").value - FALL_DB);
  $("peak").textContent = `Peak ${highestDb.toFixed(0).replace("-", "−")} dB`;
}
