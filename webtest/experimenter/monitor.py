"""What the experimenter sees while a study runs."""

import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import pandas as pd

from harness.analysis.answers import Answers
from harness.core.tidy import MACHINE
from harness.sessions.answering import Sessions
from harness.sessions.export import answer_table, study_facts
from harness.sessions.roster import roster

_NEWEST_LISTENERS = 200
_REST_PER_SECOND_OF_WORK = 10
"""Listeners share the processor with this page, so a large study is refreshed less often."""


@dataclass(frozen=True)
class Grid:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Snapshot:
    counts: dict[str, int]
    sections: dict[str, list[Grid]]


@dataclass
class Monitor:
    sessions: Sessions
    _latest: Snapshot | None = None
    _good_until: float = 0
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def snapshot(self) -> Snapshot:
        with self._lock:
            if self._latest is None or time.monotonic() > self._good_until:
                began = time.thread_time()
                self._latest = self._take()
                work_s = time.thread_time() - began
                self._good_until = time.monotonic() + _REST_PER_SECOND_OF_WORK * max(
                    0, work_s - 0.5
                )
            return self._latest

    def _take(self) -> Snapshot:
        store, file = self.sessions.store, self.sessions.scheduler.study.file
        answers = answer_table(store)
        listeners = roster(store, answers, file.screening)
        excluded = listeners["listener"][listeners["excluded"] != ""]
        answers = answers[answers["source"] != MACHINE]
        scored = answers[
            (answers["role"] == "test") & (answers["version"] == self.sessions.version)
        ]
        counts = {
            "Started": len(listeners),
            "Finished": int((listeners["status"] == "finished").sum()),
            "Excluded": len(excluded),
            "Withdrawn": int((listeners["status"] == "withdrawn").sum()),
            "Scored answers": len(scored),
        }
        sections = {
            "Scores so far": self._scores(answers) if len(scored) else [],
            "Coverage": list(self._coverage(scored[~scored["listener"].isin(excluded)])),
            "Listeners": [_listeners(listeners)] if len(listeners) else [],
        }
        return Snapshot(counts, sections)

    def _scores(self, answers: pd.DataFrame) -> list[Grid]:
        # Imported late, since the statistics take a second that serving need not wait for.
        from harness.analysis.scoring import score_answers
        from harness.report.tables import Tables

        file = self.sessions.scheduler.study.file
        facts = study_facts(self.sessions.store, file, self.sessions.version)
        results = score_answers(Answers(answers, facts, file.screening))
        first = (Tables(results, section).every()[0] for section in results.sections)
        return [Grid(table.title, table.columns, table.rows, table.notes) for table in first]

    def _coverage(self, scored: pd.DataFrame) -> Iterator[Grid]:
        """Every cell of the design, so that the empty ones show."""
        cell = ["test", "condition", "domain"]
        second = scored[[*cell, "other_system"]].rename(columns={"other_system": "system"})
        counts = pd.concat([scored[[*cell, "system"]], second]).value_counts().to_dict()
        for test in self.sessions.scheduler.study.tests:
            systems = list(dict.fromkeys(s for _, treatment in test.treatments for s in treatment))
            rows = [
                [
                    ", ".join(filter(None, (domain, condition))) or "all",
                    *(str(counts.get((test.id, condition, domain, s), 0)) for s in systems),
                ]
                for condition in test.conditions
                for domain in test.domains
            ]
            yield Grid(f"{test.id}: answers kept", ["Domain", *systems], rows)


def _listeners(listeners: pd.DataFrame) -> Grid:
    rows = [
        [
            *(str(one[name]) for name in ("listener", "participant", "status")),
            f"{one['answers']}/{one['trials']}",
            *(str(one[name]) for name in ("minutes", "excluded", "flagged")),
        ]
        for one in listeners[::-1].head(_NEWEST_LISTENERS).to_dict("records")
    ]
    header = ["Listener", "Participant", "Status", "Trials", "Minutes", "Excluded", "Flagged"]
    return Grid("Newest first", header, rows)
