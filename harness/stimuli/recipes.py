"""How one stimulus is made from a system's audio."""

from dataclasses import dataclass

from harness.stimuli.levels import active_level_db, is_silent, level_db
from harness.stimuli.noise import Masker, masked
from harness.stimuli.shaping import TELEPHONE_HZ, band_limited, with_channels, with_silence
from synth.audio import Audio

_AUDIBLE_OFFSET = 1e-3


@dataclass(frozen=True)
class Recipe:
    rate: int
    channels: int
    silence_ms: int | None
    low_pass_hz: float | None
    telephone: bool
    measure: str
    level_db: float
    gain_db: float | None
    """A gain to apply in place of bringing the clip itself to `level_db`."""
    masker: Masker | None
    lowered_db: float = 0
    """What the whole study gives up so that no stimulus clips."""

    def apply(self, audio: Audio) -> Audio:
        audio = with_channels(audio, self.channels)
        offset = audio.samples.mean(axis=0)
        if self.measure != "untouched" and abs(offset).max() > _AUDIBLE_OFFSET:
            audio = Audio(audio.samples - offset, audio.rate)
        audio = self._levelled(self._shaped(audio.resampled(self.rate)))
        if self.masker:
            speech_db = self.level_db if is_silent(audio) else active_level_db(audio)
            audio = masked(audio, speech_db, self.masker, telephone=self.telephone)
        return _amplified(audio, -self.lowered_db)

    def _shaped(self, audio: Audio) -> Audio:
        if not len(audio.samples):
            return Audio(audio.samples.sum(axis=0, keepdims=True), audio.rate)
        if self.silence_ms is not None:
            audio = with_silence(audio, self.silence_ms / 1000)
        if self.low_pass_hz:
            audio = band_limited(audio, 0, self.low_pass_hz)
        return band_limited(audio, *TELEPHONE_HZ) if self.telephone else audio

    def _levelled(self, audio: Audio) -> Audio:
        if self.gain_db is not None:
            return _amplified(audio, self.gain_db)
        if is_silent(audio):
            return audio
        return _amplified(audio, self.level_db - level_db(audio, self.measure))


def _amplified(audio: Audio, gain_db: float) -> Audio:
    return Audio(audio.samples * 10 ** (gain_db / 20), audio.rate)
