"""How soon the simulator plays an edit, in Chromium: `python -m benchmarks.simulator`."""

import os
import shutil
import statistics
import subprocess
import sys
from collections.abc import Callable

from playwright.sync_api import Page, sync_playwright

from benchmarks.page import table, write_section
from benchmarks.processes import ESCUCHA
from synth.methods import METHODS
from synth.progress import track

TARGET_MS = 200
# Out and not quite back, so that the server's cache never has the answer.
MOVES = (
    ("duration", 20, 0),
    ("point", 0, -12),
    ("gain", 0, -8),
    ("duration", -17, 0),
    ("point", 0, 12),
    ("gain", 0, 8),
)
TEXTS = (
    "El tren de la mañana llega a la estación a las nueve y cuarto.",
    "El tren de la mañana llega a la estación a las nueve y cuarto. Si viene con retraso, "
    "esperaremos en la cafetería de la plaza, junto al mercado. ¿Quieres que compre los billetes?",
)
# From the event that ends an edit to the moment for which the first sample is scheduled.
_STOPWATCH = """
let edited;
addEventListener("pointerup", (event) => (edited = event.timeStamp), true);
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when, offset) {
  start.call(this, when, offset);
  window.report?.(performance.now() - edited + 1000 * Math.max(when - this.context.currentTime, 0));
};
"""
_ARM = """() => {
  window.delay = new Promise((resolve, reject) => {
    window.report = resolve;
    setTimeout(reject, 30000, new Error("Nothing was played."));
  });
}"""
_METHOD = f"""\
The installed command serves on loopback to headless Chromium on the same machine. An edit is a drag
of one phone's duration, F0 or gain, in turn, to a value not heard before. The clock runs from the
release of the mouse to the time for which the first sample is scheduled. That takes in the request,
the synthesis of the whole text and the decoding, and leaves out the sound card's own delay. Each
cell is the median and the worst of {len(MOVES)} edits, in ms. The target is {TARGET_MS} ms."""


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("Install Chromium.")
    command = [str(ESCUCHA), "simulator", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            assert server.stdout
            columns = _measure(chromium, server.stdout.readline().split()[-1])
        finally:
            server.terminate()
    rows = [
        [f"`{method}`", *(_cell(column[method]) for column in columns.values())]
        for method in METHODS
    ]
    results = table(["Method", *columns], rows)
    load = f"The machine's load average was {os.getloadavg()[1]:.1f}."
    title = "From an edit to its sound, in the simulator"
    write_section("speed", title, "python -m benchmarks.simulator", _METHOD, results, load)


def _measure(chromium: str, url: str) -> dict[str, dict[str, list[float]]]:
    columns = {}
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.add_init_script(_STOPWATCH)
        page.goto(url)
        page.wait_for_selector("path.envelope")
        for text in TEXTS:
            page.fill("[name=text]", text)
            _settle(page, lambda: page.press("[name=text]", "Enter"))
            seconds = float(page.get_attribute("[name=time]", "max") or 0) / 1000
            title = f"{seconds:.0f} s of speech"
            columns[title] = {name: _edits(page, name) for name in track(METHODS, title)}
    return columns


def _edits(page: Page, method: str) -> list[float]:
    _settle(page, lambda: page.get_by_label("Method A").select_option(method))
    return [_drag(page, *move) for move in MOVES]


def _settle(page: Page, action: Callable[[], object]) -> None:
    """Wait for the sound that an action starts, and stop it before the stage scrolls after it."""
    page.evaluate(_ARM)
    action()
    page.evaluate("delay.then(() => document.querySelector('#play').click())")
    page.evaluate("document.querySelector('#stage').scrollLeft = 0")


def _drag(page: Page, kind: str, dx: int, dy: int) -> float:
    page.wait_for_timeout(400)
    x, y = page.evaluate(
        """kind => {
          const { index } = document.querySelectorAll("[data-drag=point]")[2].dataset;
          const shape = document.querySelector(`[data-drag=${kind}][data-index="${index}"]`);
          const box = shape.getBoundingClientRect();
          return [box.x + box.width / 2, box.y + box.height / 2];
        }""",
        kind,
    )
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + dx, y + dy, steps=3)
    page.evaluate(_ARM)
    page.mouse.up()
    return float(page.evaluate("delay"))


def _cell(delays_ms: list[float]) -> str:
    return f"{statistics.median(delays_ms):.0f}, {max(delays_ms):.0f}"


if __name__ == "__main__":
    main()
