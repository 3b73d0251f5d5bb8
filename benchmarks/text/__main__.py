"""`python -m benchmarks.text`: accuracy on every reference set, in about five minutes."""

import logging
import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from benchmarks.page import table, write_section
from benchmarks.text import measures
from benchmarks.text.material import reference_rows
from benchmarks.text.measures import Outcome

_NORMALISATION = "data/text/normalisation/cases.tsv"


class Measure(NamedTuple):
    """A row of the results: what is scored, and the percentage that it should reach."""

    name: str
    target: float
    outcomes: Callable[..., Iterator[Outcome]]
    has_peer: bool = True
    """Whether espeak-ng can be measured on it."""
    has_unseen_rows: bool = True


# The normalisation set comes last, since its outcomes are also tabulated by class.
_MEASURES = [
    Measure("Words transcribed, es-419", 99.3, partial(measures.transcription, "es-419")),
    Measure("Words transcribed, es-ES", 99.3, partial(measures.transcription, "es-ES")),
    Measure("Syllables", 99.3, measures.syllables, has_peer=False),
    Measure("Lexical stress", 99.9, measures.lexical_stress),
    Measure("Stressed or not, in running text", 98.5, measures.running_stress),
    Measure("Parts of speech", 90, measures.parts_of_speech, has_peer=False),
    Measure(
        "Expansion, hard cases",
        100,
        partial(measures.expansion, "cases/text.tsv"),
        has_unseen_rows=False,
    ),
    Measure(
        "Expansion, normalisation set",
        70,
        partial(measures.expansion, _NORMALISATION),
        has_unseen_rows=False,
    ),
]
_METHOD = """\
Figures are percent right, scored as `data/text/SOURCES.md` of the reference data says. The sets are
the work of Wiktionary's editors (through WikiPron), de la Rosa and Pérez Pozo (syllables),
Navarro-Colorado and others (stress), the University of Barcelona (AnCora) and NVIDIA
(normalisation). The product reads none of them.

While the rules were written, errors were looked at only in the even rows of the first six sets, so
`Odd rows` is the figure on unseen material. Both expansion sets were read in full.

espeak-ng is measured in the same run. It gives no syllables, tags or text: for expansion its sounds
for the input are compared with its sounds for the answer. Where it runs the words of a line
together, each is given to it again before a noun. Our tags come from the whole pipeline, on raw
text."""
_STYLE = """\
Where the set has one tool's house style, we keep good Spanish: *cinco euros con cincuenta
céntimos*, *un metro y medio*, and a domain said as a word."""
_ERRORS_SHOWN = 6


def _percent_right(outcomes: Sequence[Outcome]) -> str:
    """Format the percentage of outcomes that are right, or nothing if there are none."""
    if not outcomes:
        return ""
    return f"{100 * sum(outcome.right for outcome in outcomes) / len(outcomes):.2f}"


def _normalisation_by_class(ours: Sequence[Outcome], peer: Sequence[Outcome]) -> str:
    """Tabulate the right answers in each class of the normalisation set."""
    classes = [name for _, _, name in reference_rows(_NORMALISATION)]
    ours_right = Counter(classes[outcome.row] for outcome in ours if outcome.right)
    peer_right = Counter(classes[outcome.row] for outcome in peer if outcome.right)
    rows = [
        [name, classes.count(name), ours_right[name], peer_right[name]]
        for name in sorted(set(classes))
    ]
    return table(["Class", "Items", "escucha", "espeak-ng"], rows)


def _sample_errors(measure_name: str, outcomes: Sequence[Outcome]) -> list[list[str]]:
    """Draw a few errors as rows of a table. Only even rows are shown, to keep the odd unseen."""
    errors = [outcome for outcome in outcomes if not outcome.right and outcome.row % 2 == 0]
    rows = []
    for error in random.Random(0).sample(errors, min(_ERRORS_SHOWN, len(errors))):
        cells = [text.replace("|", "/") for text in (error.item, error.answer, error.expected)]
        rows.append([measure_name, *cells])
    return rows


def main() -> None:
    logging.disable(logging.WARNING)
    rows = []
    errors = []
    for measure in _MEASURES:
        our_outcomes = list(measure.outcomes())
        peer_outcomes = list(measure.outcomes(peer=True)) if measure.has_peer else []
        odd_rows = [outcome for outcome in our_outcomes if outcome.row % 2 == 1]
        unseen = odd_rows if measure.has_unseen_rows else []
        percentages = map(_percent_right, (our_outcomes, unseen, peer_outcomes))
        rows.append([measure.name, f"{len(our_outcomes):,}", measure.target, *percentages])
        errors += _sample_errors(measure.name, our_outcomes)
    write_section(
        "text",
        "Reading Spanish text",
        "python -m benchmarks.text",
        table(["Measure", "Items", "Target", "escucha", "Odd rows", "espeak-ng"], rows),
        _METHOD,
        "## The normalisation set by class",
        _normalisation_by_class(our_outcomes, peer_outcomes),
        _STYLE,
        "## Disagreements with the references, drawn at random",
        table(["Measure", "Item", "escucha", "Reference"], errors),
    )


if __name__ == "__main__":
    main()
