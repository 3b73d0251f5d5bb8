"""Which way up a recording is. The pulses of the glottis are sharper on one side."""

from collections.abc import Sequence

import numpy as np

from synth.arrays import Flags, Floats
from synth.dsp.pitch.track import HOP

# Some equipment turns the phase so far that the pulses have no clear side.
_CLEAR_SKEWNESS = 0.5


def skewness(pulses: Floats, f0_hz: Floats) -> float:
    """That of the voiced samples: positive when the sharper pulses point up."""
    voiced = pulses[np.repeat(f0_hz > 0, HOP)[: len(pulses)]].astype(np.float64)
    squares = voiced * voiced
    return float(np.sum(squares * voiced) * np.sqrt(len(voiced)) / (squares.sum() + 1e-30) ** 1.5)


def upright(pulses: Floats, skew: float) -> Floats:
    return pulses if skew >= 0 else -pulses


def inverted(skews: Sequence[float]) -> Flags:
    """Which recordings are clearly upside down beside the rest. Joined to them, they cancel."""
    agreeing: Floats = np.asarray(skews) * np.copysign(1, np.median(skews))
    return agreeing < -max(float(np.median(np.abs(skews))) / 2, _CLEAR_SKEWNESS)
