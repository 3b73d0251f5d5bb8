"""The listener's page and its API. Nothing sent from here tells a system or a right answer."""

import logging
from collections.abc import Mapping
from math import ceil
from typing import Any, Protocol

from flask import Blueprint, Response, jsonify, render_template, request, url_for
from flask.typing import ResponseReturnValue
from pydantic_core import to_jsonable_python

from harness.core.form import InvalidResponseError
from harness.core.trial import Trial
from harness.design.schedule import Scheduler
from harness.forms.sliders import SLIDER_HEARING_S
from harness.forms.text import LONGEST_TEXT
from harness.sessions.admission import LAB_PARAMETER, Applicant, RefusedError, read_applicant
from harness.sessions.answering import ConflictError, Progress, UnknownSessionError
from harness.stimuli.cache import StimulusFolder
from harness.store.database import StoreError
from harness.study.schema import Recruitment
from webtest.guards import RateLimit, failure, json_body

NEW_SESSIONS_PER_MINUTE = 1200
_CLIENT_MEASURES = ("page_ms", "plays")

_log = logging.getLogger(__name__)


class Sittings(Protocol):
    """The stored sessions, or the preview that stands in for them."""

    def start(self, applicant: Applicant) -> tuple[str, bool]: ...
    def progress(self, token: str) -> Progress: ...
    def trial(self, token: str, position: int) -> Trial: ...
    def answer(
        self, token: str, position: int, response: object, client: Mapping[str, float]
    ) -> None: ...
    def withdraw(self, token: str) -> None: ...


def listener_pages(name: str, sittings: Sittings, scheduler: Scheduler, *, lab: bool) -> Blueprint:
    pages, file = Blueprint(name, __name__), scheduler.study.file
    folder = StimulusFolder.of_study(scheduler.study.folder)
    needs_participant = name == "listener" and (lab or file.recruitment.participant_required)
    starts = RateLimit(NEW_SESSIONS_PER_MINUTE)

    @pages.get("/")
    def page() -> str:
        return _page(scheduler, lab=lab, preview=name == "preview")

    @pages.get("/volume.wav")
    def volume() -> Response:
        assert scheduler.stimuli.volume_sample
        return wav_response(folder, scheduler.stimuli.volume_sample.digest)

    @pages.post("/api/sessions")
    def start() -> ResponseReturnValue:
        body = json_body()
        if body.get("consent") is not True:
            raise InvalidResponseError("A session needs `consent` to be true.")
        applicant = read_applicant(file, body.get("answers", {}), request.args)
        if needs_participant and not applicant.participant:
            raise RefusedError("participant_missing")
        if not starts.allows():
            return failure("Too many new sessions. Try again in a minute.", 429, reason="busy")
        token, is_new = sittings.start(applicant)
        return jsonify(session=token), 201 if is_new else 200

    @pages.get("/api/sessions/<token>/next")
    def next_trial(token: str) -> Response:
        progress = sittings.progress(token)
        reply = _trial(token, progress) if progress.coming else _end(progress, file.recruitment)
        return jsonify(reply)

    @pages.get("/api/sessions/<token>/audio/<int:trial>/<int:clip>.wav")
    def audio(token: str, trial: int, clip: int) -> Response:
        clips = sittings.trial(token, trial).clips
        if clip >= len(clips):
            raise UnknownSessionError
        return wav_response(folder, clips[clip].digest)

    @pages.post("/api/sessions/<token>/answers")
    def answer(token: str) -> Response:
        body = json_body()
        if type(trial := body.get("trial")) is not int:
            raise InvalidResponseError("`trial` must be the number that `next` gave.")
        sittings.answer(token, trial, body.get("response"), _client_measures(body))
        return jsonify(stored=True)

    @pages.delete("/api/sessions/<token>")
    def withdraw(token: str) -> Response:
        sittings.withdraw(token)
        return jsonify(withdrawn=True)

    _explain_errors(pages)
    return pages


def wav_response(folder: StimulusFolder, digest: str) -> Response:
    """With no name, date or ETag, which would tell that two clips are the same file."""
    content = folder.path(digest).read_bytes()
    response = Response(content, mimetype="audio/wav")
    if request.range and len(request.range.ranges) == 1:
        response.make_conditional(request, accept_ranges=True, complete_length=len(content))
    return response


def _explain_errors(pages: Blueprint) -> None:
    @pages.errorhandler(UnknownSessionError)
    def unknown(error: UnknownSessionError) -> ResponseReturnValue:
        return failure(str(error), 404)

    @pages.errorhandler(ConflictError)
    def conflict(error: ConflictError) -> ResponseReturnValue:
        return failure(str(error), 409)

    @pages.errorhandler(RefusedError)
    def refused(error: RefusedError) -> ResponseReturnValue:
        status = {"already_took_part": 409, "participant_missing": 422}.get(error.reason, 403)
        return failure(str(error), status, reason=error.reason)

    @pages.errorhandler(StoreError)
    def unavailable(error: StoreError) -> ResponseReturnValue:
        _log.warning(str(error))
        return failure("The store cannot be used just now. Send this again.", 503)


def _page(scheduler: Scheduler, *, lab: bool, preview: bool) -> str:
    file, phrases = scheduler.study.file, scheduler.phrases
    settings = {
        "phrases": phrases,
        "participantParameter": file.recruitment.participant_parameter,
        "labParameter": LAB_PARAMETER,
        "hearingSeconds": SLIDER_HEARING_S,
        "preview": preview,
    }
    return render_template(
        "listener.html",
        language=file.language,
        say=phrases,
        duration=phrases["duration"].replace("{minutes}", str(ceil(scheduler.minutes - 0.5) or 1)),
        questions=[(question, question.form(phrases["skip"])) for question in file.questions],
        longest_text=LONGEST_TEXT,
        settings=settings,
        lab=lab,
    )


def _trial(token: str, progress: Progress) -> dict[str, Any]:
    def urls(trial: Trial, position: int) -> list[str]:
        clips = range(len(trial.clips))
        return [url_for(".audio", token=token, trial=position, clip=clip) for clip in clips]

    (trial, *following), position = progress.coming, progress.done + 1
    return {
        "done": False,
        "trial": position,
        "form": to_jsonable_python(trial.question.form),
        "question": trial.question.text,
        "instructions": trial.instructions,
        "training": trial.role == "training",
        "break": trial.pause,
        "plays": trial.plays,
        "audio": urls(trial, position),
        "labels": [clip.label for clip in trial.clips],
        "preload": [url for one in following for url in urls(one, position + 1)],
        "progress": {"done": progress.done, "total": progress.total},
    }


def _end(progress: Progress, recruitment: Recruitment) -> dict[str, Any]:
    code, url = {
        "finished": (recruitment.completion_code, recruitment.completion_url),
        "screened_out": (recruitment.screened_out_code, recruitment.screened_out_url),
    }.get(progress.state, (None, None))
    early = {"ended": progress.state} if progress.state != "finished" else {}
    completion = {"completion": {"code": code, "url": url}} if code or url else {}
    return {"done": True, **early, **completion}


def _client_measures(body: Mapping[str, Any]) -> dict[str, float]:
    """What the page measured. It is only a help, so anything odd is dropped, not refused."""
    given = {name: body.get(name) for name in _CLIENT_MEASURES}
    return {
        name: value
        for name, value in given.items()
        if isinstance(value, int | float) and 0 <= value < 1e12
    }
