"""What in a study's audio would spoil a test."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from statistics import median

from harness.core.prose import some
from harness.stimuli.properties import AudioProperties
from harness.stimuli.specs import StimulusSpec
from harness.study.model import ListeningTest, Study
from harness.systems.programs import WARNING

_NOTICEABLE_SILENCE_S = 0.15
_NOTICEABLE_BANDWIDTH_RATIO = 0.7
_NOTICEABLE_LENGTH_S = 0.1
_LINES_SHOWN = 5

BySystem = Mapping[str, Mapping[str, AudioProperties]]
"""The properties of each item of each system."""


def audio_warnings(
    study: Study,
    specs: Sequence[StimulusSpec],
    properties: Mapping[str, AudioProperties],
    rate: int,
) -> list[str]:
    tests: dict[str, dict[str, dict[str, AudioProperties]]] = defaultdict(lambda: defaultdict(dict))
    for spec in specs:
        if spec.speaker and spec.source and spec.source.key in properties:
            tests[spec.slot.test][spec.speaker][spec.slot.item] = properties[spec.source.key]
    warnings = list(study.warnings)
    if study.file.audio.rate is None:
        warnings += _lowered_rate(tests.values())
    for test in study.tests:
        systems = tests[test.id]
        warnings += _spoilt_files(systems)
        warnings += _said_by_commands(systems)
        if study.file.audio.silence_ms is None:
            warnings += _unequal_silence(test, systems)
        warnings += _unequal_bandwidth(test, systems, rate)
        if test.protocol.SWITCHING:
            warnings += _switching_faults(test, systems, rate)
    return list(dict.fromkeys(warnings))


def _lowered_rate(tests: Iterable[BySystem]) -> Iterator[str]:
    """All stimuli take the lowest rate of any system, in any test."""
    rates = {(own.rate, name) for test in tests for name in test for own in test[name].values()}
    if rates and min(rates)[0] < _NOTICEABLE_BANDWIDTH_RATIO * max(rates)[0]:
        (low, narrow), (high, wide) = min(rates), max(rates)
        yield (
            f"System '{narrow}' has audio at {low} Hz, so every stimulus is brought down to that "
            f"rate, and '{wide}' ({high} Hz) loses all above {low / 2000:g} kHz. State "
            f"`audio: {{rate: {high}}}` to keep it, or `audio: {{rate: {low}}}` to accept that."
        )


def _spoilt_files(systems: BySystem) -> Iterator[str]:
    for system, items in systems.items():
        if silent := [item for item, own in items.items() if own.level_db is None]:
            yield f"System '{system}' is silent in {some(silent)}. Check how the audio was made."
        if clipped := [item for item, own in items.items() if own.clipped]:
            yield f"System '{system}' has clipping in {some(clipped)}. Levelling cannot undo that."


def _said_by_commands(systems: BySystem) -> Iterator[str]:
    for system, items in systems.items():
        lines = dict.fromkeys(line for own in items.values() for line in own.warnings)
        if speaking := [item for item, own in items.items() if own.warnings]:
            shown = sorted(lines, key=lambda line: not WARNING.search(line))[:_LINES_SHOWN]
            more = [f"and {len(lines) - len(shown)} more lines"] * (len(lines) > len(shown))
            yield "\n  ".join([f"System '{system}' said this of {some(speaking)}:", *shown, *more])


def _extremes(systems: BySystem, name: str) -> list[tuple[float, str]]:
    """The systems with the lowest and the highest median of a name, if there are two."""
    sounding = {
        system: [getattr(own, name) for own in items.values() if own.level_db is not None]
        for system, items in systems.items()
    }
    medians = sorted((median(values), system) for system, values in sounding.items() if values)
    return [medians[0], medians[-1]] if len(medians) > 1 else []


def _unequal_silence(test: ListeningTest, systems: BySystem) -> Iterator[str]:
    for name, side in (("lead_s", "before"), ("tail_s", "after")):
        match _extremes(systems, name):
            case [(least, short), (most, long)] if most - least > _NOTICEABLE_SILENCE_S:
                yield (
                    f"In test '{test.id}', silence gives system '{long}' away: {most:.2f} s {side} "
                    f"the sound, against {least:.2f} s for '{short}'. "
                    "Make it equal with `audio: {silence_ms: 200}`."
                )


def _unequal_bandwidth(test: ListeningTest, systems: BySystem, rate: int) -> Iterator[str]:
    match _extremes(systems, "bandwidth_hz"):
        case [(least, narrow), (most, wide)] if least < _NOTICEABLE_BANDWIDTH_RATIO * min(
            most, rate / 2
        ):
            yield (
                f"In test '{test.id}', bandwidth gives system '{narrow}' away: it reaches "
                f"{least / 1000:.1f} kHz, and '{wide}' {min(most, rate / 2) / 1000:.1f} kHz. "
                "Unless that is what you test, lower `audio: {rate: ...}`."
            )


def _switching_faults(test: ListeningTest, systems: BySystem, rate: int) -> Iterator[str]:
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
