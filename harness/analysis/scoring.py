"""From the tidy table to results: choose the rows, screen the listeners, score each test."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from harness.analysis import answers
from harness.analysis.answers import Answers
from harness.analysis.multiplicity import corrected
from harness.analysis.replies import is_reply, replies
from harness.analysis.results import Results, Score, Section
from harness.analysis.screening import Verdict, screen
from harness.analysis.sections import interactions, score_section
from harness.analysis.stopping import allowing_for_looks
from harness.analysis.thresholds import with_thresholds
from harness.core.measure import PERCENT_RIGHT
from harness.core.tidy import ALL, MEASURE, WITHOUT_PEOPLE, Stopping
from harness.study.schema import ScreeningRules
from synth.errors import EscuchaError

_ALWAYS_SPLIT = ("test", "source", "recogniser", "condition", "system")
_MOST_SECTIONS = 500

_Part = tuple[dict[str, str], pd.DataFrame]
"""A section's labels and rows."""


def score_answers(
    given: Answers,
    *,
    screening: bool = True,
    by: Sequence[str] = (),
    where: Sequence[str] = (),
    only: str | None = None,
) -> Results:
    """`by` names columns to split on, `where` holds `COLUMN=VALUE`s, and `only` is a test."""
    notes = list(given.warnings)
    everything = answers.completed(given.table)
    by = list(dict.fromkeys(answers.column_called(name, everything, "--by") for name in by))
    by_version = any(name.lower().split("=")[0].strip() == "version" for name in (*by, *where))
    joined = everything if by_version else answers.pooled(everything)
    chosen = answers.filtered(joined[joined["test"] == only] if only else joined, where)
    if not by_version:
        chosen = answers.latest_version(chosen, notes)
    rows = with_thresholds(answers.with_units(answers.scorable(chosen, notes), by), notes)
    verdicts = _screened(everything, chosen, given.rules) if screening else None
    excluded = rows["listener"].isin([f.listener for f in verdicts or () if f.excluded])
    replied = is_reply(rows)
    asked, kept, rows = rows[replied & ~excluded], rows[~replied & ~excluded], rows[~replied]
    split = [name for name in by if name not in _ALWAYS_SPLIT]
    if joined["version"].nunique() > 1 and "version" not in split:
        split.append("version")
    if kept.empty and excluded.any():
        notes.append("Screening excluded every listener. Use --no-screening to score them in full.")
    notes += _given_away(chosen)
    stop = given.facts.stop
    sections = tuple(_sections(kept, split, stop, in_full=not only))
    return Results(
        given.facts,
        sections=sections,
        overall=tuple(_overall(kept, split, sections)),
        unscreened=tuple(_sections(rows, split, stop, in_full=False))
        if len(kept) < len(rows)
        else (),
        screening=verdicts,
        warnings=tuple(notes),
        replies=tuple(
            replies(part, labels)
            for own in _questions(asked)
            for labels, part in _split(own, split)
        ),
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


def _sections(
    rows: pd.DataFrame, split: Sequence[str], stop: Stopping | None, *, in_full: bool
) -> Iterator[Section]:
    for own in _questions(rows):
        yield from _scored(list(_split(own, split)), stop, in_full=in_full)


def _questions(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The rows of each question of each test."""
    for test, of_test in rows.groupby("test", sort=False):
        for protocol, own in (protocols := of_test.groupby("protocol", sort=False)):
            named = own.assign(test=f"{test} ({protocol})") if protocols.ngroups > 1 else own
            yield from (asked for _, asked in named.groupby(answers.QUESTION, sort=False))


def _scored(parts: Sequence[_Part], stop: Stopping | None, *, in_full: bool) -> list[Section]:
    """One test's sections. Those that differ in nothing but the condition are judged together."""
    sections = [score_section(part, labels, in_full=in_full) for labels, part in parts]
    families = defaultdict(list)
    for place, one in enumerate(sections):
        if stop and one.test == stop.test and one.source not in WITHOUT_PEOPLE:
            sections[place] = allowing_for_looks(one, stop.margin)
        others = (value for name, value in one.labels.items() if name != "condition")
        families[one.source, one.recogniser, *others].append(place)
    for places in families.values():
        first, *rest = (sections[place] for place in places)
        if in_full and rest:
            rows = pd.concat(parts[place][1] for place in places)
            found = {
                **first.details.interactions,
                **interactions(rows, first.measure, ["condition"]),
            }
            first = replace(first, details=replace(first.details, interactions=found))
        for place, section in zip(places, corrected([first, *rest]), strict=True):
            sections[place] = section
    return sections


def _overall(
    rows: pd.DataFrame, split: Sequence[str], tests: Sequence[Section]
) -> Iterator[Section]:
    """Hoyos's total, over the answers to all tests of words in closed sets."""
    closed_sets = [measure for measure in pd.unique(rows[MEASURE]) if measure.contrast]
    parts = []
    for labels, part in _split(rows[rows[MEASURE].isin(closed_sets)], split):
        # A system that sat only the easier test would have an unfair total.
        systems = part.groupby("test")["system"].unique()
        if len(systems) > 1 and len(set(map(frozenset, systems))) == 1:
            domain = part["domain"].mask(part["domain"] == "", part["test"])
            right = answers.measure_column([PERCENT_RIGHT], np.zeros(len(part), int))
            parts.append((labels, part.assign(**{MEASURE: right}, test=ALL, domain=domain)))

    def cell(section: Section, score: Score) -> object:
        domain = section.test if score.domain == ALL and not section.distinct_domains[1:] else ""
        place = domain or score.domain, score.listener_type, score.system, score.counts
        return section.source, section.recogniser, *section.labels.items(), *place

    # A cell that a test's own table has too shows the same adjusted mean in both.
    shown = {cell(test, score): score.adjusted for test in tests for score in test.scores}
    for section in _scored(parts, None, in_full=False):
        scores = (
            replace(s, adjusted=shown.get(cell(section, s), s.adjusted)) for s in section.scores
        )
        yield replace(section, scores=tuple(scores))


def _given_away(answered: pd.DataFrame) -> Iterator[str]:
    """A warning for each test of transcription whose sentences a listener had heard before."""
    typed = answers.rows_where(answered, lambda measure: measure.kind in ("count", "threshold"))
    if not typed.any() or "trial" not in answered:
        return
    rows = answered[answered["role"].isin(["test", "training"]) & (answered["listener"] != "")]
    rows = rows[~rows["source"].isin(WITHOUT_PEOPLE)]
    rows = rows.iloc[np.argsort(pd.to_numeric(rows["trial"], errors="coerce"), kind="stable")]
    sentence = rows[answers.TEXT].mask(rows[answers.TEXT] == "", rows["item"])
    first = rows["test"].groupby([rows["listener"], sentence]).transform("first")
    again = typed[rows.index] & (rows["test"] != first)
    for earlier, later in dict.fromkeys(zip(first[again], rows["test"][again], strict=True)):
        yield (
            f"Listeners had heard sentences of test '{later}' before, in test '{earlier}'. They "
            "may have remembered them, so its scores are likely too high."
        )


def _split(rows: pd.DataFrame, split: Sequence[str]) -> Iterator[_Part]:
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
