"""A machine listener takes a study's intelligibility tests, through the sessions that people use.

It remembers nothing, so it hears every item from every system in every condition.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

from harness.forms import LONGEST_TEXT, Choice, Value
from harness.languages import bare_language
from harness.protocols import PROTOCOLS
from harness.protocols.base import Protocol
from harness.running.admission import admit_machine
from harness.running.machine.ear import Ear
from harness.running.machine.recognisers import LONGEST_S
from harness.running.schedule import Scheduler
from harness.running.sessions import Sessions
from harness.running.store import Store
from harness.running.versions import publish
from harness.study.model import ListeningTest, Study
from harness.trials import Item, Trial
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
    store: Store, scheduler: Scheduler, ear: Ear, *, jobs: int = 1, new_version: bool = False
) -> int:
    """Answer the trials that this recogniser has not answered yet, and say how many they were."""
    tests = intelligibility_tests(scheduler.study)
    trials = [trial for test in tests for trial in scheduler.full_crossing(test)]
    _check_lengths(trials)
    respond = partial(_respond, ear, {test.id: test.protocol for test in tests})
    # A model that cannot be loaded, or lacks a language, must leave no listener in the store.
    for first in {trial.language: trial for trial in reversed(trials)}.values():
        respond(first)
    sessions = Sessions(store, scheduler, publish(store, scheduler, new_version=new_version))
    with store.writing() as connection:
        token = admit_machine(connection, sessions.version, ear.name, trials, sessions.clock())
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


def _respond(ear: Ear, protocols: dict[str, Protocol], trial: Trial) -> Value:
    clip, language = trial.clips[0].digest, bare_language(trial.language)
    if not isinstance(trial.form, Choice):
        return ear.transcribe(clip, language).replace("\0", "")[:LONGEST_TEXT]
    script = protocols[trial.test].script
    options = {script(Item("", str(value))): value for value in trial.form.values}
    return options[ear.choose(clip, list(options), language)]
