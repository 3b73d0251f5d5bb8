"""A study's stimuli by slot: as rendered, or as far as they are known with no system run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from harness.stimuli.cache import Stimulus, StimulusFolder
from harness.stimuli.properties import AudioProperties, measure_properties
from harness.stimuli.specs import Slot, StimulusSpec
from harness.stimuli.warnings import audio_warnings
from harness.study.model import Study

_LETTERS_PER_SECOND = 14
_SILENCE_AT_ENDS_S = 0.4
_UNKNOWN_CLIP_S = 5


@dataclass(frozen=True)
class Stimuli:
    by_slot: Mapping[Slot, Stimulus]
    volume_sample: Stimulus | None
    rate: int
    """0 if no audio is known yet."""
    channels: int
    lowered_db: float
    warnings: tuple[str, ...]


def headphone_slot(number: int) -> Slot:
    return Slot("", "", "headphones", str(number))


def noise_slot(test: str) -> Slot:
    """Of the noise that a staircase mixes into the test's clips."""
    return Slot(test, "", "", "noise")


def estimate_stimuli(study: Study, specs: Sequence[StimulusSpec]) -> tuple[Stimuli, int]:
    """Stimuli with lengths but no audio, and how many of the lengths are guesses from the text."""
    folder, measure = StimulusFolder.of_study(study.folder), study.file.audio.level
    properties: dict[str, AudioProperties] = {}
    for source in {spec.source.key: spec.source for spec in specs if spec.source}.values():
        if known := folder.known_properties(source, measure):
            properties[source.key] = known
        elif source.file:
            properties[source.key] = measure_properties(source.make(), measure)
    lengths = {headphone_slot(number): Stimulus("", 1) for number in range(3)}
    lengths |= {noise_slot(t.id): Stimulus("", 1) for t in study.tests if t.protocol.staircase()}
    guessed = 0
    for spec in specs:
        own = properties.get(spec.source.key) if spec.source else None
        guessed += own is None
        in_noise = (c := study.file.conditions.get(spec.slot.condition)) and c.snr_db is not None
        seconds = own.seconds if own else _guessed_seconds(spec.text)
        lengths[spec.slot] = Stimulus("", seconds + bool(in_noise))
    rate, channels = common_format(study, specs, properties)
    warnings = tuple(audio_warnings(study, specs, properties, rate))
    return Stimuli(lengths, None, rate, channels, 0, warnings), guessed


def _guessed_seconds(text: str) -> float:
    return len(text) / _LETTERS_PER_SECOND + _SILENCE_AT_ENDS_S if text else _UNKNOWN_CLIP_S


def common_format(
    study: Study, specs: Sequence[StimulusSpec], properties: Mapping[str, AudioProperties]
) -> tuple[int, int]:
    """The lowest rate and fewest channels among the systems, so that neither gives one away."""
    keys = {spec.source.key for spec in specs if spec.speaker and spec.source}
    known = [properties[key] for key in keys & properties.keys()]
    rate = min((one.rate for one in known), default=0)
    channels = 2 if {one.channels for one in known} == {2} else 1
    # Browsers need not decode rates outside this range.
    rate = rate and max(8000, min(rate, 96000))
    return study.file.audio.rate or rate, study.file.audio.channels or channels
