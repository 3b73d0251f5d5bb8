"""From the tidy table to results: choose the rows, screen the listeners, score each test."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from harness.analysis import answers
from harness.analysis.answers import Answers
from harness.analysis.results import Results, Section
from harness.analysis.screening import Verdict, screen
from harness.analysis.sections import score_section
from harness.core.measure import PERCENT_RIGHT
from harness.core.tidy import ALL, MEASURE, WITHOUT_PEOPLE
from harness.study.schema import ScreeningRules
from synth.errors import EscuchaError

_ALWAYS_SPLIT = ("test", "source", "recogniser", "condition", "system")
_MOST_SECTIONS = 500


def score_answers(
    given: Answers, *, screening: bool = True, by: Sequence[str] = (), where: Sequence[str] = ()
) -> Results:
    """`by` names columns to split on, and `where` holds `COLUMN=VALUE`s."""
    notes = list(given.warnings)
    everything = answers.completed(given.table)
    by = list(dict.fromkeys(answers.column_called(name, everything, "--by") for name in by))
    chosen = answers.filtered(everything, where)
    if not any(name.lower().split("=")[0].strip() == "version" for name in (*by, *where)):
        chosen = answers.latest_version(chosen, notes)
    rows = answers.with_units(answers.scorable(chosen, notes), by)
    verdicts = _screened(everything, chosen, given.rules) if screening else None
    kept = rows[~rows["listener"].isin([f.listener for f in verdicts or () if f.excluded])]
    split = [name for name in by if name not in _ALWAYS_SPLIT]
    if everything["version"].nunique() > 1 and "version" not in split:
        split.append("version")
    if kept.empty:
        notes.append("Screening excluded every listener. Use --no-screening to score them in full.")
    return Results(
        given.facts,
        sections=tuple(_sections(kept, split, in_full=True)),
        overall=tuple(_overall(kept, split)),
        unscreened=tuple(_sections(rows, split, in_full=False)) if len(kept) < len(rows) else (),
        screening=verdicts,
        warnings=tuple(notes),
    )


def _screened(
    everything: pd.DataFrame, chosen: pd.DataFrame, rules: ScreeningRules
) -> tuple[Verdict, ...]:
    """Verdicts on the chosen listeners, judged on all their answers whatever the filter."""
    judged = everything[(everything["listener"] != "") & ~everything["source"].isin(WITHOUT_PEOPLE)]
    guessed = set(judged["listener"][judged[answers.GUESSED] != ""].unique())
    present = set(chosen["listener"].unique())
    verdicts = [
        # Nobody's answers are left out on a guess about whose they are.
        replace(verdict, excluded=verdict.excluded and verdict.listener not in guessed)
        for _, together in judged.groupby(["source", "version"])
        for verdict in screen(together, rules)
        if verdict.listener in present
    ]
    return tuple(sorted(verdicts, key=lambda verdict: (not verdict.excluded, verdict.listener)))


def _sections(rows: pd.DataFrame, split: Sequence[str], *, in_full: bool) -> Iterator[Section]:
    for test, of_test in rows.groupby("test", sort=False):
        for protocol, own in (protocols := of_test.groupby("protocol", sort=False)):
            named = own.assign(test=f"{test} ({protocol})") if protocols.ngroups > 1 else own
            for labels, part in _split(named, split):
                yield score_section(part, labels, in_full=in_full)


def _overall(rows: pd.DataFrame, split: Sequence[str]) -> Iterator[Section]:
    """Hoyos's total, over the answers to all tests of words in closed sets."""
    closed_sets = [measure for measure in pd.unique(rows[MEASURE]) if measure.contrast]
    for labels, part in _split(rows[rows[MEASURE].isin(closed_sets)], split):
        # A system that sat only the easier test would have an unfair total.
        tests = part.groupby("test")["system"].unique()
        if len(tests) > 1 and len(set(map(frozenset, tests))) == 1:
            domain = part["domain"].mask(part["domain"] == "", part["test"])
            right = answers.measure_column([PERCENT_RIGHT], np.zeros(len(part), int))
            together = part.assign(**{MEASURE: right}, test=ALL, domain=domain)
            yield score_section(together, labels, in_full=False)


def _split(
    rows: pd.DataFrame, split: Sequence[str]
) -> Iterator[tuple[dict[str, str], pd.DataFrame]]:
    """The rows of each source, recogniser, condition and value of the columns to split on."""
    names = ["condition", *split] if (rows["condition"] != "").any() else split
    keys = [answers.as_text(rows[name]) for name in ("source", "recogniser", *names)]
    groups = rows.groupby(keys)
    if groups.ngroups > _MOST_SECTIONS:
        raise EscuchaError(
            f"Splitting by {' and '.join(names)} gives {groups.ngroups:,} tables, and the limit "
            f"is {_MOST_SECTIONS}. Choose some with --where."
        )
    found = {"\n".join(map(str, key)): (key, part) for key, part in groups}
    for name in sorted(answers.in_order(found), key=lambda name: not name.startswith("people")):
        (_, _, *values), part = found[name]
        yield dict(zip(names, map(str, values), strict=True)), part
