"""The experimenter's pages: who has come, what they said, and every stimulus."""

from collections import defaultdict

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from harness.sessions.answering import Sessions
from harness.sessions.export import answer_table, current_factors, stored_answers, table_csv
from harness.sessions.roster import roster
from harness.stimuli.cache import StimulusFolder
from harness.store.database import NoAnswersError, is_closed, set_closed
from webtest.experimenter.monitor import Monitor
from webtest.listener.audio import wav_response

_REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def experimenter_pages(sessions: Sessions) -> Blueprint:
    pages, store, study = (
        Blueprint("experimenter", __name__),
        sessions.store,
        sessions.scheduler.study,
    )
    stimuli = sessions.scheduler.stimuli
    digests = {stimulus.digest for stimulus in stimuli.by_slot.values()}
    monitor = Monitor(sessions)

    @pages.context_processor
    def shared() -> dict[str, object]:
        return {"study": study, "version": sessions.version}

    @pages.get("/")
    def overview() -> str:
        closed, now = is_closed(store), monitor.snapshot()
        return render_template(
            "experimenter/overview.html", closed=closed, now=now, warnings=stimuli.warnings
        )

    @pages.get("/live")
    def live() -> str:
        return render_template("experimenter/live.html", now=monitor.snapshot())

    @pages.post("/closed")
    def close() -> ResponseReturnValue:
        set_closed(store, request.form["closed"] == "yes")
        return redirect(url_for(".overview"), 303)

    @pages.get("/stimuli")
    def grid() -> str:
        rows: dict[str, dict[tuple[str, str], dict[str, str]]] = defaultdict(dict)
        for (test, condition, system, item), stimulus in stimuli.by_slot.items():
            rows[test].setdefault((item, condition), {})[system] = stimulus.digest
        systems = {t: list({s: 0 for row in own.values() for s in row}) for t, own in rows.items()}
        texts = {t.id: {i.id: i.text for i in (*t.items, *t.training)} for t in study.tests}
        return render_template("experimenter/stimuli.html", rows=rows, systems=systems, texts=texts)

    @pages.get("/audio/<digest>.wav")
    def audio(digest: str) -> Response:
        if digest not in digests:
            abort(404)
        return wav_response(StimulusFolder.of_study(study.folder), digest)

    @pages.get("/answers.csv")
    def answers_csv() -> Response:
        return _download(
            table_csv(answer_table(store, factors=current_factors(study.file, study.folder)))
        )

    @pages.get("/participants.csv")
    def participants_csv() -> Response:
        return _download(table_csv(roster(store, answer_table(store), study.file.screening)))

    @pages.get("/report.html")
    def report() -> ResponseReturnValue:
        from harness.analysis.answers import NothingToScoreError
        from harness.analysis.scoring import score_answers
        from harness.report.page import html_report  # Slow to import.

        try:
            results = score_answers(stored_answers(store, study.file, study.folder))
        except (NoAnswersError, NothingToScoreError):
            return redirect(url_for(".overview"))
        return html_report(results), {"Content-Security-Policy": _REPORT_POLICY}

    return pages


def _download(text: str) -> Response:
    return Response(text, mimetype="text/csv", headers={"Content-Disposition": "attachment"})
