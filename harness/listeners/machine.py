"""A machine listener takes a study's intelligibility tests, through the sessions that people use.

It remembers nothing, so it hears every item from every system in every condition.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

from harness.core.form import Response, Value
from harness.core.items import Item
from harness.core.languages import bare_language
from harness.core.trial import Trial
from harness.design.procedures import FixedOrder
from harness.design.schedule import Scheduler
from harness.listeners.recognisers.base import LONGEST_S
from harness.listeners.recognisers.cache import CachedRecogniser
from harness.protocols import PROTOCOLS
from harness.protocols.base import Protocol
from harness.sessions.admission import admit_machine
from harness.sessions.answering import Sessions
from harness.store.database import Store
from harness.store.versions import publish
from harness.study.model import ListeningTest, Study
from synth.errors import EscuchaError
from synth.progress import track


def intelligibility_tests(study: Study) -> list[ListeningTest]:
    if tests := [test for test in study.tests if test.protocol.INTELLIGIBILITY]:
        return tests
    kinds = ", ".join(name for name, kind in PROTOCOLS.items() if kind.INTELLIGIBILITY)
    raise EscuchaError(
        f"{study.path} has no test that a machine can take: it cannot rate or compare. "
        f"Add one of: {kinds}."
    )


def listen(
    store: Store,
    scheduler: Scheduler,
    recogniser: CachedRecogniser,
    *,
    jobs: int = 1,
    new_version: bool = False,
) -> int:
    """Answer the trials that this recogniser has not answered yet, and say how many they were."""
    tests = intelligibility_tests(scheduler.study)
    trials = [trial for test in tests for trial in scheduler.full_crossing(test)]
    _check_lengths(trials)
    respond = partial(_respond, recogniser, {test.id: test.protocol for test in tests})
    # A model that cannot be loaded, or lacks a language, must leave no listener in the store.
    for first in {trial.language: trial for trial in reversed(trials)}.values():
        respond(first)
    sessions = Sessions(store, scheduler, publish(store, scheduler, new_version=new_version))
    with store.writing() as connection:
        token = admit_machine(
            connection, sessions.version, recogniser.name, FixedOrder(trials), sessions.clock()
        )
    done, waiting = sessions.unanswered(token)
    pool = ThreadPoolExecutor(jobs)
    try:
        responses = track(pool.map(respond, waiting), "Listening", total=len(waiting))
        for position, response in enumerate(responses if waiting else (), done + 1):
            sessions.answer(token, position, response, {})
    finally:
        pool.shutdown(cancel_futures=True)
    return len(waiting)


def _check_lengths(trials: list[Trial]) -> None:
    longest = max(trials, key=lambda trial: trial.seconds)
    if longest.seconds > LONGEST_S:
        raise EscuchaError(
            f"Item '{longest.item}' of system '{longest.clips[0].system}' lasts "
            f"{longest.seconds:.1f} s, and a machine listener's limit is {LONGEST_S} s. Split it."
        )


def _respond(
    recogniser: CachedRecogniser, protocols: dict[str, Protocol], trial: Trial
) -> Response:
    clip, language = trial.clips[0].digest, bare_language(trial.language)
    recognition = _Recognition(recogniser, protocols[trial.test], clip, language)
    return trial.question.form.recognise(recognition)


@dataclass(frozen=True)
class _Recognition:
    """One clip, as `core.form.Recognition` describes it."""

    recogniser: CachedRecogniser
    protocol: Protocol
    clip: str
    language: str

    def choose(self, words: Sequence[Value]) -> Value:
        scripts = {self.protocol.script(Item("", str(word))): word for word in words}
        return scripts[self.recogniser.choose(self.clip, list(scripts), self.language)]

    def transcribe(self) -> str:
        return self.recogniser.transcribe(self.clip, self.language)
