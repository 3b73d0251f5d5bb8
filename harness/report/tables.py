"""The tables of a report, as text that any format can lay out."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from string import ascii_lowercase

from harness.analysis.answers import in_order
from harness.analysis.results import Contrast, Results, Score, Section
from harness.core.tidy import ALL
from harness.report import phrases
from harness.report.phrases import figure, p_value, tally
from harness.report.table import Cell, Table, estimate, reasons, score_cell

MOST_ACROSS = 6
"""With more systems than this, they run down the page."""

_KEY = "Each cell: mean [95% interval] answers/listeners."
_EXTRAS = {
    "median": "median",
    "corrected": "corrected for guessing",
    "wer": "word error rate",
    "per": "phone error rate",
}


class Tables:
    """The tables of one section."""

    def __init__(self, results: Results, section: Section, remark: str = "") -> None:
        self.section, self.name, self.remark = section, results.name, remark
        self.decimals = section.measure.decimals
        self.systems = results.arranged(in_order(score.system for score in section.totals))
        self.domains, self.types = (
            results.arranged(section.distinct_domains),
            section.distinct_types,
        )
        self.many = len(self.systems) > MOST_ACROSS

    def every(self) -> list[Table]:
        parts = [self.ranking(), self.cells()] if self.many else [self.cells(), self.ranking()]
        parts += [self.pairs(), self.contrasts(), self.hardest()]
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
        notes = [_KEY, *reasons(means)]
        title, names = self._title(self.section.measure.name), list(map(self.name, self.systems))
        stubs, named = self._stubs(places)
        if self.many:
            rows = [[Cell(name), *row] for name, *row in zip(names, *rows, strict=True)]
            return Table(title, ["system", *map(", ".join, named)], rows, notes=notes)
        rows = [[*map(Cell, stub), *row] for stub, row in zip(named, rows, strict=True)]
        totals = frozenset(
            n for n, (_, domain) in enumerate(places) if domain == ALL and domains[1:]
        )
        return Table(title, [*stubs, *names], rows, len(stubs), notes, totals)

    def ranking(self) -> Table:
        """Systems down, from the best mean, with the protocol's other figures."""
        totals, groups = self.section.totals, self.section.groups()
        worths = self.section.details.worths
        columns: dict[str, Callable[[Score], Cell]] = {
            "system": lambda score: Cell(self.name(score.system)),
            "mean [95%]": lambda score: estimate(score.mean, self.decimals),
            "answers/listeners": lambda score: Cell(tally(score.counts)),
        }
        for key, label in _EXTRAS.items():
            if all(key in score.extras for score in totals):
                columns[label] = self._extra(key)
        notes = reasons([*(score.mean for score in totals), *worths.values()])
        if worths:
            columns["worth [95%]"] = lambda score: estimate(worths[score.system], 2)
            notes.append("Worths are Bradley-Terry's, and add up to 1.")
        if groups:
            columns["group"] = lambda score: Cell(_letters(score.system, groups))
            notes.append("Systems that share a letter cannot be told apart.")
        rows = [[cell(score) for cell in columns.values()] for score in totals]
        return Table(self._title("ranking"), list(columns), rows, notes=notes)

    def pairs(self) -> Table | None:
        shown = [
            s
            for s in self.section.pairs
            if s.listener_type in self.types and s.domain in self.domains
        ]
        stubs, named = self._stubs([(s.listener_type, s.domain) for s in shown])
        rows = [
            [
                *map(Cell, (*stub, f"{self.name(s.system)} against {self.name(s.other_system)}")),
                score_cell(s, self.decimals),
            ]
            for stub, s in zip(named, shown, strict=True)
        ]
        columns = [*stubs, "pair", self.section.measure.name]
        notes = [_KEY, *reasons(s.mean for s in shown)]
        return Table(self._title("pairs"), columns, rows, len(stubs) + 1, notes) if rows else None

    def contrasts(self, *, only_totals: bool = False, brief: bool = False) -> Table | None:
        domains = [ALL] if only_totals or self.many else self.domains
        shown = [c for domain in domains for c in self.section.contrasts if c.domain == domain]
        columns: dict[str, Callable[[Contrast], Cell]] = {
            "domain": lambda c: Cell(_domain(c.domain)),
            "a - b": lambda c: Cell(f"{self.name(c.a)} - {self.name(c.b)}"),
            "difference [95%]": lambda c: estimate(c.difference, self.decimals, signed=True),
            "p": lambda c: Cell(p_value(c.difference.p)),
            "p (Holm)": lambda c: Cell(p_value(c.p_holm)),
            "on ranks": lambda c: Cell(p_value(c.p_rank) if c.domain == ALL else ""),
        }
        unused = {
            "domain": len(domains) == 1,
            "p (Holm)": len(self.systems) == 2,
            "p": brief and len(self.systems) > 2,
            "on ranks": brief or all(c.p_rank is None for c in shown),
        }
        columns = {name: cell for name, cell in columns.items() if not unused.get(name)}
        rows = [[cell(contrast) for cell in columns.values()] for contrast in shown]
        notes = reasons(c.difference for c in shown)
        if self.section.measure.paired and not self.section.measure.is_contest:
            notes.append("The difference is the percentage told apart, less the 50 of chance.")
        totals = frozenset(n for n, c in enumerate(shown) if c.domain == ALL and domains[1:])
        title, stubs = self._title("differences"), 1 + ("domain" in columns)
        return Table(title, list(columns), rows, stubs, notes, totals) if rows else None

    def hardest(self) -> Table | None:
        rows = [
            [
                Cell(hard.item),
                Cell(self.name(hard.worst_system)),
                Cell(figure(hard.worst_mean, self.decimals)),
                Cell(figure(hard.mean, self.decimals)),
                Cell(f"{hard.answers:,}"),
            ]
            for hard in self.section.details.hardest
        ]
        columns = ["item", "worst system", "its mean", "mean of all", "answers"]
        return Table(self._title("hardest items"), columns, rows, 2) if rows else None

    def _title(self, subject: str) -> str:
        section = self.section
        return f"{section.title}: {subject}{self.remark} ({phrases.audience(section)})"

    def _stubs(self, places: Sequence[tuple[str, str]]) -> tuple[list[str], list[list[str]]]:
        """The headers and cells that name each listener type and domain, as far as they vary."""
        start, end = (
            int(not self.types[1:]),
            1 + (len({d for _, d in places}) > 1 or not self.types[1:]),
        )
        return ["listeners", "domain"][start:end], [[t, _domain(d)][start:end] for t, d in places]

    def _extra(self, key: str) -> Callable[[Score], Cell]:
        return lambda score: Cell(figure(score.extras[key], self.decimals))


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
    for section in results.sections:
        yield from Tables(results, section).every()
    for section in results.overall:
        yield from overall_tables(Tables(results, section))
    yield from filter(None, [screening_table(results), *unscreened_tables(results)])


def _domain(name: str) -> str:
    return "total" if name == ALL else name


def _letters(system: str, groups: Sequence[Sequence[str]]) -> str:
    places = [divmod(n, 26) for n, group in enumerate(groups) if system in group]
    letters = [f"{ascii_lowercase[letter]}{turn or ''}" for turn, letter in places]
    return f"{letters[0]}-{letters[-1]}" if len(letters) > 4 else "".join(letters)
