"""Second-order filters. `scipy.signal` has them too, but takes a second to import."""

import numpy as np

from synth.arrays import Floats
from synth.dsp.compiled import kernel


def low_pass(samples: Floats, cutoff_hz: float, rate: int) -> Floats:
    """A Butterworth section run forwards and backwards, so that it delays nothing."""
    k = np.tan(np.pi * cutoff_hz / rate)
    return _both_ways(samples, k, k * k * np.array([1.0, 2.0, 1.0]))


def high_pass(samples: Floats, cutoff_hz: float, rate: int) -> Floats:
    """The counterpart of `low_pass`."""
    return _both_ways(samples, np.tan(np.pi * cutoff_hz / rate), np.array([1.0, -2.0, 1.0]))


def _both_ways(samples: Floats, k: float, zeros: Floats) -> Floats:
    poles = np.array([k * k + np.sqrt(2) * k + 1, 2 * (k * k - 1), k * k - np.sqrt(2) * k + 1])
    filtered = np.array(samples, dtype=np.float32)
    _filter_twice(filtered, zeros / poles[0], poles / poles[0])
    return filtered


@kernel
def _filter_twice(samples: Floats, b: Floats, a: Floats) -> None:
    for start, stop, step in ((0, len(samples), 1), (len(samples) - 1, -1, -1)):
        first = second = 0.0
        for i in range(start, stop, step):
            # The offset keeps a decay into digital silence clear of denormals, which are slow.
            x = samples[i] + 1e-15
            y = b[0] * x + first
            first, second = b[1] * x + second - a[1] * y, b[2] * x - a[2] * y
            samples[i] = y
