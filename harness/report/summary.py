"""The one table for a paper: systems down, and every test across."""

from collections.abc import Sequence
from dataclasses import replace

from harness.analysis.answers import in_order
from harness.analysis.results import Results, Section
from harness.report import phrases
from harness.report.table import Cell, Table, reasons, score_cell

ARROWS = {"higher": " ↑", "lower": " ↓"}
BOLD = "Bold: the best system, and those that cannot be told from it."


def summary_table(results: Results) -> Table | None:
    tests, measures = (*results.sections, *results.overall), _measure_columns(results)
    if not (sections := (*tests, *measures.values())):
        return None
    audiences = list(dict.fromkeys(map(phrases.audience, sections)))
    names = [s.title + (f" ({phrases.audience(s)})" if audiences[1:] else "") for s in tests]
    names += measures
    columns = [ranked_cells(section) for section in sections]
    systems = results.arranged(in_order(system for column in columns for system in column))
    if not results.facts.order:
        systems.sort(key=lambda system: [*columns[0], system].index(system))
    rows = [
        [Cell(results.name(system)), *(column.get(system, Cell("-")) for column in columns)]
        for system in systems
    ]
    notes = [*_measures(tests), *reasons(score.mean for s in sections for score in s.totals)]
    if any(cell.bold for row in rows for cell in row):
        notes.append(BOLD)
    arrows = [ARROWS[s.measure.better] * s.ranks_systems for s in sections]
    header = ["system", *(name + arrow for name, arrow in zip(names, arrows, strict=True))]
    whose = "" if audiences[1:] else f" ({audiences[0]})"
    marked = whose if sections[0].source in phrases.NOT_PEOPLE else ""
    caption = f"Means with 95% intervals, for every system in every test{marked}."
    return Table(f"Summary{whose}", header, rows, notes=notes, caption=caption)


def _measure_columns(results: Results) -> dict[str, Section]:
    """By their headings, which name the test only if the table has several."""
    sections = [one.section for one in results.objective.computed if one.main]
    several = len({section.title for section in sections}) > 1 or results.sections[1:]
    return {
        f"{phrases.with_unit(s.measure)}{f', {s.title}' if several else ''} (computed)": s
        for s in sections
    }


def ranked_cells(section: Section) -> dict[str, Cell]:
    """By system, from the best."""
    best = section.totals[0].system
    tested = [c for c in section.overall_contrasts if best in (c.a, c.b) and c.p_holm is not None]
    # Bold would mislead unless the best was compared with every other system.
    decided = section.ranks_systems and 0 < len(tested) == len(section.totals) - 1
    top = {best, *(system for c in tested if not c.significant for system in (c.a, c.b))}
    return {
        score.system: replace(
            score_cell(score, section.measure.decimals, counted=False),
            bold=decided and score.system in top,
        )
        for score in section.totals
    }


def _measures(sections: Sequence[Section]) -> list[str]:
    tests: dict[str, dict[str, None]] = {}
    for section in sections:
        tests.setdefault(phrases.scale(section.measure), {})[section.title] = None
    return [f"{', '.join(titles)}: {scale}." for scale, titles in tests.items()]
