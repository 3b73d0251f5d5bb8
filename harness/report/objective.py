"""Objective measures in a report: their tables, their validity, and their part of the methods."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil

from harness.analysis.answers import in_order
from harness.analysis.results import Computed, Results, Section, Validity
from harness.core.prose import listed, several
from harness.core.tidy import ALL, COMPUTED
from harness.report import phrases
from harness.report.phrases import figure
from harness.report.summary import ARROWS, BOLD, ranked_cells
from harness.report.table import Cell, Table, reasons, score_cell
from harness.report.tables import Tables

_MARK = phrases.NOT_PEOPLE[COMPUTED]
_MOST_NAMED = 12


def main_tables(results: Results, most_across: int = 5) -> Iterator[Table]:
    """For each test, the systems by every figure, and then those figures against the listeners."""
    by_test: dict[str, list[Computed]] = {}
    for one in results.objective.computed:
        by_test.setdefault(one.section.title, []).append(one)
    for title, own in by_test.items():
        own.sort(key=lambda one: not one.main)
        across = ceil(len(own) / ceil(len(own) / most_across))
        for start in range(0, len(own), across):
            yield _means(results, title, own[start : start + across], continued=start > 0)
    yield from (_agreement(own) for own in _by_listeners(results))


def starred_tables(results: Results) -> Iterator[Table]:
    """The main tables for a terminal, which has no bold and folds a wide table itself."""
    for table in main_tables(results, len(results.objective.computed)):
        rows = [[replace(c, text=f"{'*' * c.bold}{c.text}") for c in row] for row in table.rows]
        yield replace(table, rows=rows, notes=[n.replace("Bold:", "*:") for n in table.notes])


def other_tables(results: Results) -> Iterator[Table]:
    for one in results.objective.computed:
        name = one.section.measure.name
        if one.section.distinct_domains[1:]:
            yield _by_domain(results, one.section)
        if table := Tables(results, one.section, f", {name}").contrasts():
            shared = "Two systems are compared on the items that both have."
            yield replace(table, notes=[*table.notes, shared])


def all_tables(results: Results) -> list[Table]:
    return [*main_tables(results), *other_tables(results)]


def verdicts(results: Results) -> Iterator[str]:
    """What a reader should know of each measure, in a sentence or two."""
    for one in results.objective.computed:
        if late := {system: lag for system, lag in one.lags_ms.items() if lag}:
            lags = listed([f"{results.name(s)} lags by {lag:.1f} ms" for s, lag in late.items()])
            yield f"In “{one.section.title}”, {lags}; {one.section.measure.name} is after aligning."
    for found in results.objective.validity:
        if found.pairs and found.computed.main:
            yield _verdict(results, found)
    if results.objective.computed and not results.objective.validity:
        yield "These results have no listeners' answers to the same clips to judge the measures by."


def methods_sentences(results: Results) -> Iterator[str]:
    if not results.objective.computed:
        return
    yield "Objective measures were computed on the stimuli, with no listener."
    yield from results.objective.methods
    yield (
        "For these, only the items are taken as sampled. Systems were compared on the items that "
        "both have, by paired t tests with Holm's correction within each measure."
    )
    if count := len(results.objective.unmeasured):
        yield f"{several(count, 'value')} could not be computed, and are left out."
    if results.objective.validity:
        yield "Agreement with listeners is Spearman's correlation with their means."


def _heading(section: Section) -> str:
    return phrases.with_unit(section.measure) + ARROWS[section.measure.better]


def _systems(results: Results, sections: Sequence[Section]) -> list[str]:
    return results.arranged(in_order(score.system for one in sections for score in one.totals))


def _means(results: Results, title: str, computed: Sequence[Computed], continued: bool) -> Table:
    sections = [one.section for one in computed]
    items = max(section.counts.items or 0 for section in sections)
    columns = list(map(ranked_cells, sections))
    for section, column in zip(sections, columns, strict=True):
        for score in section.totals:
            if (count := score.counts.answers) < items:
                own = column[score.system]
                column[score.system] = replace(own, interval=f"{own.interval} n={count}")
    rows = [
        [Cell(results.name(system)), *(column.get(system, Cell("-")) for column in columns)]
        for system in _systems(results, sections)
    ]
    notes = [
        f"Means with 95% intervals over {several(items, 'item')}, unless n is given.",
        *reasons(score.mean for section in sections for score in section.totals),
    ]
    if any(cell.bold for row in rows for cell in row):
        notes.append(BOLD)
    more = ", continued" * continued
    return Table(
        f"{title}: objective measures{more} ({_MARK})",
        ["system", *map(_heading, sections)],
        rows,
        notes=notes,
        caption=f"Objective measures of the stimuli of “{title}”{more} ({_MARK}).",
    )


def _by_domain(results: Results, section: Section) -> Table:
    domains = results.arranged(section.distinct_domains)
    scores = {(score.system, score.domain): score for score in section.scores}
    decimals, name = section.measure.decimals, section.measure.name
    rows = [
        [
            Cell(results.name(system)),
            *(score_cell(scores.get((system, d)), decimals, counted=False) for d in domains),
        ]
        for system in _systems(results, [section])
    ]
    return Table(
        f"{section.title}: {name} by domain ({_MARK})",
        ["system", *("total" if domain == ALL else domain for domain in domains)],
        rows,
        notes=reasons(score.mean for score in section.scores),
        caption=f"{phrases.scale(section.measure)} by domain, with 95% intervals, in "
        f"{phrases.origin(section)}.",
    )


def _by_listeners(results: Results) -> list[list[Validity]]:
    groups: dict[int, list[Validity]] = {}
    for found in results.objective.validity:
        groups.setdefault(id(found.listeners), []).append(found)
    return list(groups.values())


def _correlation(value: float | None) -> Cell:
    return Cell("n.e." if value is None else figure(value, 2, signed=True))


def _agreement(found: Sequence[Validity]) -> Table:
    section = found[0].listeners
    rows = [
        [
            Cell(_heading(one.computed.section)),
            _correlation(one.system_correlation),
            Cell(str(len(one.systems))),
            _correlation(one.item_correlation),
            Cell(f"{len(one.clips):,}"),
            Cell(f"{len(one.wrong_pairs)} of {one.pairs}"),
        ]
        for one in found
    ]
    agreeing, opposed = (
        ARROWS[way].strip() for way in ("higher", "lower")[:: section.measure.sign]
    )
    notes = [
        f"Spearman's correlation with the listeners' {section.measure.name}. A measure that agrees "
        f"with them is near +1 if marked {agreeing}, and near -1 if marked {opposed}. Wrong pairs: "
        "of the pairs of systems that they tell apart, those that it does not put in their order."
    ]
    if any(one.system_correlation is None or one.item_correlation is None for one in found):
        notes.append("n.e.: not estimable (fewer than three, or all equal).")
    return Table(
        f"{section.title}: the measures against the listeners ({phrases.audience(section)})",
        ["measure", "by system", "systems", "by clip", "clips", "wrong pairs"],
        rows,
        notes=notes,
        caption=f"Agreement of objective measures with the listeners of {phrases.origin(section)}.",
    )


def _verdict(results: Results, found: Validity) -> str:
    section, name = found.listeners, found.computed.section.measure.name
    who = "listeners" + f" ({phrases.audience(section)})" * (section.source != "people")
    told = f"{several(found.pairs, 'pair')} that {who} told apart in “{section.title}”"
    if not (wrong := found.wrong_pairs):
        return f"{name} agrees on the order of the {told}."
    named = [" over ".join(map(results.name, pair)) for pair in wrong[:_MOST_NAMED]]
    named += [f"{len(wrong) - _MOST_NAMED} more"] * (len(wrong) > _MOST_NAMED)
    return f"{name} misorders {len(wrong)} of the {told}: they put {listed(named)}."
