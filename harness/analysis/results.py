"""Everything that scoring finds, as plain values for the reports to show."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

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


@dataclass(frozen=True)
class Contrast:
    domain: str
    a: str
    b: str
    difference: Mean
    p_holm: float | None
    p_rank: float | None = None
    """Holm's p for the same contrast on ranks."""

    @property
    def significant(self) -> bool:
        return self.p_holm is not None and self.p_holm < ALPHA


@dataclass(frozen=True)
class Confusion:
    system: str
    domain: str
    labels: list[str]
    counts: list[list[int]]
    """A row for each label spoken, and a column for each label heard."""


@dataclass(frozen=True)
class HardItem:
    item: str
    answers: int
    mean: float
    worst_system: str
    worst_mean: float


@dataclass(frozen=True)
class Details:
    """What is worked out for a test beyond its means and contrasts."""

    interactions: Mapping[str, Interaction] = field(default_factory=dict)
    """By `domain` and `listener_type`."""
    worths: Mapping[str, Mean] = field(default_factory=dict)
    confusions: tuple[Confusion, ...] = ()
    distribution: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    """For each system, how often each rating was given."""
    hardest: tuple[HardItem, ...] = ()
    agreement: float | None = None
    """Krippendorff's alpha."""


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
    pairs: tuple[Score, ...] = ()
    variances: Variances | None = None
    details: Details = field(default_factory=Details)
    recogniser: str = ""
    """The model, where the source is a machine."""

    @property
    def title(self) -> str:
        labels = [f"{name} {value or '(none)'}" for name, value in self.labels.items()]
        return ", ".join(["all word tests" if self.test == ALL else self.test, *labels])

    @property
    def everyone(self) -> str:
        """The listener type that stands for the total. A machine is never part of `all`."""
        return self.scores[0].listener_type

    @property
    def totals(self) -> list[Score]:
        """Each system's score over all domains and listeners, the best first."""
        totals = (s for s in self.scores if (s.domain, s.listener_type) == (ALL, self.everyone))
        return sorted(totals, key=lambda score: -self.measure.sign * score.mean.value)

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
        """The longest runs of the ranking in which every pair was tested and none differs."""
        ranking = [score.system for score in self.totals]
        tested = [c for c in self.overall_contrasts if c.p_holm is not None]
        alike = {frozenset((c.a, c.b)) for c in tested if not c.significant}
        ranking = [system for system in ranking if any(system in (c.a, c.b) for c in tested)]
        groups: list[list[str]] = []
        for start, first in enumerate(ranking):
            run = [first]
            for system in ranking[start + 1 :]:
                if not all(frozenset((system, other)) in alike for other in run):
                    break
                run.append(system)
            if not groups or run[-1] not in groups[-1]:
                groups.append(run)
        return groups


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

    def name(self, system: str) -> str:
        return self.facts.display_names.get(system, system)

    def arranged(self, names: Iterable[str]) -> list[str]:
        """Systems or domains in the study's order, with the total last."""
        places = {name: place for place, name in enumerate(dict.fromkeys(self.facts.order))}
        return sorted(names, key=lambda name: (name == ALL, places.get(name, len(places))))
