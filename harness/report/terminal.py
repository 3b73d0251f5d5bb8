"""The tables that matter most, laid out to fit a terminal."""

import textwrap
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len, chop_cells

from harness.analysis.results import Results, Section
from harness.report import exclusions, findings, objective, tables
from harness.report.replies import shares_tables
from harness.report.table import Table
from harness.report.tables import Tables

_GAP = "  "
_MOST_ROWS = 15
_WIDEST_NAME = 26

Lines = list[str]
"""A cell, as the lines that it takes."""
_Layout = Callable[[Sequence[str]], Lines]
"""Lays out the parts of a cell."""


def terminal_text(results: Results, width: int = 80) -> str:
    blocks = [wrapped(results.facts.title, width)] if results.facts.title else []
    for section in results.sections:
        blocks += [table_text(table, width) for table in _chosen(results, section)]
        blocks.append(wrapped(" ".join(findings.summary(results, section)), width))
    for section in results.overall:
        total = tables.overall_tables(Tables(results, section), only_totals=True)
        blocks += [table_text(table, width) for table in total[:1]]
        blocks.append(wrapped(" ".join(findings.summary(results, section)), width))
    blocks += [table_text(table, width) for table in shares_tables(results)]
    blocks += [table_text(table, width) for table in objective.starred_tables(results)]
    blocks += [wrapped(sentence, width) for sentence in objective.verdicts(results)]
    if screening := tables.screening_table(results):
        summary = (
            f"{exclusions.screening_summary(results)} {exclusions.changed_by_screening(results)}"
        )
        lines = [f"{who} {outcome}: {why}" for who, outcome, why in screening.rows[:_MOST_ROWS]]
        lines += ["The report lists the rest."] * (len(screening.rows) > _MOST_ROWS)
        blocks.append(
            "\n".join([wrapped(summary, width), *(wrapped(x, width, _GAP) for x in lines)])
        )
    unscreened = tables.with_and_without if results.sections else tables.unscreened_tables
    blocks += [table_text(table, width) for table in unscreened(results)]
    return "\n\n".join([*blocks, *(wrapped(note, width) for note in results.facts.notes)])


def table_text(table: Table, width: int = 80) -> str:
    """A table with each cell on one line if that fits, else on two, else in several parts."""
    layouts: list[_Layout] = [
        lambda parts: [_GAP.join(filter(None, parts)).rstrip()],
        lambda parts: list(filter(None, (_spaced(parts[:2]), _spaced(parts[2:])))),
    ]
    for layout in layouts:
        columns = [_column(table, n, layout) for n in range(len(table.columns))]
        if len(parts := list(_parts(columns, table.stubs, width))) == 1:
            break
    body = "\n\n".join(_ruled(part, table) for part in parts)
    notes = [wrapped(note, width)] if (note := table.note()) else []
    return "\n".join([wrapped(table.title, width), body, *notes])


def _spaced(parts: Sequence[str]) -> str:
    return " ".join(filter(None, parts)).rstrip()


def _chosen(results: Results, section: Section) -> Iterator[Table]:
    own = Tables(results, section)
    if curves := own.curves():
        yield curves
        return
    cells = None if own.many else own.pairs() or own.cells()
    by_domain, overall = own.contrasts(brief=True), own.contrasts(only_totals=True, brief=True)
    # For a few systems and no split, the ranking says all that the cells would, and more.
    if cells and (len(cells.rows) > 1 or len(own.systems) <= 2):
        yield cells
    if len(own.systems) > 2 or section.measure.kind == "count":
        yield own.ranking()
    short = [table for table in (by_domain, overall) if table and len(table.rows) <= _MOST_ROWS]
    # The sentence below the tables gives a lone contrast, and why none could be tested.
    if short and short[0].rows[1:] and any(c.p_holm is not None for c in section.contrasts):
        yield short[0]


def _column(table: Table, n: int, layout: _Layout) -> list[Lines]:
    """The header and the cells of a column, all of one width."""
    cells = [row[n] for row in table.rows]
    if n < table.stubs:
        texts = [_plain(cell.text) for cell in cells]
        if n + 1 < table.stubs:
            texts = [
                text * (text != above) for text, above in zip(texts, ["", *texts], strict=False)
            ]
        body = [
            _folded(text, _WIDEST_NAME * (2 if " - " in text else 1) - 10 * (" - " in text))
            for text in texts
        ]
    else:
        sizes = [max(map(cell_len, part)) for part in zip(*(c.parts for c in cells), strict=True)]
        pads = str.rjust, str.ljust, str.ljust, str.rjust
        padded = (zip(pads, cell.parts, sizes, strict=True) for cell in cells)
        body = [layout([pad(part, size) for pad, part, size in own]) for own in padded]
    widest = max(cell_len(line) for lines in body for line in lines)
    header = _folded(_plain(table.columns[n]).replace("s/l", "s/ l"), max(widest, 10))
    widest = max(widest, *map(cell_len, header))
    justified = "{0}{1}" if n < table.stubs or any(cell.interval for cell in cells) else "{1}{0}"
    return [
        [justified.format(line, " " * (widest - cell_len(line))) for line in lines]
        for lines in (header, *body)
    ]


def _parts(columns: list[list[Lines]], stubs: int, width: int) -> Iterator[list[list[Lines]]]:
    """As many columns at a time as fit beside the stubs."""
    part = columns[: stubs + 1]
    for column in columns[stubs + 1 :]:
        if sum(cell_len(c[0][0]) + len(_GAP) for c in (*part, column)) - len(_GAP) > width:
            yield part
            part = columns[:stubs]
        part = [*part, column]
    yield part


def _ruled(columns: Sequence[list[Lines]], table: Table) -> str:
    blanks = [" " * cell_len(column[0][0]) for column in columns]
    rule = "-" * len(_GAP.join(blanks))
    lines = [rule]
    for n, row in enumerate(zip(*columns, strict=True)):
        for texts in zip_longest(*row):
            lines.append(_GAP.join(t or b for t, b in zip(texts, blanks, strict=True)).rstrip())
        ends_block = n - 1 in table.totals and n not in table.totals and n - 2 not in table.totals
        if n in (0, len(table.rows)) or ends_block:
            lines.append(rule)
    return "\n".join(lines)


def _plain(text: str) -> str:
    """Text from a file must not move the cursor or change colours."""
    return "".join(" " if unicodedata.category(c) == "Cc" else c for c in text)


def _folded(text: str, width: int) -> Lines:
    lines = textwrap.wrap(text, width, break_on_hyphens=False)
    return [piece for line in lines for piece in chop_cells(line, width)] or [""]


def wrapped(text: str, width: int = 80, indent: str = "") -> str:
    return textwrap.fill(
        _plain(text),
        width,
        initial_indent=indent,
        subsequent_indent=2 * indent,
        break_on_hyphens=False,
    )
