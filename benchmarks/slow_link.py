"""A large MUSHRA trial on a slow link: how soon it plays, and how many bytes it takes."""

import shutil
import socket
import socketserver
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from threading import Lock, Thread
from typing import Any

import numpy as np
import soundfile
from playwright.sync_api import Browser, sync_playwright
from scipy.signal import resample_poly

from benchmarks.page import SHARED, table, write_section
from tests.browser.driving import resume
from tests.studies import DIRECT, Server, make_study, one_test, save, serving

CODECS = SHARED / "data/listening/codec-mushra/audio"
RATE, SECONDS, SYSTEMS, RUNS = 48000, 10, 12, 3
BITS_PER_S, ROUND_TRIP_S = 10e6, 0.04
METHOD = f"""\
A MUSHRA trial of {SYSTEMS} systems, with its reference and anchors, in {SECONDS} s stereo clips at
48 kHz, and another like it to follow. The speech is that of `codec-mushra`, raised from 24 kHz,
with different sentences in each channel. A relay holds Chromium to 10 Mbit/s and 40 ms.

The page is opened with an empty cache, and the last two times run from when it asks for the trial.
They are the median and range of {RUNS} runs."""
# Presses the reference as soon as it can be, and notes when its sound starts.
STOPWATCH = """
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (...given) {
  window.playing ??= performance.now();
  start.apply(this, given);
};
setInterval(() => {
  if (!window.playing) document.querySelector("[data-reference]:enabled")?.click();
  const waiting = document.querySelector(".slider button:disabled");
  if (document.querySelector(".slider") && !waiting) window.whole ??= performance.now();
}, 20);
"""
TIMES = """[
  performance.getEntriesByType("resource").find(({name}) => name.endsWith("/next")).startTime,
  playing,
  whole,
]"""


class Link(socketserver.ThreadingTCPServer):
    """A relay to a port on loopback. All its connections share one slow line."""

    daemon_threads = True

    def __init__(self, port: int) -> None:
        super().__init__(("127.0.0.1", 0), socketserver.BaseRequestHandler)
        self.url = f"http://127.0.0.1:{self.server_address[1]}/"
        self._port, self._line, self._free_at = port, Lock(), 0.0
        Thread(target=self.serve_forever, daemon=True).start()

    def server_close(self) -> None:
        self.shutdown()
        super().server_close()

    def finish_request(self, request: Any, client_address: object) -> None:
        with socket.create_connection(("127.0.0.1", self._port)) as server, suppress(OSError):
            for end in request, server:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            Thread(target=self._download, args=(server, request), daemon=True).start()
            while data := request.recv(65536):
                time.sleep(ROUND_TRIP_S)
                server.sendall(data)

    def _download(self, server: socket.socket, browser: socket.socket) -> None:
        with suppress(OSError):
            while data := server.recv(65536):
                with self._line:
                    start = max(self._free_at, time.monotonic())
                    self._free_at = arrival = start + 8 * len(data) / BITS_PER_S
                time.sleep(max(0, arrival - time.monotonic()))
                browser.sendall(data)


def large_trial(folder: Path) -> Path:
    """Each channel has sentences of its own, which is the hard case for FLAC."""
    names = [f"s{number}" for number in range(SYSTEMS)]
    test = one_test("mushra", training=0, reference=names[0])
    make_study(folder, [test], systems=names, items=2)
    codecs = sorted(CODECS.iterdir(), key=lambda codec: (codec.name != "ref", codec))
    for number, name in enumerate(names):
        files = sorted(codecs[number % len(codecs)].glob("*.flac"))
        speech = resample_poly(np.concatenate([soundfile.read(file)[0] for file in files]), 2, 1)
        for item in range(2):
            turned = np.roll(speech, RATE * (item + 2 * (number // len(codecs))))
            channels = np.resize(turned, (2, RATE * SECONDS)).T
            save(folder / "audio" / name / f"i{item}.wav", 0.5 * channels, RATE)
    return folder


def codecs_as_they_are(folder: Path) -> Path:
    names = [codec.name for codec in sorted(CODECS.iterdir())]
    make_study(folder, [one_test("mushra", training=0, reference="ref")], systems=names, items=8)
    for name in names:
        for item, file in enumerate(sorted((CODECS / name).glob("*.flac"))):
            save(folder / "audio" / name / f"i{item}.wav", *soundfile.read(file))
    return folder


def waits_s(browser: Browser, server: Server) -> tuple[float, float, float]:
    """Until the page asks for the trial; then until the reference plays, and until all can."""
    with Link(server.port) as link, browser.new_context() as context:
        page = context.new_page()
        page.add_init_script(STOPWATCH)
        resume(page, link, server.listener())
        while not page.evaluate("window.playing && window.whole"):
            time.sleep(0.5)
        asked, playing, whole = page.evaluate(TIMES)
        return asked / 1000, (playing - asked) / 1000, (whole - asked) / 1000


def summary(times_s: Sequence[float]) -> str:
    spread = f" ({min(times_s):.1f} to {max(times_s):.1f})" if len(times_s) > 1 else ""
    return f"{median(times_s):.1f} s{spread}"


def megabytes(server: Server, trials: int) -> list[float]:
    """As WAV, and as the page gets them."""
    listener, sizes = server.listener(), [0.0, 0.0]
    for trial in listener.take(trials):
        for place, field in enumerate(("audio", "compressed_audio")):
            for path in trial[field]:
                with DIRECT.open(server.url.rstrip("/") + path) as reply:
                    sizes[place] += len(reply.read()) / 1e6
    return sizes


def main() -> None:
    sizes = {}
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        with serving("serve", large_trial(Path(scratch, "large"))) as server:
            runs = [waits_s(browser, server) for _ in range(RUNS)]
            waits = [summary(times_s) for times_s in zip(*runs, strict=True)]
            sizes["That trial"] = megabytes(server, 1)
        with serving("serve", codecs_as_they_are(Path(scratch, "codecs"))) as server:
            sizes["Eight trials of those codecs as recorded, 24 kHz mono"] = megabytes(server, 8)
    write_section(
        "speed",
        "Audio on a slow link",
        "python -m benchmarks.slow_link",
        METHOD,
        table(["The page opens", "The reference plays", "Every version can"], [waits]),
        "The page fetches FLAC, whose sizes include the padding that keeps them blind.",
        table(
            ["Audio", "WAV", "FLAC", "Share"],
            (
                [name, f"{wav:.1f} MB", f"{flac:.1f} MB", f"{flac / wav:.0%}"]
                for name, (wav, flac) in sizes.items()
            ),
        ),
    )


if __name__ == "__main__":
    main()
