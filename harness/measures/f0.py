"""`f0`: how far the melody and the voicing lie from the reference's."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from harness.core.measure import Measure
from harness.measures.base import Meter, Reading, UnmeasurableError
from harness.measures.cepstra import HOP, RATE, Cepstra, mel_cepstra, paired_frames
from harness.measures.clips import Clip
from synth.arrays import Floats
from synth.dsp.pitch import analyse_pitch

_FEWEST_VOICED = 10
_LEAST_MOVEMENT_CENTS = 5
"""A flatter melody has only the tracker's jitter to correlate."""


class _Melody(NamedTuple):
    cepstra: Cepstra
    f0_hz: Floats
    """At the frames of the cepstra."""


class F0(Meter):
    # The median comes first, since a few frames tracked an octave off decide a root mean square.
    figures = {
        "": Measure("F0 error", "quantity", (0, math.inf), unit="cents", better="lower"),
        "_rmse": Measure("F0 RMSE", "quantity", (0, math.inf), unit="cents", better="lower"),
        "_correlation": Measure("F0 correlation", "quantity", (-1, 1)),
        "_voicing": Measure("voicing error", "quantity", (0, 100), unit="%", better="lower"),
    }
    recipe = (
        "the median absolute difference of F0 over a clip's frames that are voiced in both, with "
        "the root mean square, Pearson's correlation of log F0, and the share of frames whose "
        "voicing differs; F0 is from escucha's glottal tracker every 5 ms, silence is left out, "
        "and frames are paired by dynamic time warping of mel-cepstra"
    )

    def prepare(self) -> None:
        self._melody = lru_cache(8)(self._analysed)

    def read(self, clip: Clip, references: tuple[str, ...]) -> Reading:
        own, reference = map(self._melody, (clip.sound.digest, *references))
        ours, theirs = paired_frames(own.cepstra, reference.cepstra)
        hz = np.array([own.f0_hz[ours], reference.f0_hz[theirs]])
        voiced = hz > 0
        if voiced.all(axis=0).sum() < _FEWEST_VOICED:
            raise UnmeasurableError("too little is voiced in both the clip and its reference")
        cents = 1200 * np.log2(hz[:, voiced.all(axis=0)])
        errors = cents[0] - cents[1]
        values = {
            "": np.median(abs(errors)),
            "_rmse": np.sqrt(np.mean(errors**2)),
            "_voicing": 100 * np.mean(voiced[0] != voiced[1]),
        }
        if cents.std(axis=1).min() > _LEAST_MOVEMENT_CENTS:
            values["_correlation"] = np.corrcoef(cents)[0, 1]
        shift = {"shift_cents": float(np.median(errors))}
        return Reading({key: float(value) for key, value in values.items()}, shift)

    def _analysed(self, digest: str) -> _Melody:
        audio = self.audio(digest, RATE)
        cepstra, pitch = mel_cepstra(audio.samples), analyse_pitch(audio)
        nearest = np.rint(cepstra.frames * HOP / RATE / pitch.step_s).astype(int)
        return _Melody(
            cepstra, pitch.f0_hz[np.minimum(nearest, len(pitch.f0_hz) - 1)].astype(float)
        )


METER = F0
