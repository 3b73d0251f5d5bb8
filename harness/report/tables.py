"""The tables of a report, as text that any format can lay out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from string import ascii_lowercase

from harness.analysis.answers import in_order
from harness.analysis.inference.means import Mean
from harness.analysis.results import Contrast, ItemScores, Results, Score, Section
from harness.core.prose import capitalised
from harness.core.tidy import ALL
from harness.report import phrases
from harness.report.curves import curves_table
from harness.report.phrases import figure, p_value, tally
from harness.report.replies import shares_tables
from harness.report.summary import summary_table
from harness.report.table import Cell, Table, estimate, reasons, score_cell

MOST_ACROSS = 6
"""With more systems than this, they run down the page."""

_MOST_LETTERS = 10
"""With more groups than this, letters are too hard to compare."""
_EXTRAS = {
    "median": "median",
    "corrected": "corrected for guessing",
    "wer": "word error rate",
    "per": "phone error rate",
}


class Tables:
    """The tables of one section."""

    def __init__(self, results: Results, section: Section, remark: str = "") -> None:
        self.results, self.section, self.name, self.remark = results, section, results.name, remark
        self.decimals, self.scale = section.measure.decimals, phrases.scale(section.measure)
        self.systems = results.arranged(in_order(score.system for score in section.totals))
        self.domains, self.types = (
            results.arranged(section.distinct_domains),
            section.distinct_types,
        )
        self.many = len(self.systems) > MOST_ACROSS

    def every(self) -> list[Table]:
        """The main table first."""
        parts = [self.ranking(), self.cells()] if self.many else [self.cells(), self.ranking()]
        parts = [self.curves(), *parts]
        parts += [self.pairs(), self.contrasts(), self.hardest(), self.divisive()]
        return [table for table in parts if table]

    def cells(self, *, only_totals: bool = False) -> Table | None:
        """Systems across and domains down, for everyone and for each type of listener."""
        scores = {(s.listener_type, s.domain, s.system): s for s in self.section.scores}
        domains = [ALL] if only_totals else self.domains
        places = [
            place
            for place in product(self.types, domains)
            if any((*place, system) in scores for system in self.systems)
        ]
        if self.many and len(places) == 1:
            return None
        grid = [[scores.get((*place, system)) for system in self.systems] for place in places]
        rows = [[score_cell(score, self.decimals) for score in row] for row in grid]
        means = (score.mean for row in grid for score in row if score)
        notes, names = reasons(means), list(map(self.name, self.systems))
        stubs, named = self._stubs(places)
        if self.many:
            rows = [[Cell(name), *row] for name, *row in zip(names, *rows, strict=True)]
            table = Table("", ["system", *map(", ".join, named)], rows, notes=notes)
        else:
            rows = [[*map(Cell, stub), *row] for stub, row in zip(named, rows, strict=True)]
            totals = (n for n, (_, domain) in enumerate(places) if domain == ALL and domains[1:])
            table = Table("", [*stubs, *names], rows, len(stubs), notes, frozenset(totals))
        return self._titled(table, self.section.measure.name, f"{self.scale}, with 95% intervals,")

    def curves(self) -> Table | None:
        if not self.section.details.curves:
            return None
        caption = f"Boundaries and slopes of {self.scale}, with 95% intervals,"
        return self._titled(curves_table(self.results, self.section), "curves", caption)

    def ranking(self) -> Table:
        """Systems down, from the best, with the measure's other figures."""
        totals, worths = self.section.totals, self.section.details.worths
        columns: dict[str, Callable[[Score], Cell]] = {
            "system": lambda score: Cell(self.name(score.system)),
            "mean [95%]": lambda score: score_cell(score, self.decimals, counted=False),
            "answers/listeners": lambda score: Cell(tally(score.counts)),
        }
        for key, label in _EXTRAS.items():
            if all(key in score.extras for score in totals):
                columns[label] = partial(_extra, key=key, decimals=self.decimals)
        notes = reasons([*(score.mean for score in totals), *worths.values()])
        if worths:
            columns["worth [95%]"] = lambda score: estimate(worths[score.system], 2)
            notes.append("Worths are Bradley-Terry's, and add up to 1.")
        if self.section.modelled:
            notes.append(
                "Pairs were chosen adaptively: a mean is the model's score against all the others."
            )
        ties = self._ties()
        if ties:
            heading, cells, note = ties
            columns[heading] = lambda score: Cell(cells.get(score.system, ""))
            notes.append(note)
        rows = [[cell(score) for cell in columns.values()] for score in totals]
        table = Table("", list(columns), rows, notes=notes)
        if ties and ties[0] != "group":
            ranked = [[Cell(str(rank)), *row] for rank, row in enumerate(rows, 1)]
            table = Table("", ["rank", *columns], ranked, 2, notes)
        return self._titled(table, "ranking", f"The systems by {self.scale}, with 95% intervals,")

    def _ties(self) -> tuple[str, dict[str, str], str] | None:
        """A column that shows which systems cannot be told apart: heading, cells and note."""
        if not (groups := self.section.groups()):
            return None
        compared = {system for group in groups for system in group}
        if len(groups) <= _MOST_LETTERS:
            lettered = list(zip(ascii_lowercase, groups, strict=False))
            cells = {s: "".join(letter for letter, own in lettered if s in own) for s in compared}
            return (
                "group",
                cells,
                "Systems that share a letter cannot be told apart; others differ.",
            )
        ranks = {score.system: rank for rank, score in enumerate(self.section.totals, 1)}
        tied = {s: {ranks[o] for own in groups if s in own for o in own} for s in compared}
        note = (
            "Tied with: the ranks of the systems that it cannot be told from, its own among them."
        )
        return "tied with", {system: _runs(own) for system, own in tied.items()}, note

    def pairs(self) -> Table | None:
        shown = [
            s
            for s in self.section.pairs
            if s.listener_type in self.types and s.domain in self.domains
        ]
        stubs, named = self._stubs([(s.listener_type, s.domain) for s in shown])
        detection = self.section.measure.detection
        rows = [
            [
                *map(Cell, (*stub, f"{self.name(s.system)} against {self.name(s.other_system)}")),
                score_cell(s, self.decimals),
                *[_extra(s, "d_prime", 2)] * detection,
            ]
            for stub, s in zip(named, shown, strict=True)
        ]
        columns = [*stubs, "pair", self.section.measure.name, *["d′ [95%]"] * detection]
        table = Table("", columns, rows, len(stubs) + 1, reasons(s.mean for s in shown))
        caption = f"{self.scale} for the first system of each pair, with 95% intervals,"
        return self._titled(table, "pairs", caption) if rows else None

    def contrasts(self, *, only_totals: bool = False, brief: bool = False) -> Table | None:
        domains = [ALL] if only_totals or self.many else self.domains
        shown = [c for domain in domains for c in self.section.contrasts if c.domain == domain]
        of_types = () if only_totals or brief or self.many else self.section.type_contrasts
        shown += of_types
        part = "domain or listeners" if of_types else "domain"
        columns: dict[str, Callable[[Contrast], Cell]] = {
            part: lambda c: Cell(_domain(c.domain) if c.listener_type == ALL else c.listener_type),
            "a - b": lambda c: Cell(f"{self.name(c.a)} - {self.name(c.b)}"),
            "difference [95%]": lambda c: estimate(c.difference, self.decimals, signed=True),
            "p": lambda c: Cell(p_value(c.difference.p)),
            "corrected p": lambda c: Cell(p_value(c.p_corrected), bold=c.significant),
            "on ranks": lambda c: Cell(p_value(c.p_rank) if c.p_rank is not None else ""),
        }
        unused = {
            part: len(domains) == 1 and not of_types,
            "corrected p": all(c.p_corrected == c.difference.p for c in shown),
            "on ranks": brief or all(c.p_rank is None for c in shown),
        }
        unused["p"] = brief and not unused["corrected p"]
        columns = {name: cell for name, cell in columns.items() if not unused.get(name)}
        rows = [[cell(contrast) for cell in columns.values()] for contrast in shown]
        notes = reasons(c.difference for c in shown)
        if self.section.measure.tells_apart:
            notes.append("The difference is the percentage told apart, less the 50 of chance.")
        elif self.section.modelled:
            notes.append("The difference is the model's, for a against b.")
        elif self.section.measure.kind == "category" and self.section.pairs:
            notes.append("The difference is a's percentage less b's, where they met.")
        if "corrected p" in columns and not brief:
            notes.append(
                "The corrected p allows for all comparisons in the test; intervals do not."
            )
        overall = (n for n, c in enumerate(shown) if c.domain == c.listener_type == ALL)
        totals = frozenset(overall if part in columns else ())
        table = Table("", list(columns), rows, 1 + (part in columns), notes, totals)
        caption = f"Differences in {self.scale}, with 95% intervals,"
        return self._titled(table, "differences", caption) if rows else None

    def hardest(self) -> Table | None:
        table = self._items(self.section.details.hardest)
        return table and self._titled(table, "hardest items", "The items with the worst scores")

    def divisive(self) -> Table | None:
        table, subject = self._items(self.section.details.divisive), "items with the widest gaps"
        return table and self._titled(table, subject, f"The {subject} between systems")

    def _items(self, items: Sequence[ItemScores]) -> Table | None:
        rows = [
            [
                *map(Cell, (one.item, self.name(one.worst_system), self.name(one.best_system))),
                *(
                    Cell(figure(n, self.decimals))
                    for n in (one.worst_mean, one.best_mean, one.mean)
                ),
                Cell(f"{one.answers:,}"),
            ]
            for one in items
        ]
        columns = ["item", "worst system", "best system", "worst", "best", "all", "answers"]
        notes = ["These are plain means of few answers, to show where to listen."]
        return Table("", columns, rows, 3, notes) if rows else None

    def _titled(self, table: Table, subject: str, caption: str) -> Table:
        section = self.section
        return replace(
            table,
            title=f"{section.title}: {subject}{self.remark} ({phrases.audience(section)})",
            caption=f"{capitalised(caption)} in {phrases.origin(section)}{self.remark}.",
        )

    def _stubs(self, places: Sequence[tuple[str, str]]) -> tuple[list[str], list[list[str]]]:
        """The headers and cells that name each listener type and domain, as far as they vary."""
        start, end = (
            int(not self.types[1:]),
            1 + (len({d for _, d in places}) > 1 or not self.types[1:]),
        )
        return ["listeners", "domain"][start:end], [[t, _domain(d)][start:end] for t, d in places]


def screening_table(results: Results) -> Table | None:
    rows = [
        [Cell(f.listener), Cell("excluded" if f.excluded else "flagged"), Cell(f.reason)]
        for f in results.screening or ()
    ]
    notes = ["The answers of a listener who is only flagged are scored."]
    return Table("Screening", ["listener", "outcome", "reason"], rows, 3, notes) if rows else None


def unscreened_tables(results: Results) -> Iterator[Table]:
    for section in results.unscreened:
        tables = Tables(results, section, ", with the excluded")
        cells = None if tables.many else tables.cells(only_totals=bool(results.sections))
        yield cells or tables.ranking()
        if not tables.many and (contrasts := tables.contrasts(only_totals=True)):
            yield contrasts


def with_and_without(results: Results) -> Iterator[Table]:
    """The totals beside those with the excluded listeners, in a table for each source."""

    def totals(sections: Sequence[Section], source: str) -> dict[tuple[str, str], Cell]:
        return {
            (s.title, results.name(score.system)): score_cell(score, s.measure.decimals)
            for s in sections
            if s.source == source
            for score in s.totals
        }

    for source, example in {section.source: section for section in results.unscreened}.items():
        kept, everyone = totals(results.sections, source), totals(results.unscreened, source)
        rows = [[*map(Cell, key), kept.get(key, Cell("-")), cell] for key, cell in everyone.items()]
        columns = ["test", "system", "without", "with"]
        yield Table(
            f"Without and with the excluded ({phrases.audience(example)})", columns, rows, 2
        )


def overall_tables(tables: Tables, *, only_totals: bool = False) -> list[Table]:
    parts = [tables.cells(only_totals=only_totals), tables.contrasts(only_totals=True)]
    return [table for table in parts if table]


def all_tables(results: Results) -> Iterator[Table]:
    yield from filter(None, [summary_table(results)])
    for section in results.sections:
        yield from Tables(results, section).every()
    for section in results.overall:
        yield from overall_tables(Tables(results, section))
    yield from shares_tables(results)
    yield from filter(None, [screening_table(results), *unscreened_tables(results)])


def _extra(score: Score, key: str, decimals: int) -> Cell:
    if key not in score.extras:
        return Cell("-")
    low, high = (score.extras.get(f"{key}_ci_{end}") for end in ("low", "high"))
    shown = estimate(Mean(score.extras[key], low, high), decimals)
    return shown if key in ("wer", "d_prime") else Cell(shown.text)


def _domain(name: str) -> str:
    return "total" if name == ALL else name


def _runs(numbers: set[int]) -> str:
    """As in "2–9, 11"."""
    starts = sorted(n for n in numbers if n - 1 not in numbers)
    ends = sorted(n for n in numbers if n + 1 not in numbers)
    return ", ".join(f"{a}–{b}" if a < b else str(a) for a, b in zip(starts, ends, strict=True))
