"""The recorder's application: one page, and a take to get or put for each line."""

from typing import Any

import numpy as np
from flask import Flask, Response, abort, render_template, request, send_file

from harness.speech.scripts import Line
from synth.audio import Audio
from synth.errors import EscuchaError
from synth.voice.corpus import LONGEST_RECORDING_S
from synth.voice.manifest import LOWEST_RATE
from webtest.guards import guarded_app
from webtest.recorder.takes import Takes

_HIGHEST_RATE = 192_000
_SAMPLE = np.dtype("<f4")


def recorder_site(takes: Takes) -> Flask:
    app = guarded_app("recorder")
    app.config["MAX_CONTENT_LENGTH"] = round(LONGEST_RECORDING_S * _HIGHEST_RATE * _SAMPLE.itemsize)
    # It writes files and has no password, so no other site may reach it under a name of its own.
    app.config["TRUSTED_HOSTS"] = ["127.0.0.1", "localhost"]
    by_name = {line.name: line for line in takes.lines}

    def line_of(name: str) -> Line:
        return by_name.get(name) or abort(404, f"The script has no line '{name}'. Reload the page.")

    @app.get("/")
    def page() -> str:
        lines = [takes.status(line) for line in takes.lines]
        settings = {"lines": lines, "longest_s": LONGEST_RECORDING_S}
        return render_template("recorder.html", settings=settings, folder=takes.folder)

    @app.get("/takes/<name>")
    def take(name: str) -> Response:
        path = takes.sound_path(line_of(name))
        return send_file(path) if path.is_file() else abort(404, f"'{name}' has no take yet.")

    @app.put("/takes/<name>")
    def keep(name: str) -> dict[str, Any]:
        """The body is the samples, as 32-bit floats."""
        line, rate, body = line_of(name), request.args.get("rate", 0, int), request.get_data()
        if request.args.get("text") != line.text:
            abort(409, "The script has changed since this page was loaded. Reload the page.")
        if not LOWEST_RATE <= rate <= _HIGHEST_RATE or len(body) % _SAMPLE.itemsize:
            raise EscuchaError(
                f"A take is 32-bit samples, at a rate from {LOWEST_RATE} to {_HIGHEST_RATE} Hz."
            )
        takes.keep(line, Audio(np.frombuffer(body, _SAMPLE), rate))
        return takes.status(line)

    return app
