"""The main table of a test, its table of differences, and the charts of its means."""

from collections.abc import Sequence
from dataclasses import replace

from harness.analyses.base import Estimates
from harness.analyses.cells import Subgroup
from harness.analyses.frames import Row
from harness.analyses.scores import (
    are_all_linked,
    domains_shown,
    is_significant,
    listener_types_shown,
    overall_contrasts,
    totals,
)
from harness.analyses.section import Section
from harness.core.tidy import ALL
from harness.presentation.charts import Chart, IntervalChart, Point
from harness.presentation.numbers import p_value
from harness.presentation.tables import NO_VALUE, Cell, Table, estimate_cell, not_estimable_notes

MOST_ACROSS = 6
"""With more systems than this, they run down the page."""
_MOST_GROUPS_IN_A_CHART = 12
_ADJUSTED_NOTE = (
    "†: an adjusted mean. The systems did not all have the same listeners, items or rivals, and "
    "it evens that out."
)


def main_table(estimates: Estimates, *, only_totals: bool = False) -> Table:
    """Make a test's table of mean scores, with a row per domain and a column per system.

    A total row follows the domains, or with `only_totals` stands alone, and the rows are repeated
    for each listener type. With many systems, rows and columns are swapped.
    """
    section = estimates.section
    scores: dict[Subgroup, dict[str, Row]] = {}
    for score in estimates.rows("scores"):
        scores.setdefault(Subgroup(score.domain, score.listener_type), {})[score.system] = score
    subgroups = [
        Subgroup(domain, listener_type)
        for listener_type in listener_types_shown(estimates)
        for domain in ([ALL] if only_totals else domains_shown(estimates))
    ]
    shown = {subgroup: scores[subgroup] for subgroup in subgroups if subgroup in scores}
    has_many_systems = len(totals(estimates)) > MOST_ACROSS
    table = _systems_down(estimates, shown) if has_many_systems else _systems_across(section, shown)
    all_scores = [score for by_system in shown.values() for score in by_system.values()]
    notes = [*table.notes, *score_notes(all_scores), *section.scope_notes]
    if section.measure.paired and section.measure.is_numeric:
        notes.append(
            "A system's score is already its lead over the systems that it was compared with."
        )
    return replace(
        table,
        title=section.table_title(section.scale),
        caption=section.caption(f"{section.scale}, with 95% intervals,"),
        notes=notes,
    )


def score_cell(score: Row | None, decimals: int) -> Cell:
    """Make a table cell of a mean and its interval, with † if adjusted, or a dash for None."""
    if score is None:
        return NO_VALUE
    cell = estimate_cell(score.estimate, score.estimate_ci_low, score.estimate_ci_high, decimals)
    return replace(cell, interval=f"{cell.interval}†") if score.is_adjusted else cell


def score_notes(scores: Sequence[Row]) -> list[str]:
    """Return the table notes that explain † (adjusted) and "n.e.", if these scores need them."""
    notes = [_ADJUSTED_NOTE] if any(score.is_adjusted for score in scores) else []
    reasons = (score.not_estimable for score in scores if score.estimate_ci_low is None)
    return notes + not_estimable_notes(reasons)


def counts_cell(row: Row) -> Cell:
    """Make a table cell of a row's numbers of answers and listeners, such as "600/30"."""
    listeners = "?" if row.listeners is None else f"{row.listeners:,}"
    return Cell(f"{row.n:,}/{listeners}")


def subgroup_stubs(subgroups: Sequence[Subgroup]) -> tuple[list[str], list[list[str]]]:
    """Return the headers and each row's labels for a table's listener-type and domain columns.

    A column that never varies is left out, but the domain's stays if neither varies.
    """
    has_types = len({subgroup.listener_type for subgroup in subgroups}) > 1
    has_domains = len({subgroup.domain for subgroup in subgroups}) > 1
    stubs = {}
    if has_types:
        stubs["listeners"] = [subgroup.listener_type for subgroup in subgroups]
    if has_domains or not has_types:
        stubs["domain"] = [domain_label(subgroup.domain) for subgroup in subgroups]
    return list(stubs), [list(names) for names in zip(*stubs.values(), strict=True)]


def domain_label(domain: str) -> str:
    """Return the name to print for a domain or for the total."""
    return "total" if domain == ALL else domain


def differences_table(
    estimates: Estimates, *, only_totals: bool = False, explanation: str = ""
) -> list[Table]:
    """Return a list with the table of differences between systems, or [] if there are none.

    With `only_totals` or many systems, it omits domains and listener types. `explanation` is added
    as a note.
    """
    section = estimates.section
    parts = [(ALL, contrast) for contrast in overall_contrasts(estimates)]
    if not only_totals and len(totals(estimates)) <= MOST_ACROSS:
        contrasts = estimates.rows("contrasts")
        parts = [(d, c) for d in domains_shown(estimates) for c in contrasts if c.domain == d]
        parts += [(c.listener_type, c) for c in estimates.rows("listener_type_contrasts")]
    if not parts:
        return []
    shown = [contrast for _, contrast in parts]
    name = section.naming.name
    columns: dict[str, list[Cell]] = {}
    has_parts = any(part != ALL for part, _ in parts)
    if has_parts:
        has_types = any(hasattr(contrast, "listener_type") for contrast in shown)
        header = "domain or listeners" if has_types else "domain"
        columns[header] = [Cell(domain_label(part)) for part, _ in parts]
    columns["a - b"] = [Cell(f"{name(c.a)} - {name(c.b)}") for c in shown]
    columns["difference [95%]"] = [
        estimate_cell(c.difference, c.ci_low, c.ci_high, section.decimals, signed=True)
        for c in shown
    ]
    columns["p"] = [Cell(p_value(c.p)) for c in shown]
    notes = not_estimable_notes(c.not_estimable for c in shown)
    if explanation:
        notes.append(explanation)
    if any(c.p_corrected != c.p for c in shown):
        columns["corrected p"] = [
            Cell(p_value(c.p_corrected), bold=is_significant(c)) for c in shown
        ]
        notes.append("The corrected p allows for all comparisons in the test; intervals do not.")
    if any(c.p_holm_ranks is not None for c in shown):
        on_ranks = (contrast.p_holm_ranks for contrast in shown)
        columns["on ranks"] = [Cell("" if p is None else p_value(p)) for p in on_ranks]
    total_rows = [row for row, (part, _) in enumerate(parts) if has_parts and part == ALL]
    table = Table(
        title=section.table_title("differences"),
        columns=list(columns),
        rows=list(zip(*columns.values(), strict=True)),
        stubs=2 if has_parts else 1,
        notes=[*notes, *section.scope_notes],
        totals=frozenset(total_rows),
        caption=section.caption(f"differences in {section.scale}, with 95% intervals,"),
    )
    return [table]


def mean_charts(estimates: Estimates) -> tuple[list[Chart], list[Chart]]:
    """Return the main charts of means (overall, by domain) and the others (by listener type)."""
    section = estimates.section
    scores = estimates.rows("scores")
    of_everyone = [score for score in scores if score.listener_type == section.everyone]
    by_domain = {
        domain: [score for score in of_everyone if score.domain == domain]
        for domain in domains_shown(estimates)[:-1]
    }
    by_type = {
        listener_type: [s for s in scores if (s.domain, s.listener_type) == (ALL, listener_type)]
        for listener_type in listener_types_shown(estimates)[1:]
    }
    main_charts = [_interval_chart(estimates, "system", {"": totals(estimates)})]
    other_charts = []
    if 1 < len(by_domain) <= _MOST_GROUPS_IN_A_CHART:
        main_charts.append(_interval_chart(estimates, "domain", by_domain))
    if 1 < len(by_type) <= _MOST_GROUPS_IN_A_CHART:
        other_charts.append(_interval_chart(estimates, "listener type", by_type))
    return main_charts, other_charts


def systems_for_display(estimates: Estimates) -> list[str]:
    """List the systems in rank order, or in the study's order if they cannot all be ranked."""
    systems = [score.system for score in totals(estimates)]
    if estimates.section.measure.orders_systems and are_all_linked(estimates):
        return systems
    return estimates.section.naming.arranged(systems)


def _systems_across(section: Section, scores: dict[Subgroup, dict[str, Row]]) -> Table:
    """Make an untitled table of means, with a column per system and a row per domain and type."""
    systems = section.naming.arranged(system for row in scores.values() for system in row)
    headers, stubs = subgroup_stubs(list(scores))
    rows = []
    for names, by_system in zip(stubs, scores.values(), strict=True):
        cells = [score_cell(by_system.get(system), section.decimals) for system in systems]
        answers = range_cell([score.n for score in by_system.values()])
        rows.append([*map(Cell, names), *cells, answers])
    has_domains = any(subgroup.domain != ALL for subgroup in scores)
    total_rows = [row for row, subgroup in enumerate(scores) if subgroup.domain == ALL]
    return Table(
        title="",
        columns=[*headers, *map(section.naming.name, systems), "answers"],
        rows=rows,
        stubs=len(headers),
        notes=["Each cell is a mean with its 95% interval. Answers are counted per system."],
        totals=frozenset(total_rows if has_domains else ()),
    )


def _systems_down(estimates: Estimates, scores: dict[Subgroup, dict[str, Row]]) -> Table:
    """Make an untitled table of means, with a row per system and a column per domain and type."""
    section = estimates.section
    answers = {score.system: score.n for score in totals(estimates)}
    rows = []
    for system in systems_for_display(estimates):
        cells = [
            score_cell(by_system.get(system), section.decimals) for by_system in scores.values()
        ]
        rows.append([Cell(section.naming.name(system)), *cells, Cell(f"{answers[system]:,}")])
    _, stubs = subgroup_stubs(list(scores))
    return Table(
        title="",
        columns=["system", *(", ".join(names) for names in stubs), "answers"],
        rows=rows,
        notes=["Each cell is a mean with its 95% interval."],
    )


def range_cell(counts: Sequence[int]) -> Cell:
    """Make a table cell of the range of some counts, such as "58–60", or "60" if all are equal."""
    least, most = min(counts), max(counts)
    return Cell(f"{least:,}" if least == most else f"{least:,}–{most:,}")


def _interval_chart(estimates: Estimates, factor: str, groups: dict[str, list[Row]]) -> Chart:
    """Make a chart of the systems' means and intervals.

    `groups` holds the scores at each level of `factor`, such as each domain.
    """
    section, measure = estimates.section, estimates.section.measure
    scores = [score for group in groups.values() for score in group]
    sentences = [
        section.caption(f"{section.scale} by {factor}"),
        "Bars are 95% confidence intervals.",
    ]
    if any(score.estimate_ci_low is None for score in scores):
        sentences.append("A hollow point has none.")
    if any(score.is_adjusted for score in scores):
        sentences.append("Means are adjusted for who heard what, where that matters.")
    if measure.paired:
        sentences.append("The dotted line is chance or indifference.")
    points = {
        name: [Point(s.system, s.estimate, s.estimate_ci_low, s.estimate_ci_high) for s in group]
        for name, group in groups.items()
    }
    return IntervalChart(
        name="means" if factor == "system" else f"by {factor}",
        caption=" ".join(sentences),
        mark=section.source_mark,
        groups=points,
        systems={system: section.naming.name(system) for system in systems_for_display(estimates)},
        axis_label=section.scale,
        group_label=factor,
        limits=None if measure.is_share else measure.bounds,
        neutral=measure.chance * measure.factor if measure.paired else None,
    )
