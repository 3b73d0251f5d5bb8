"""`python -m benchmarks.text`: accuracy on every reference set, in about five minutes."""

import logging
import random
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from benchmarks.page import table, write_page
from benchmarks.text import measures
from benchmarks.text.material import reference
from benchmarks.text.measures import Outcome

_NORMALISATION = "data/text/normalisation/cases.tsv"
# Name, target, the measure, and whether espeak-ng can be measured on it.
_MEASURES: list[tuple[str, float, Callable[..., Iterator[Outcome]], bool]] = [
    ("Words transcribed, es-419", 99.3, partial(measures.transcription, "es-419"), True),
    ("Words transcribed, es-ES", 99.3, partial(measures.transcription, "es-ES"), True),
    ("Syllables", 99.3, measures.syllables, False),
    ("Lexical stress", 99.9, measures.lexical_stress, True),
    ("Stressed or not, in running text", 98.5, measures.running_stress, True),
    ("Parts of speech", 90, measures.parts_of_speech, False),
    ("Expansion, hard cases", 100, partial(measures.expansion, "cases/text.tsv"), True),
    ("Expansion, normalisation set", 70, partial(measures.expansion, _NORMALISATION), True),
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
_SAMPLED = 6


def _percent(outcomes: Sequence[Outcome]) -> str:
    return f"{100 * sum(outcome.right for outcome in outcomes) / len(outcomes):.2f}"


def _by_class(outcomes: Sequence[Outcome], peer: Sequence[Outcome]) -> str:
    classes = [row[2] for row in reference(_NORMALISATION)]
    rows = [
        [
            name,
            classes.count(name),
            *(sum(o.right for o in each if classes[o.row] == name) for each in (outcomes, peer)),
        ]
        for name in sorted(set(classes))
    ]
    return table(["Class", "Items", "escucha", "espeak-ng"], rows)


def _sample(name: str, outcomes: Sequence[Outcome]) -> list[list[str]]:
    errors = [outcome for outcome in outcomes if not outcome.right and outcome.row % 2 == 0]
    drawn = random.Random(0).sample(errors, min(_SAMPLED, len(errors)))
    return [[name, *(text.replace("|", "/") for text in error[2:])] for error in drawn]


def main() -> None:
    logging.disable(logging.WARNING)
    rows, errors = [], []
    for name, target, measure, has_peer in _MEASURES:
        ours, peer = list(measure()), list(measure(peer=True)) if has_peer else []
        unseen = "" if "Expansion" in name else _percent([o for o in ours if o.row % 2])
        theirs = _percent(peer) if peer else ""
        rows.append([name, f"{len(ours):,}", target, _percent(ours), unseen, theirs])
        errors += _sample(name, ours)
    write_page(
        "text",
        "Reading Spanish text",
        "python -m benchmarks.text",
        table(["Measure", "Items", "Target", "escucha", "Odd rows", "espeak-ng"], rows),
        _METHOD,
        "## The normalisation set by class",
        _by_class(ours, peer),
        _STYLE,
        "## Disagreements with the references, drawn at random",
        table(["Measure", "Item", "escucha", "Reference"], errors),
    )


if __name__ == "__main__":
    main()
