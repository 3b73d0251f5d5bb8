"""A speaker's durations and intonation: learnt from recordings, and given to sentences."""

from synth.prosody.model import MELODIES, Melody, Prosody, learn, plan, settle
from synth.prosody.recording import Recording
from synth.prosody.structure import contexts

__all__ = ["MELODIES", "Melody", "Prosody", "Recording", "contexts", "learn", "plan", "settle"]
