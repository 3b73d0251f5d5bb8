"""The slow work behind the experimenter's pages: estimates, coverage and downloads."""

import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

import pandas as pd
import sqlalchemy as sa
from pandas.api.types import is_numeric_dtype

from harness.analysis.answers import Answers, NothingToScoreError, completed
from harness.analysis.screening import Verdict, screen
from harness.sessions.answering import Sessions
from harness.sessions.archive import write_archive
from harness.sessions.export import (
    answer_table,
    current_factors,
    listener_id,
    stored_answers,
    study_facts,
    table_csv,
)
from harness.sessions.looks import finished, take_look
from harness.sessions.roster import roster
from harness.store import tables
from harness.store.database import NoAnswersError, Store
from harness.store.versions import first_versions
from harness.study.schema import StudyFile
from webtest.experimenter.plots import Plot, plots

_LISTENERS_AT_ONCE = 25

Cell = tuple[str, str, str, str]
"""A test, a condition, a domain and a system."""


@dataclass(frozen=True)
class Estimates:
    read_at: float
    answers: int
    """How many answers of people the store then had."""
    scored: int = 0
    plots: tuple[Plot, ...] = ()
    coverage: Mapping[Cell, int] = field(default_factory=dict)
    verdicts: tuple[Verdict, ...] = ()
    progress: str = ""
    """How near the stopping rule is to being met."""


@dataclass
class Analyst:
    """It keeps the table between calls, and reads only the answers that are new."""

    location: Path | str
    file: StudyFile
    folder: Path
    version: int
    _table: pd.DataFrame | None = None
    _read: dict[int, tuple[str, int]] = field(default_factory=dict)
    """Each listener's state and number of answers, as the table has them."""

    @classmethod
    def of(cls, sessions: Sessions) -> Self:
        study = sessions.scheduler.study
        return cls(sessions.store.location, study.file, study.folder, sessions.version)

    def look(self) -> None:
        with Store(self.location) as store:
            take_look(store, self.file, self.version)

    def estimates(self) -> Estimates:
        read_at = time.time()
        with Store(self.location) as store:
            self._catch_up(store)
            facts = study_facts(store, self.file, self.version)
            with store.reading() as connection:
                firsts, counted = first_versions(connection), finished(connection, self.version)
        answers = sum(done for _, done in self._read.values())
        if (table := self._table) is None:
            return Estimates(read_at, answers)
        current = (table["role"] == "test") & table["version"].between(
            firsts[self.version], self.version
        )
        if current.any():
            # Imported late, since the server itself never needs the statistics.
            from harness.analysis.scoring import score_answers
            from harness.analysis.stopping import standing
            from harness.report.stopping import progress

            with suppress(NothingToScoreError):
                results = score_answers(Answers(table, facts, self.file.screening))
                verdicts = results.screening or ()
                kept = current & ~table["listener"].isin(v.listener for v in verdicts if v.excluded)
                drawn, scored = tuple(plots(results)), int(current.sum())
                near = progress(standing(results.sections), counted) if self.file.stop else ""
                cells = _coverage(table, kept)
                return Estimates(read_at, answers, scored, drawn, cells, verdicts, near)
        return Estimates(
            read_at, answers, verdicts=tuple(screen(completed(table), self.file.screening))
        )

    def download(self, name: str) -> bytes | None:
        """None if there is nothing to put in it yet."""
        with Store(self.location) as store, suppress(NoAnswersError, NothingToScoreError):
            if name == "answers.csv":
                factors = current_factors(self.file, self.folder)
                return table_csv(answer_table(store, factors=factors)).encode()
            if name == "participants.csv":
                return table_csv(roster(store, answer_table(store), self.file.screening)).encode()
            answers = stored_answers(store, self.file, self.folder)
            return self._archive(answers) if name == "archive.zip" else _report(answers)
        return None

    def _archive(self, answers: Answers) -> bytes:
        with TemporaryDirectory() as scratch:
            write_archive(path := Path(scratch, "archive.zip"), answers, self.file)
            return path.read_bytes()

    def _catch_up(self, store: Store) -> None:
        known = tables.listeners.c
        people = sa.select(known.number, known.state, known.done).where(tables.NOT_MACHINE)
        with store.reading() as connection:
            now = {number: (state, done) for number, state, done in connection.execute(people)}
        # The end of a session changes its earlier rows, or erases them.
        same = {n: done for n, (state, done) in self._read.items() if state == now[n][0]}
        spans = {n: (same.get(n, 0) + 1, done) for n, (_, done) in now.items()}
        parts = list(_read_spans(store, spans))
        if (table := self._table) is not None:
            ended = table["listener"].isin(map(listener_id, self._read.keys() - same.keys()))
            parts.insert(0, table[~ended] if ended.any() else table)
        parts = [part for part in parts if len(part)]
        self._table, self._read = _joined(parts) if parts else None, now


def _read_spans(store: Store, spans: Mapping[int, tuple[int, int]]) -> Iterator[pd.DataFrame]:
    """A few listeners at a time, so that no read is long enough to hold up a checkpoint."""
    wanted = [(number, span) for number, span in sorted(spans.items()) if span[0] <= span[1]]
    for first in range(0, len(wanted), _LISTENERS_AT_ONCE):
        part = answer_table(store, spans=dict(wanted[first : first + _LISTENERS_AT_ONCE]))
        yield _joined([part.drop(columns="answered_at")])


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    """One table, whose texts are categories: they then take a byte or two in each row."""
    columns = {}
    for name in dict.fromkeys(name for part in parts for name in part.columns):
        pieces = [part.get(name, pd.Series(None, part.index, object)) for part in parts]
        column = pd.concat(pieces, ignore_index=True)
        columns[name] = column if is_numeric_dtype(column) else column.astype("category")
    return pd.DataFrame(columns, copy=False)


def _coverage(table: pd.DataFrame, kept: "pd.Series[bool]") -> dict[Cell, int]:
    """How often each system was heard. A trial counts once, however many questions it has."""
    cell, trial = ["test", "condition", "domain"], ["listener", "trial"]
    sides = (
        table.loc[kept & (table[side] != ""), [*trial, *cell, side]].rename(columns={side: "heard"})
        for side in ("system", "other_system")
    )
    counts = pd.concat(sides).drop_duplicates().groupby([*cell, "heard"], observed=True).size()
    return dict(zip(counts.index, counts.tolist(), strict=True))


def _report(answers: Answers) -> bytes:
    from harness.analysis.scoring import score_answers
    from harness.report.page import html_report

    return html_report(score_answers(answers)).encode()
