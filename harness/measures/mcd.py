"""`mcd`: mel-cepstral distortion (Kubichek, 1993)."""

import math
from functools import lru_cache

import numpy as np

from harness.core.measure import Measure
from harness.measures.base import Meter, Reading
from harness.measures.cepstra import RATE, RECIPE, Cepstra, mel_cepstra, paired_frames
from harness.measures.clips import Clip

_DB = 10 / math.log(10) * math.sqrt(2)


def distortion_db(clip: Cepstra, reference: Cepstra) -> float:
    ours, theirs = paired_frames(clip, reference)
    return _DB * float(np.linalg.norm(clip.values[ours] - reference.values[theirs], axis=1).mean())


class Mcd(Meter):
    figures = {"": Measure("MCD", "quantity", (0, math.inf), unit="dB", better="lower")}
    recipe = (
        "the mel-cepstral distortion, 10 sqrt(2) / ln 10 times the mean Euclidean distance between "
        + RECIPE
    )

    def prepare(self) -> None:
        # Clips come item by item, so a reference is analysed once.
        self._cepstra = lru_cache(8)(lambda digest: mel_cepstra(self.audio(digest, RATE).samples))

    def read(self, clip: Clip, references: tuple[str, ...]) -> Reading:
        own, reference = map(self._cepstra, (clip.sound.digest, *references))
        return Reading({"": distortion_db(own, reference)})


METER = Mcd
