"""Everything that scoring finds, as plain values for the reports to show."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from harness.analysis.inference.differences import Interaction
from harness.analysis.inference.means import ALPHA, Mean
from harness.analysis.inference.variances import Variances
from harness.analysis.screening import Verdict
from harness.core.measure import Measure
from harness.core.tidy import ALL, StudyFacts


@dataclass(frozen=True)
class Counts:
    answers: int
    listeners: int | None
    """None if the answers do not say."""
    items: int | None


@dataclass(frozen=True)
class Score:
    system: str
    domain: str
    listener_type: str
    counts: Counts
    mean: Mean
    extras: Mapping[str, float] = field(default_factory=dict)
    """The protocol's other figures, such as the median or the word error rate."""
    other_system: str = ""
    """The opponent, in the score of one pair."""
    adjusted: float = math.nan
    """The mean as if every system had had the same listeners and items, or the same rivals."""


@dataclass(frozen=True)
class Contrast:
    domain: str
    a: str
    b: str
    difference: Mean
    p_holm: float | None
    """Corrected for the pairs of systems in this domain."""
    p_rank: float | None = None
    """Holm's p for the same contrast on ranks."""
    listener_type: str = ALL
    p_corrected: float | None = None
    """For all that is tested beside it. See `analysis.multiplicity`."""

    @property
    def significant(self) -> bool:
        return self.p_corrected is not None and self.p_corrected < ALPHA

    def in_order(self, sign: int = 1) -> tuple[str, str]:
        """The system with the higher score first, or with a `sign` of -1 that with the lower."""
        return (self.a, self.b) if sign * self.difference.value >= 0 else (self.b, self.a)


@dataclass(frozen=True)
class Confusion:
    system: str
    domain: str
    labels: list[str]
    counts: list[list[int]]
    """A row for each label spoken, and a column for each label heard."""


@dataclass(frozen=True)
class ItemScores:
    item: str
    answers: int
    mean: float
    worst_system: str
    worst_mean: float
    best_system: str
    best_mean: float
    text: str


@dataclass(frozen=True)
class Curve:
    """How the chance of a response changes along a column, for the typical listener."""

    system: str
    listener_type: str
    counts: Counts
    points: Mapping[float, float]
    """At each place along the column, the share of answers that were that response."""
    constant: tuple[str, ...]
    """The listeners who always gave one response, and so are left out."""
    intercept: float = math.nan
    slope: Mean | None = None
    """In logits per unit."""
    boundary: Mean | None = None
    """Where the chance is one half."""
    reason: str = ""
    """Why there is no boundary."""


@dataclass(frozen=True)
class Details:
    """What is worked out for a test beyond its means and contrasts."""

    interactions: Mapping[str, Interaction] = field(default_factory=dict)
    """With `domain`, `listener_type`, `version` and, in a test's first section, `condition`."""
    worths: Mapping[str, Mean] = field(default_factory=dict)
    confusions: tuple[Confusion, ...] = ()
    distribution: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    """For each system, how often each rating was given."""
    hardest: tuple[ItemScores, ...] = ()
    divisive: tuple[ItemScores, ...] = ()
    """The items on which the systems lie furthest apart."""
    agreement: float | None = None
    """Krippendorff's alpha."""
    curves: tuple[Curve, ...] = ()
    shifts: Mapping[str, Mean] = field(default_factory=dict)
    """For each amended version, how much higher the same systems scored than in the first."""


@dataclass(frozen=True)
class Section:
    """One test, heard by one source of listeners under one condition."""

    test: str
    source: str
    labels: Mapping[str, str]
    """What else sets it apart: its condition, its version and the columns split by."""
    protocol: str
    measure: Measure
    counts: Counts
    scores: tuple[Score, ...]
    contrasts: tuple[Contrast, ...]
    """In each domain and overall, for all listeners."""
    pairs: tuple[Score, ...] = ()
    variances: Variances | None = None
    details: Details = field(default_factory=Details)
    recogniser: str = ""
    """The model, where the source is a machine."""
    type_contrasts: tuple[Contrast, ...] = ()
    """Over all domains, for each type of listener."""
    version: str = ""
    question: str = ""
    """Its id, unless it is the test's only question of its own."""
    modelled: bool = False
    """Whether the pairs were chosen adaptively, so that scores and contrasts are a model's."""
    margin: float | None = None
    """The least gap that matters, if a stopping rule watched it. Its contrasts allow for that."""
    versions: tuple[str, ...] = ()
    """All whose answers it pools. `version` is the last."""

    @property
    def title(self) -> str:
        labels = [f"{name} {value or '(none)'}" for name, value in self.labels.items()]
        name = "all word tests" if self.test == ALL else self.test
        return ", ".join([f"{name}: {self.question}" if self.question else name, *labels])

    @property
    def everyone(self) -> str:
        """The listener type that stands for the total. A machine is never part of `all`."""
        return self.scores[0].listener_type

    @property
    def totals(self) -> list[Score]:
        """Each system's score over all domains and listeners, the best first."""
        totals = (s for s in self.scores if (s.domain, s.listener_type) == (ALL, self.everyone))
        return sorted(totals, key=lambda score: -self.measure.sign * round(score.adjusted, 9))

    @property
    def ranks_systems(self) -> bool:
        """False for a test that asks whether two sounds differ, or which category one is."""
        measure = self.measure
        return measure.is_contest if measure.paired else measure.kind != "category"

    @property
    def distinct_domains(self) -> list[str]:
        """The domains worth a row of their own, then the total."""
        parts = [s for s in self.scores if s.listener_type == self.everyone and s.domain != ALL]
        return [*self._distinct([score.domain for score in parts], parts), ALL]

    @property
    def distinct_types(self) -> list[str]:
        """The total, then the listener types worth a row of their own."""
        parts = [s for s in self.scores if s.listener_type != self.everyone and s.domain == ALL]
        return [self.everyone, *self._distinct([score.listener_type for score in parts], parts)]

    def _distinct(self, names: list[str], parts: list[Score]) -> list[str]:
        """A lone part that holds every answer would only repeat the total."""
        answers = [sum(score.counts.answers for score in own) for own in (parts, self.totals)]
        return [] if len(set(names)) == 1 and answers[0] == answers[1] else [*dict.fromkeys(names)]

    @property
    def overall_contrasts(self) -> list[Contrast]:
        return [contrast for contrast in self.contrasts if contrast.domain == ALL]

    def groups(self) -> list[list[str]]:
        """Sets of systems in which no pair differs, and which hold every pair that does not.

        A system that could be compared with none is left out. If any other pair could not be
        compared, there are no groups.
        """
        tested = [c for c in self.overall_contrasts if c.p_holm is not None]
        compared = {system for c in tested for system in (c.a, c.b)}
        ranking = [score.system for score in self.totals if score.system in compared]
        if len(tested) < math.comb(len(ranking), 2):
            return []
        alike = {system: {system} for system in ranking}
        for contrast in tested:
            if not contrast.significant:
                alike[contrast.a].add(contrast.b)
                alike[contrast.b].add(contrast.a)
        groups: list[set[str]] = []
        for place, first in enumerate(ranking):
            for second in (*ranking[place + 1 :], first):
                if second in alike[first] and not any({first, second} <= one for one in groups):
                    groups.append(group := {first, second})
                    for system in ranking:
                        group |= {system} if group <= alike[system] else set()
        return [[system for system in ranking if system in group] for group in groups]


@dataclass(frozen=True)
class Share:
    system: str
    option: str
    """Empty for the share of all words that were marked."""
    counts: Counts
    percent: Mean


@dataclass(frozen=True)
class MarkedSentence:
    system: str
    item: str
    answers: int
    words: tuple[tuple[str, float], ...]
    """Each with the percentage of answers that marked it."""


@dataclass(frozen=True)
class Comment:
    system: str
    item: str
    listener: str
    text: str


@dataclass(frozen=True)
class Replies:
    """What was ticked, marked or typed in reply to a further question."""

    section: Section
    """Says whose replies they are, and has no scores."""
    shares: tuple[Share, ...] = ()
    sentences: tuple[MarkedSentence, ...] = ()
    """The most marked first."""
    comments: tuple[Comment, ...] = ()


@dataclass(frozen=True)
class Computed:
    """One figure of an objective measure, over the stimuli of one test and condition."""

    id: str
    main: bool
    """Whether it is its measure's first figure, which goes in the summary."""
    section: Section
    lags_ms: Mapping[str, float]
    """By system, the median lag that was taken off."""


@dataclass(frozen=True)
class Validity:
    """An objective measure beside the listeners of the same stimuli."""

    computed: Computed
    listeners: Section
    systems: Mapping[str, tuple[float, float]]
    """The measure's mean and the listeners', over the clips that have both."""
    clips: tuple[tuple[float, float], ...]
    system_correlation: float | None
    item_correlation: float | None
    pairs: int
    """The pairs of systems that the listeners tell apart."""
    wrong_pairs: tuple[tuple[str, str], ...]
    """Those that the measure does not put in their order, with the listeners' better one first."""


@dataclass(frozen=True)
class Objective:
    computed: tuple[Computed, ...] = ()
    validity: tuple[Validity, ...] = ()
    clips: pd.DataFrame = field(default_factory=pd.DataFrame, compare=False)
    """A row for each value."""
    unmeasured: Sequence[Mapping[str, object]] = ()
    """A record for each clip that has none, with the reason."""
    methods: tuple[str, ...] = ()
    """A sentence on each measure, for a paper."""


@dataclass(frozen=True)
class Results:
    facts: StudyFacts
    sections: tuple[Section, ...]
    overall: tuple[Section, ...]
    """The closed-set tests taken together, where there are several."""
    unscreened: tuple[Section, ...]
    """With the excluded listeners back in. Empty if that changes nothing."""
    screening: tuple[Verdict, ...] | None
    """None if no screening was done."""
    warnings: tuple[str, ...]
    objective: Objective = field(default_factory=Objective)
    replies: tuple[Replies, ...] = ()

    def name(self, system: str) -> str:
        return self.facts.display_names.get(system, system)

    def arranged(self, names: Iterable[str]) -> list[str]:
        """Systems or domains in the study's order, with the total last."""
        places = {name: place for place, name in enumerate(dict.fromkeys(self.facts.order))}
        return sorted(names, key=lambda name: (name == ALL, places.get(name, len(places))))
