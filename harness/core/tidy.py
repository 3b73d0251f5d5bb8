"""The tidy table: a row per answer (per slider, for sliders), from which all statistics come."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

ALL = "all"
"""Marks a total over domains, listener types or tests."""
MACHINE = "machine"
"""The source, and the listener type, of a speech recogniser's answers."""
COMPUTED = "computed"
"""The source of scores that a formula or a model gave."""
WITHOUT_PEOPLE = (MACHINE, COMPUTED)
"""The sources in which only the items are sampled."""
ADAPTIVE = "adaptive"
UNSTATED = "unstated"
"""The source of a foreign file that names no listener."""

COLUMNS: dict[str, str] = {
    "test": "The test's id.",
    "protocol": "The kind of test.",
    "domain": "The item's domain; empty if it has none.",
    "condition": "The listening condition; empty if the test has none.",
    "system": "The system heard. In a pair, the one heard first.",
    "item": "The item's id.",
    "listener": "The listener's anonymous id.",
    "listener_type": "Their answer to the question `listener_type`.",
    "response": "What they chose, typed or set.",
    "score": (
        "The rating; 1 or 0 for right or wrong; words right in a transcription. In a pair it "
        "favours `system`: 1, 0.5 or 0 for a choice, and -3 to 3 for `cmos`."
    ),
    "score_max": "The number of words in a transcription's sentence.",
    "other_system": "In a pair, the system heard second.",
    "set": "The word set. Its words are not independent items.",
    "role": "`test` if scored; else `training`, `gold`, `trap`, `headphones` or `question`.",
    "expected": "The right answer, where there is one; 100 for the hidden reference of `mushra`.",
    "word_edits": "The fewest words to change to make a transcription right.",
    "phones": "The number of phonemes in a Spanish transcription's sentence.",
    "phone_edits": "The fewest phonemes to change to make it right.",
    "language": "The language of the speech.",
    "options": "How many options the listener could choose from.",
    "choice": "The place on the page, from 1, of the option chosen.",
    "trial": "The trial's place in the listener's session, from 1.",
    "slot": "The place on the page, from 1, of the slider.",
    "audio_seconds": "The length of the audio that had to be heard.",
    "response_seconds": "The time from the listener's previous answer to this one, at the server.",
    "page_seconds": "The time from the first press of play to the answer, as the page measured it.",
    "plays": "How often the page played the audio.",
    "answered_at": "When the answer was stored, in UTC.",
    "finished": "1 if the listener reached the end.",
    "version": "The version of the study that the listener took, from 1.",
    "source": "`people`, `simulated` or `machine`. Different sources are never pooled.",
    "recogniser": "The model of a machine listener. Different ones are never pooled.",
}
"""Each column and its meaning. One column per questionnaire answer follows them."""

LATER_COLUMNS: dict[str, str] = {
    "question": "The id of the question, if the test has several.",
    "option": "An option or a word that could be ticked. It has a row whether or not it was.",
    "reaction_ms": "The time from the start of the sound to the choice, as the page measured it.",
    "snr_db": "The signal-to-noise ratio that a staircase had reached.",
    "pairing": "`adaptive` where the pair was chosen from the answers so far.",
    "amends": "If the version is an amendment, the first of the versions that it is pooled with.",
}
"""Columns that format 1 did not have."""

MEASURE_COLUMNS: dict[str, str] = {
    "measure_name": "What the mean of `score` is called.",
    "measure_kind": (
        "`rating`, `quantity`, `correct`, `count`, `category`, `word`, `comment` or `threshold`."
    ),
    "measure_low": "The least score that the scale allows.",
    "measure_high": "The greatest.",
    "measure_unit": "The unit in which means are shown, if they have one.",
    "measure_better": "`higher` or `lower`.",
    "measure_along": "The column along which the scores make a curve, if they do.",
}
"""What an exported row's score is. The columns of the items file follow them."""

MEASURE = "_measure"
"""Inside the program, the one column that holds each row's `Measure` in place of those."""
GIVES_WAY = "escucha_"
"""The prefix that a column added since format 1 takes where a questionnaire has its name."""


def own_name(name: str, others: Iterable[str]) -> str:
    """What a column added since format 1 is called, beside these others."""
    return GIVES_WAY + name if name in map(str.lower, others) else name


def ours(name: str, columns: Iterable[str]) -> str:
    """Which of a table's columns is the one that `own_name` named."""
    return GIVES_WAY + name if GIVES_WAY + name in columns else name


@dataclass(frozen=True)
class Stopping:
    """A study's stopping rule, and what came of it."""

    test: str
    margin: float
    closed_after: int | None = None
    """How many listeners had finished when it closed the study."""
    answered: bool = False


@dataclass(frozen=True)
class StudyFacts:
    """What a report can say of a study beyond its answers. A foreign file gives none of it."""

    title: str = ""
    display_names: Mapping[str, str] = field(default_factory=dict)
    """Names for the report, by system."""
    methods: tuple[str, ...] = ()
    """Sentences on the design and the stimuli, for the methods paragraph."""
    notes: tuple[str, ...] = ()
    """The researcher's own remarks, shown with the findings."""
    order: tuple[str, ...] = ()
    """Systems and domains in the order for tables. Any others follow, alphabetically."""
    other_methods: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The same as `methods`, for each other version."""
    stop: Stopping | None = None
