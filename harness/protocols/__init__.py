"""The kinds of listening test: one file each, and their registry."""

from harness.protocols.abx import Abx
from harness.protocols.base import Protocol
from harness.protocols.closed_set import Rhyme, Stress
from harness.protocols.cmos import Cmos
from harness.protocols.mos import Mos
from harness.protocols.mushra import Mushra
from harness.protocols.preference import Preference
from harness.protocols.similarity import Similarity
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
}
