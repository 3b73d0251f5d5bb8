"""The simulator's application: one page, and routes that are functions of what they are sent."""

from typing import Any

from flask import Flask, render_template, request

from synth.methods import METHODS
from synth.pho import decode_pho, read_pho, symbol_sets, write_pho
from synth.progress import track
from synth.voice.library import load_voice
from webtest.guards import guarded_app
from webtest.simulator.bodies import Inspection, Saving, Saying, Text, sent
from webtest.simulator.description import describe, example_text
from webtest.simulator.drafts import Origin, collected_warnings, draft_of, units_for, within_limits
from webtest.simulator.takes import Take, take_of


def simulator_site(voice: str) -> Flask:
    app, settings = guarded_app("simulator"), describe(voice)

    @app.get("/")
    def page() -> str:
        return render_template("simulator.html", settings=settings, symbol_sets=symbol_sets())

    @app.post("/api/draft/text")
    def draft_from_text() -> dict[str, Any]:
        with collected_warnings() as warnings:
            return _draft(Origin("text", sent(Text).text), voice, warnings)

    @app.post("/api/draft/pho")
    def draft_from_file() -> dict[str, Any]:
        name, symbols = request.args.get("name", "the file")[:80], request.args.get("symbols")
        with collected_warnings() as warnings:
            target = read_pho(decode_pho(request.get_data()), symbols or None, name=name)
            return _draft(Origin("pho", write_pho(within_limits(target))), voice, warnings)

    @app.post("/api/pho")
    def pho() -> dict[str, str]:
        saving = sent(Saving)
        target = saving.applied_to(draft_of(saving.origin, voice))
        return {"pho": write_pho(target, saving.symbols or None)}

    @app.post("/api/sound")
    def sound() -> dict[str, Any]:
        return _take(sent(Saying), voice).sound()

    @app.post("/api/picture")
    def picture() -> dict[str, Any]:
        return _take(sent(Saying), voice).picture()

    @app.post("/api/frame")
    def frame() -> dict[str, Any]:
        inspection = sent(Inspection)
        return _take(inspection, voice).frame(inspection.time_s, inspection.order)

    return app


def warm_up(voice: str) -> None:
    """Load or compile every inner loop now, so that no first edit has to wait for one."""
    draft = draft_of(Origin("text", example_text(load_voice(voice).manifest)), voice)
    for name in track(list(METHODS), "Preparing the methods"):
        take = take_of(draft.target, draft.units, name, METHODS[name].options())
    take.picture()
    take.frame(0, order=18)


def _draft(origin: Origin, voice: str, warnings: list[str]) -> dict[str, Any]:
    draft = draft_of(origin, voice)
    phones = [
        {
            "symbol": phone.symbol,
            "stressed": phone.context.stressed,
            "duration_ms": phone.duration_ms,
            "f0": phone.f0,
            "gain_db": phone.gain_db,
        }
        for phone in draft.target.phones
    ]
    return {"origin": origin, "phones": phones, "words": draft.words, "warnings": warnings}


def _take(saying: Saying, voice: str) -> Take:
    options, draft = saying.method_options(), draft_of(saying.origin, voice)
    target = saying.applied_to(draft)
    return take_of(target, units_for(draft, target), saying.method, options)
