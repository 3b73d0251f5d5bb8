"""How long a researcher and a listener wait: start-up, rendering, and the next trial."""

import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from benchmarks.page import table, write_section
from benchmarks.processes import ESCUCHA
from harness.protocols.nonsense import nonsense_sentences
from harness.sheets import csv_text
from tests.browser.driving import Mouse

SENTENCES = 1500
TRIALS = 20
# From a click on an option until the next trial's form stands there with its audio decoded.
STOPWATCH = """
window.waits = [];
addEventListener("click", ({target}) => {
  if (target.closest(".option")) window.clicked = performance.now();
}, true);
new MutationObserver(() => {
  if (window.clicked) waits.push(performance.now() - clicked);
  window.clicked = null;
}).observe(document, {subtree: true, attributeFilter: ["data-trial"]});
"""


def seconds(command: Sequence[object]) -> float:
    began = time.perf_counter()
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    return time.perf_counter() - began


@contextmanager
def demo(folder: Path) -> Iterator[tuple[str, float]]:
    """Its address, and the time until it printed that."""
    began, command = time.perf_counter(), [ESCUCHA, "demo", folder, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            assert server.stdout
            address = re.findall(r"http://\S+", server.stdout.readline().decode())[0]
            yield address, time.perf_counter() - began
        finally:
            server.kill()


def next_trial_ms(address: str) -> list[float]:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.add_init_script(STOPWATCH)
        listener = Mouse(page)
        listener.begin(address)
        listener.take(TRIALS)
        listener.reach_trial()
        return list(page.evaluate("waits"))


def render_seconds(folder: Path, jobs: int) -> float:
    folder.mkdir()
    rows = [(number, text) for number, (_, text) in enumerate(nonsense_sentences(SENTENCES, 1))]
    (folder / "items.csv").write_text(csv_text(["id", "text"], rows), "utf-8")
    (folder / "study.yaml").write_text(
        "title: Speed\nsystems: {lpc: {method: residual-lpc}, psola: {method: td-psola}}\n"
        "tests: [{id: quality, protocol: mos, items: items.csv}]\n"
    )
    return seconds([ESCUCHA, "render", folder, "--jobs", jobs])


def main() -> None:
    with TemporaryDirectory() as name:
        scratch = Path(name)
        os.environ |= {"ESCUCHA_CACHE": f"{name}/cache", "NUMBA_CACHE_DIR": f"{name}/numba"}
        with demo(scratch / "demo") as (_, first):
            pass
        with demo(scratch / "demo") as (address, later):
            waits = next_trial_ms(address)
        one, two = (render_seconds(scratch / str(jobs), jobs) for jobs in (1, 2))
        with ThreadPoolExecutor() as pool:
            both = max(pool.map(render_seconds, [scratch / "a", scratch / "b"], [1, 1]))
    helps = median(seconds([ESCUCHA, "--help"]) for _ in range(9))
    bare = median(seconds([sys.executable, "-c", "pass"]) for _ in range(9))
    rows = [
        ["The first `demo` serves: download, compilation, voice and stimuli", f"{first:.0f} s"],
        ["A later `demo` serves", f"{later:.1f} s"],
        ["`escucha --help`, median of 9", f"{helps:.2f} s (Python alone: {bare:.2f} s)"],
        [
            f"In Chromium, from an answer until the next trial is ready, {len(waits)} trials",
            f"median {median(waits):.0f} ms, slowest {max(waits):.0f} ms",
        ],
        [f"`render` of {2 * SENTENCES} sentences, one job", f"{one:.1f} s"],
        ["The same with `--jobs 2`", f"{two:.1f} s ({one / two:.2f} times as fast)"],
        [
            "The most that these cores give: two separate one-job runs at once",
            f"{both:.1f} s ({2 * one / both:.2f} times the work in a second)",
        ],
    ]
    note = "Wall-clock times, after installation. The download came from a nearby package mirror."
    write_section(
        "speed",
        "Waiting times",
        "python -m benchmarks.waiting",
        note,
        table(["What", "Time"], rows),
    )


if __name__ == "__main__":
    main()
