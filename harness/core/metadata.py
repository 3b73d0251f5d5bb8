"""The metadata that travels with the tidy table into an export and an archive.

`ScoringMetadata` is all that the numbers depend on. Every row has it, so a table that a user has
filtered, sorted or joined to another is still scored by the right rules. `StudyMetadata` only words
the report, and a study has it once.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from harness.core.measure import Measure
from harness.core.schema import StudySection

ScreeningAction: TypeAlias = Literal["exclude", "flag", "ignore"]


class ScreeningRules(StudySection):
    """The study file's `screening` section: what to do with a listener who breaks each rule."""

    headphones: Literal["antiphase", "huggins"] | None = None
    """The headphone check that listeners must pass first: `antiphase` or `huggins`."""
    checks: ScreeningAction = "exclude"
    """What happens to a listener who fails gold and trap items: `exclude`, `flag` or `ignore`."""
    failed_checks_allowed: Annotated[int, Field(ge=0)] = 0
    """How many gold and trap items a listener may fail."""
    hasty: ScreeningAction = "exclude"
    """What happens to a listener who answers before the audio could have ended."""
    # An honest listener may give four good systems the same mark, so these two only flag.
    constant: ScreeningAction = "flag"
    """What happens to a listener who nearly always gives the same answer."""
    agreement: ScreeningAction = "flag"
    """What happens to a listener who disagrees with the others far more than is usual."""
    hidden_reference: ScreeningAction = "exclude"
    """What happens to a listener who often rates MUSHRA's hidden reference below 90."""
    mid_anchor: ScreeningAction = "exclude"
    """What happens to a listener who often rates MUSHRA's 7 kHz anchor above 90."""
    discrimination: ScreeningAction = "exclude"
    """What happens to a listener who cannot find the hidden reference in a `bs1116` test."""


@dataclass(frozen=True)
class EarlierStop:
    """A time when a stopping rule closed a study, which an amendment then opened again."""

    listeners: int
    """How many had finished by then."""
    is_answered: bool


@dataclass(frozen=True)
class StoppingRule:
    """The rule by which interim analyses of a test could close its study, and its outcome."""

    margin: float
    """The least difference between two systems that matters."""
    closed_after: int | None = None
    """How many listeners had finished when the rule closed the study, if it did."""
    is_answered: bool = False
    """Whether every pair of systems was settled by then."""
    earlier_stops: tuple[EarlierStop, ...] = ()


@dataclass(frozen=True)
class ScoringMetadata:
    """All that is needed to score one row of the tidy table, beyond the row's own columns."""

    measure: Measure | None = None
    """None if the row says nothing of a system, as in an attention check."""
    protocol: str = ""
    """The protocol that the row is scored as."""
    controls: tuple[str, ...] = ()
    """The test's references and anchors, which are no candidates for the best system."""
    protocol_rules: tuple[str, ...] = ()
    """The names of the screening rules that the protocol's standard adds to the general ones."""
    screening: ScreeningRules = field(default_factory=ScreeningRules)
    stopping: StoppingRule | None = None
    by: tuple[str, ...] = ()
    """The item columns that get a table of their own, as the tidy table names them."""


@dataclass(frozen=True)
class StudyMetadata:
    """A study's title, system names, notes and methods, which word a report but change no number.

    A file of answers from another tool has none of them.
    """

    title: str = ""
    display_names: Mapping[str, str] = field(default_factory=dict)
    """The name to print for a system, by its id."""
    order: tuple[str, ...] = ()
    """Systems and domains in the order for tables. Any others follow, alphabetically."""
    notes: tuple[str, ...] = ()
    """The researcher's own remarks, shown with the findings."""
    methods: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For each version, sentences on its design and stimuli for the methods paragraph."""
