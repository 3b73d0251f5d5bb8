"""What is wrong with a take, in words that tell the speaker what to change."""

import numpy as np

from synth.audio import Audio

_FRAME_S = 0.02
_CLIPPED, _FEWEST_CLIPPED = 0.99, 3
_QUIETEST_PEAK_DB = -30.0
_LEAST_SIGNAL_TO_NOISE_DB = 35.0
_PAUSE_FRAMES = 5
# Speech is under way at an edge if its 60 ms are this near the speech, and this far over the noise.
_EDGE_FRAMES, _UNDER_SPEECH_DB, _OVER_NOISE_DB = 3, 25.0, 10.0

SHORTEST_TAKE_S = 0.3


def faults(take: Audio) -> dict[str, str]:
    """A message for each kind of fault that the take has."""
    if take.seconds < SHORTEST_TAKE_S:
        return {"short": "It is too short to hold speech."}
    samples, size = take.mono().samples, round(_FRAME_S * take.rate)
    powers = samples[: len(samples) // size * size].reshape(-1, size).var(axis=1) + 1e-12
    speech_db = 10 * np.log10(powers[powers >= powers.mean()].mean())
    noise_db = 10 * np.log10(
        np.convolve(powers, np.ones(_PAUSE_FRAMES), "valid").min() / _PAUSE_FRAMES
    )
    speaking_db = max(speech_db - _UNDER_SPEECH_DB, noise_db + _OVER_NOISE_DB)
    start_db, end_db = (10 * np.log10(np.median(p[:_EDGE_FRAMES])) for p in (powers, powers[::-1]))
    found = {}
    if (np.abs(take.samples) >= _CLIPPED).sum() >= _FEWEST_CLIPPED:
        found["clipping"] = "It clips. Turn the microphone down, or move back from it."
    if np.abs(samples).max() < 10 ** (_QUIETEST_PEAK_DB / 20):
        found["quiet"] = "It is very quiet. Turn the microphone up, or move closer."
    if speech_db - noise_db < _LEAST_SIGNAL_TO_NOISE_DB:
        found["noise"] = (
            f"Its quietest moment is only {speech_db - noise_db:.0f} dB under the speech. Lessen "
            "the noise or move closer, and leave some silence at each end."
        )
    if start_db > speaking_db:
        found["start"] = "The start is cut off. Wait a moment before you speak."
    if end_db > speaking_db:
        found["end"] = "The end is cut off. Wait a moment before you stop."
    return found
