"""What can be said of a study's audio without running any system, and what would spoil a test."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import median

from harness.stimuli.cache import Stimulus, StimulusFolder
from harness.stimuli.orders import Order, Slot
from harness.stimuli.traits import Traits, measure_traits
from harness.study.listening_tests import some
from harness.study.model import ListeningTest, Study

_LETTERS_PER_SECOND = 14
_SILENCE_AT_ENDS_S = 0.4
_UNKNOWN_CLIP_S = 5
_TELLING_SILENCE_S = 0.15
_TELLING_BANDWIDTH_RATIO = 0.7
_NOTICEABLE_LENGTH_S = 0.1

BySystem = Mapping[str, Mapping[str, Traits]]
"""The traits of each item of each system."""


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


def survey(study: Study, orders: Sequence[Order]) -> tuple[Stimuli, int]:
    """Stimuli with lengths but no audio, and how many of the lengths are guesses from the text."""
    folder, measure = StimulusFolder.of_study(study.folder), study.file.audio.level
    traits: dict[str, Traits] = {}
    for source in {order.source.key: order.source for order in orders if order.source}.values():
        if known := folder.known_traits(source, measure):
            traits[source.key] = known
        elif source.file:
            traits[source.key] = measure_traits(source.make(), measure)
    lengths = {headphone_slot(number): Stimulus("", 1) for number in range(3)}
    guessed = 0
    for order in orders:
        own = traits.get(order.source.key) if order.source else None
        guessed += own is None
        in_noise = (c := study.file.conditions.get(order.slot.condition)) and c.snr_db is not None
        seconds = own.seconds if own else _guessed_seconds(order.text)
        lengths[order.slot] = Stimulus("", seconds + bool(in_noise))
    warnings = tuple(audio_warnings(study, orders, traits))
    return Stimuli(lengths, None, *common_format(study, orders, traits), 0, warnings), guessed


def _guessed_seconds(text: str) -> float:
    return len(text) / _LETTERS_PER_SECOND + _SILENCE_AT_ENDS_S if text else _UNKNOWN_CLIP_S


def common_format(
    study: Study, orders: Sequence[Order], traits: Mapping[str, Traits]
) -> tuple[int, int]:
    """The lowest rate and fewest channels among the systems, so that neither gives one away."""
    keys = {order.source.key for order in orders if order.speaker and order.source}
    known = [traits[key] for key in keys & traits.keys()]
    rate = min((one.rate for one in known), default=0)
    channels = 2 if {one.channels for one in known} == {2} else 1
    # Browsers need not decode rates outside this range.
    rate = rate and max(8000, min(rate, 96000))
    return study.file.audio.rate or rate, study.file.audio.channels or channels


def audio_warnings(
    study: Study, orders: Sequence[Order], traits: Mapping[str, Traits]
) -> list[str]:
    rate, _ = common_format(study, orders, traits)
    tests: dict[str, dict[str, dict[str, Traits]]] = defaultdict(lambda: defaultdict(dict))
    for order in orders:
        if order.speaker and order.source and order.source.key in traits:
            tests[order.slot.test][order.speaker][order.slot.item] = traits[order.source.key]
    warnings = list(study.warnings)
    for test in study.tests:
        systems = tests[test.id]
        warnings += _spoilt_files(systems)
        if study.file.audio.silence_ms is None:
            warnings += _telling_silence(test, systems)
        warnings += _telling_bandwidth(test, systems, rate)
        if test.protocol.protocol == "mushra":
            warnings += _mushra_faults(test, systems, rate)
    return list(dict.fromkeys(warnings))


def _spoilt_files(systems: BySystem) -> Iterator[str]:
    for system, items in systems.items():
        if silent := [item for item, own in items.items() if own.level_db is None]:
            yield f"System '{system}' is silent in {some(silent)}. Check how the audio was made."
        if clipped := [item for item, own in items.items() if own.clipped]:
            yield f"System '{system}' has clipping in {some(clipped)}. Levelling cannot undo that."


def _extremes(systems: BySystem, trait: str) -> list[tuple[float, str]]:
    """The systems with the lowest and the highest median of a trait, if there are two."""
    sounding = {
        system: [getattr(own, trait) for own in items.values() if own.level_db is not None]
        for system, items in systems.items()
    }
    medians = sorted((median(values), system) for system, values in sounding.items() if values)
    return [medians[0], medians[-1]] if len(medians) > 1 else []


def _telling_silence(test: ListeningTest, systems: BySystem) -> Iterator[str]:
    for trait, side in (("lead_s", "before"), ("tail_s", "after")):
        match _extremes(systems, trait):
            case [(least, short), (most, long)] if most - least > _TELLING_SILENCE_S:
                yield (
                    f"In test '{test.id}', silence gives system '{long}' away: {most:.2f} s {side} "
                    f"the sound, against {least:.2f} s for '{short}'. "
                    "Make it equal with `audio: {silence_ms: 200}`."
                )


def _telling_bandwidth(test: ListeningTest, systems: BySystem, rate: int) -> Iterator[str]:
    match _extremes(systems, "bandwidth_hz"):
        case [(least, narrow), (most, wide)] if least < _TELLING_BANDWIDTH_RATIO * min(
            most, rate / 2
        ):
            yield (
                f"In test '{test.id}', bandwidth gives system '{narrow}' away: it reaches "
                f"{least / 1000:.1f} kHz, and '{wide}' {min(most, rate / 2) / 1000:.1f} kHz. "
                "Unless that is what you test, lower `audio: {rate: ...}`."
            )


def _mushra_faults(test: ListeningTest, systems: BySystem, rate: int) -> Iterator[str]:
    def spread(item: str) -> float:
        lengths = [items[item].seconds for items in systems.values() if item in items]
        return max(lengths, default=0) - min(lengths, default=0)

    if unequal := [item.id for item in test.items if spread(item.id) > _NOTICEABLE_LENGTH_S]:
        yield (
            f"In test '{test.id}', the systems have unequal lengths in {some(unequal)}. None is "
            "cut, but a switch will not land on the same sound."
        )
    for anchor, cutoff in test.protocol.low_passes().items():
        if rate and cutoff > 0.85 * rate / 2:
            yield (
                f"In test '{test.id}', audio at {rate} Hz has next to nothing above {cutoff:g} Hz, "
                f"so {anchor} will sound like the reference. Leave it out of `anchors`."
            )
