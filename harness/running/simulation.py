"""Simulated listeners. They hear nothing: they answer from effects planted in the systems."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle, islice
from math import exp
from random import Random
from statistics import NormalDist
from typing import Literal, TypeAlias

from harness.forms import Choice, Response, Sliders, Text
from harness.protocols import PROTOCOLS
from harness.running.admission import Applicant
from harness.running.export import marks
from harness.running.schedule import Scheduler
from harness.running.sessions import Sessions
from harness.running.store import Store, new_rehearsal_store
from harness.running.versions import publish
from harness.stimuli.orders import list_orders
from harness.stimuli.survey import survey
from harness.study.model import Study
from harness.trials import Trial
from synth.progress import track

Manner: TypeAlias = Literal["careful", "random", "constant", "hasty"]
CARELESS: tuple[Manner, ...] = ("random", "constant", "hasty")

# Standard deviations, in points of a five-point scale or in logits.
_LISTENER, _ITEM, _LISTENER_TASTE, _ITEM_TASTE, _NOISE = 0.5, 0.4, 0.2, 0.25, 0.7
_USUAL_LOGIT = 2.2
_LAPSE_RATE = 0.005
_ANCHOR_QUALITY_AT_3500_HZ = -1.5


def planted_qualities(study: Study, effect: float) -> dict[str, float]:
    """The first system is the worst and the last is `effect` better; the others lie between."""
    last = max(1, len(study.systems) - 1)
    qualities = {name: effect * (rank / last - 0.5) for rank, name in enumerate(study.systems)}
    for test in study.tests:
        for anchor, cutoff in test.protocol.low_passes().items():
            qualities[anchor] = _ANCHOR_QUALITY_AT_3500_HZ * 3500 / cutoff
    return qualities


@dataclass
class _Clock:
    now: float

    def __call__(self) -> float:
        return self.now


def mixed_manners(listeners: int, careless: int) -> list[Manner]:
    """The careless come last, in each of their three manners in turn."""
    careful: list[Manner] = ["careful"] * (listeners - careless)
    return [*careful, *islice(cycle(CARELESS), careless)]


def rehearse_study(
    study: Study, manners: Sequence[Manner], *, seed: int, effect: float
) -> dict[str, float]:
    """Fill the rehearsal's store afresh, and return the planted qualities. No audio is needed."""
    uncapped = replace(study, file=study.file.model_copy(update={"max_listeners": None}))
    scheduler = Scheduler(uncapped, survey(study, list_orders(study))[0])
    qualities = planted_qualities(study, effect)
    with new_rehearsal_store(study.folder) as store:
        _rehearse(store, scheduler, manners, seed, qualities)
    return qualities


def _rehearse(
    store: Store,
    scheduler: Scheduler,
    manners: Sequence[Manner],
    seed: int,
    qualities: dict[str, float],
) -> None:
    """One listener of each given manner takes the study, through the sessions that people use."""
    clock = _Clock(0)
    sessions = Sessions(store, scheduler, publish(store, scheduler), clock)
    for number, manner in enumerate(track(manners, "Rehearsing")):
        listener = SimulatedListener(f"{seed}:{number}", seed, manner, qualities)
        questionnaire = {
            question.id: listener.random.choice(list(question.options or ["simulated"]))
            for question in scheduler.study.file.questions
        }
        token, _ = sessions.start(Applicant(questionnaire, source="simulated"))
        while (progress := sessions.progress(token)).coming:
            trial = progress.coming[0]
            clock.now += listener.seconds(trial)
            sessions.answer(token, progress.done + 1, listener.respond(trial), {})


@dataclass
class SimulatedListener:
    name: str
    seed: int
    manner: Manner
    qualities: dict[str, float]
    random: Random = field(init=False)

    def __post_init__(self) -> None:
        self.random = Random(self.name)

    def seconds(self, trial: Trial) -> float:
        if self.manner == "hasty":
            return trial.seconds * self.random.uniform(0.1, 0.8)
        return trial.seconds + self.random.lognormvariate(0.3, 0.5)

    def respond(self, trial: Trial) -> Response:
        form = trial.form
        if self.manner != "careful" or trial.role == "question":
            return self._carelessly(trial)
        if trial.role not in ("test", "training"):
            if trial.expected is None or self.random.random() < _LAPSE_RATE:
                return self._carelessly(trial)
            return [float(trial.expected)] if isinstance(form, Sliders) else trial.expected
        if isinstance(form, Sliders):
            return [self._slider(trial, clip.system) for clip in trial.clips[-form.count :]]
        if isinstance(form, Text):
            words = str(trial.expected).split()
            return " ".join(word for word in words if self._gets_it_right(trial))
        return self._choose(trial, form)

    def _carelessly(self, trial: Trial) -> Response:
        form, constant = trial.form, self.manner == "constant"
        if isinstance(form, Sliders):
            return [50 if constant else self.random.randint(0, 100) for _ in range(form.count)]
        if isinstance(form, Text):
            return "simulated"
        return form.values[len(form.values) // 2] if constant else self.random.choice(form.values)

    def _choose(self, trial: Trial, form: Choice) -> Response:
        scores = {value: marks(trial, value)[0] for value in form.values}
        mark, measure = scores[form.values[0]], PROTOCOLS[trial.protocol].MEASURE
        if measure == "accuracy":
            knows = trial.expected is not None and self._gets_it_right(trial)
            return trial.expected if knows and trial.expected else self.random.choice(form.values)
        felt = self._impression(trial, mark.system)
        if measure == "comparison":
            felt -= self._impression(trial, mark.other_system)
        ranked = sorted(form.values, key=lambda value: scores[value].score or 0)
        if form.scale:  # One unit is a quarter of a rating scale, and one step of a comparison.
            step = (len(ranked) - 1) / 4 if measure == "rating" else 1
            return ranked[max(0, min(len(ranked) - 1, round((len(ranked) - 1) / 2 + felt * step)))]
        return ranked[min(len(ranked) - 1, int(NormalDist().cdf(felt) * len(ranked)))]

    def _slider(self, trial: Trial, system: str) -> int:
        if system == trial.clips[0].system:
            return round(max(0, 100 - abs(self.random.gauss(0, 3))))
        return round(max(0, min(100, 55 + 15 * self._impression(trial, system))))

    def _gets_it_right(self, trial: Trial) -> bool:
        first, *others = (self._quality(trial, clip.system) for clip in trial.clips[:2])
        logit = 2 * abs(first - others[0]) - 1 if others else _USUAL_LOGIT + first
        return self.random.random() < 1 / (1 + exp(-logit))

    def _impression(self, trial: Trial, system: str) -> float:
        return self._quality(trial, system) + self.random.gauss(0, _NOISE)

    def _quality(self, trial: Trial, system: str) -> float:
        item = (self.seed, trial.test, trial.item)
        return (
            self.qualities[system]
            + _effect(_LISTENER, self.name)
            + _effect(_LISTENER_TASTE, self.name, system)
            + _effect(_ITEM, *item)
            + _effect(_ITEM_TASTE, *item, system)
        )


def _effect(deviation: float, *whose: object) -> float:
    """A random effect that is the same whenever it is asked for."""
    return Random(repr(whose)).gauss(0, deviation)
