"""What was ticked, marked and typed in reply to further questions."""

from harness.analysis.answers import in_order
from harness.analysis.results import MarkedSentence, Replies, Results
from harness.core.prose import capitalised
from harness.report import phrases
from harness.report.table import Cell, Table, estimate, reasons

MOST_SENTENCES = 12
"""Of each system, in the report. `marked_words.csv` has them all."""


def shares_table(results: Results, replies: Replies) -> Table | None:
    """Systems down, and the options across."""
    section, shares = replies.section, {(s.system, s.option): s for s in replies.shares}
    options = list(dict.fromkeys(option for _, option in shares))
    rows = []
    for system in results.arranged(in_order(system for system, _ in shares)):
        own = [shares[system, option] for option in options]
        cells = (estimate(share.percent, section.measure.decimals) for share in own)
        rows.append([Cell(results.name(system)), *cells, Cell(phrases.tally(own[0].counts))])
    counted = "words" if replies.sentences else "answers"
    columns = ["system", *(option or "words marked" for option in options), f"{counted}/listeners"]
    table = Table(
        f"{section.title}: {section.measure.name} ({phrases.audience(section)})",
        columns,
        rows,
        notes=reasons(share.percent for share in replies.shares),
        caption=f"{capitalised(section.measure.name)}, with 95% intervals, in reply to "
        f"“{section.title}” ({phrases.audience(section)}).",
    )
    return table if rows else None


def shares_tables(results: Results) -> list[Table]:
    return [table for one in results.replies if (table := shares_table(results, one))]


def comments_table(results: Results, replies: Replies) -> Table | None:
    rows = [
        list(map(Cell, (results.name(one.system), one.item, one.listener, one.text)))
        for one in replies.comments
    ]
    title = f"{replies.section.title}: comments ({phrases.audience(replies.section)})"
    return Table(title, ["system", "item", "listener", "comment"], rows, 4) if rows else None


def most_marked(results: Results, replies: Replies) -> dict[str, list[MarkedSentence]]:
    """By each system's name, its sentences with the words that most listeners marked."""
    marked = [one for one in replies.sentences if any(percent for _, percent in one.words)]
    return {
        results.name(system): [one for one in marked if one.system == system][:MOST_SENTENCES]
        for system in results.arranged(in_order(one.system for one in marked))
    }
