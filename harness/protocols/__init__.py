"""The kinds of listening test: one file each, and their registry."""

from harness.core.form import Response
from harness.core.trial import Answer, Mark, Trial
from harness.protocols.abx import Abx
from harness.protocols.ask import further_marks
from harness.protocols.base import Protocol
from harness.protocols.bs1116 import Bs1116
from harness.protocols.closed_set import Rhyme, Stress
from harness.protocols.cmos import Cmos
from harness.protocols.mos import Mos
from harness.protocols.mushra import Mushra
from harness.protocols.p835 import P835
from harness.protocols.perception import Ax, Identification
from harness.protocols.preference import Preference
from harness.protocols.similarity import Dcr, Similarity, Speaker
from harness.protocols.srt import Srt
from harness.protocols.transcription import Transcription
from harness.protocols.xab import Xab

PROTOCOLS: dict[str, type[Protocol]] = {
    "rhyme": Rhyme,
    "stress": Stress,
    "mos": Mos,
    "similarity": Similarity,
    "transcription": Transcription,
    "preference": Preference,
    "cmos": Cmos,
    "abx": Abx,
    "xab": Xab,
    "mushra": Mushra,
    "p835": P835,
    "dcr": Dcr,
    "speaker": Speaker,
    "bs1116": Bs1116,
    "identification": Identification,
    "ax": Ax,
    "srt": Srt,
}
DEFAULT_TEST = {"id": "clips", "protocol": "mos"}
"""What gives a study its stimuli if it has measures and no tests."""


def marks(trial: Trial, response: Response) -> list[Mark]:
    """What an answer earns. A check scores 1 or 0, and a closing question has no score."""
    if trial.role in ("test", "training"):
        return PROTOCOLS[trial.protocol].score(trial, response)
    form, expected = trial.question.form, trial.question.expected
    score = None
    if expected is not None:
        exact = trial.role != "gold"
        score = int(form.passes(response, expected, exact=exact, language=trial.language))
    value, question = form.value_in(response), trial.question.id
    return [Mark(None, "", value, score, expected=expected, question=question)]


def all_marks(answer: Answer) -> list[Mark]:
    """With those of the further questions."""
    own = marks(answer.trial, answer.response)
    if not answer.further:
        return own
    systems = {system for mark in own for system in (mark.system, mark.other_system) if system}
    return [*own, *further_marks(answer, list(systems))]
