"""A speaker's durations and intonation: learnt from recordings, and given to sentences."""

from synth.prosody.melody import MELODIES, Melody, settle
from synth.prosody.model import Prosody, learn
from synth.prosody.planning import plan
from synth.prosody.recording import Recording
from synth.prosody.spans import GroupSpan, group_spans
from synth.prosody.structure import contexts

__all__ = [
    "MELODIES",
    "GroupSpan",
    "Melody",
    "Prosody",
    "Recording",
    "contexts",
    "group_spans",
    "learn",
    "plan",
    "settle",
]
