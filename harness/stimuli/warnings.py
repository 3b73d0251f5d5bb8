"""Warnings about faults in a study's audio that would spoil a test."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from statistics import median
from typing import NamedTuple

from harness.core.prose import some
from harness.stimuli.properties import AudioProperties
from harness.stimuli.specs import StimulusSpec
from harness.study.model import ListeningTest, Study
from harness.systems.programs import WARNING

_NOTICEABLE_SILENCE_S = 0.15
_NOTICEABLE_BANDWIDTH_RATIO = 0.7
_NOTICEABLE_LENGTH_S = 0.1
_HIGHEST_ANCHOR_FRACTION = 0.85
"""Of the Nyquist frequency. An anchor with a higher cut-off sounds like its reference."""
_LINES_SHOWN = 5

ClipsBySystem = Mapping[str, Mapping[str, AudioProperties]]
"""The properties of the clips of one test, by system and then by item."""


class _SystemMedian(NamedTuple):
    """The median of some property over one system's clips."""

    value: float
    system: str


def audio_warnings(
    study: Study,
    specs: Sequence[StimulusSpec],
    properties: Mapping[str, AudioProperties],
    rate: int,
) -> list[str]:
    """List the study's own warnings, and those about the audio whose properties are known."""
    clips_by_test = {test.id: _clips_by_system(test, specs, properties) for test in study.tests}
    unprocessed_specs = [spec for spec in specs if spec.source and not spec.source.inputs]
    warnings = list(study.warnings)
    if study.file.audio.rate is None:
        warnings += _lowered_rate(clips_by_test.values())
    for test in study.tests:
        systems = clips_by_test[test.id]
        warnings += _silent_or_clipped(systems)
        warnings += _warnings_of_commands(systems)
        # What a step does to the silence or the bandwidth is what the test is about.
        unprocessed = _clips_by_system(test, unprocessed_specs, properties)
        if study.file.audio.silence_ms is None:
            warnings += _unequal_silence(test, unprocessed, "before", lambda clip: clip.lead_s)
            warnings += _unequal_silence(test, unprocessed, "after", lambda clip: clip.tail_s)
        warnings += _unequal_bandwidth(test, unprocessed, rate)
        if test.protocol.SWITCHING:
            warnings += _unequal_lengths(test, systems)
            warnings += _inaudible_anchors(test, rate)
    return list(dict.fromkeys(warnings))


def _clips_by_system(
    test: ListeningTest, specs: Sequence[StimulusSpec], properties: Mapping[str, AudioProperties]
) -> ClipsBySystem:
    """Return the known properties of one test's clips, by system and then by item id."""
    systems: dict[str, dict[str, AudioProperties]] = defaultdict(dict)
    for spec in specs:
        if spec.slot.test != test.id or not spec.speaker or not spec.source:
            continue
        if spec.source.identity in properties:
            systems[spec.speaker][spec.slot.item] = properties[spec.source.identity]
    return systems


def _lowered_rate(tests: Iterable[ClipsBySystem]) -> Iterator[str]:
    """Warn if one system's low sample rate brings down the stimuli of all the others."""
    rates: set[tuple[int, str]] = set()
    for systems in tests:
        for system, clips in systems.items():
            rates.update((clip.rate, system) for clip in clips.values())
    if not rates:
        return
    low, narrow_system = min(rates)
    high, wide_system = max(rates)
    if low < _NOTICEABLE_BANDWIDTH_RATIO * high:
        yield (
            f"System '{narrow_system}' has audio at {low} Hz, so every stimulus is brought down to "
            f"that rate. Systems such as '{wide_system}' ({high} Hz) lose all above "
            f"{low / 2000:g} kHz. State "
            f"`audio: {{rate: {high}}}` to keep it, or `audio: {{rate: {low}}}` to accept that."
        )


def _silent_or_clipped(systems: ClipsBySystem) -> Iterator[str]:
    """Yield a warning for each system that has silent clips, and each that has clipped ones."""
    for system, clips in systems.items():
        if silent := [item for item, clip in clips.items() if clip.level_db is None]:
            yield f"System '{system}' is silent in {some(silent)}. Check how the audio was made."
        if clipped := [item for item, clip in clips.items() if clip.clipped]:
            yield f"System '{system}' has clipping in {some(clipped)}. Levelling cannot undo that."


def _warnings_of_commands(systems: ClipsBySystem) -> Iterator[str]:
    """Pass on what each system's command printed, with explicit warnings first."""
    for system, clips in systems.items():
        items = [item for item, clip in clips.items() if clip.warnings]
        if not items:
            continue
        distinct_lines = dict.fromkeys(line for clip in clips.values() for line in clip.warnings)
        lines = sorted(distinct_lines, key=lambda line: not WARNING.search(line))
        if len(lines) > _LINES_SHOWN:
            lines = [*lines[:_LINES_SHOWN], f"and {len(lines) - _LINES_SHOWN} more lines"]
        yield "\n  ".join([f"System '{system}' said this of {some(items)}:", *lines])


def _system_medians(
    systems: ClipsBySystem, property_of: Callable[[AudioProperties], float]
) -> list[_SystemMedian]:
    """Return each system's median of `property_of` over its non-silent clips, lowest first."""
    medians = []
    for system, clips in systems.items():
        values = [property_of(clip) for clip in clips.values() if clip.level_db is not None]
        if values:
            medians.append(_SystemMedian(median(values), system))
    return sorted(medians)


def _unequal_silence(
    test: ListeningTest,
    systems: ClipsBySystem,
    side: str,
    silence_of: Callable[[AudioProperties], float],
) -> Iterator[str]:
    """Warn if two systems' median silence differs by over 0.15 s, which would give one away.

    `silence_of` gives a clip's silence in seconds, on the `side` "before" or "after" the sound.
    """
    medians = _system_medians(systems, silence_of)
    if len(medians) < 2:
        return
    shortest, longest = medians[0], medians[-1]
    if longest.value - shortest.value > _NOTICEABLE_SILENCE_S:
        yield (
            f"In test '{test.id}', silence gives system '{longest.system}' away: "
            f"{longest.value:.2f} s {side} the sound, against {shortest.value:.2f} s for "
            f"'{shortest.system}'. Make it equal with `audio: {{silence_ms: 200}}`."
        )


def _unequal_bandwidth(test: ListeningTest, systems: ClipsBySystem, rate: int) -> Iterator[str]:
    """Warn if a system's median bandwidth is under 70% of the widest that `rate` Hz
    lets through.
    """
    medians = _system_medians(systems, lambda clip: clip.bandwidth_hz)
    if len(medians) < 2:
        return
    narrowest, widest = medians[0], medians[-1]
    widest_hz = min(widest.value, rate / 2)
    if narrowest.value < _NOTICEABLE_BANDWIDTH_RATIO * widest_hz:
        yield (
            f"In test '{test.id}', bandwidth gives system '{narrowest.system}' away: it reaches "
            f"{narrowest.value / 1000:.1f} kHz, and '{widest.system}' {widest_hz / 1000:.1f} kHz. "
            "Unless that is what you test, lower `audio: {rate: ...}`."
        )


def _unequal_lengths(test: ListeningTest, systems: ClipsBySystem) -> Iterator[str]:
    """Warn of the items whose clips differ in length between systems by more than 0.1 s."""
    unequal_items = []
    for item in test.items:
        lengths = [clips[item.id].seconds for clips in systems.values() if item.id in clips]
        if lengths and max(lengths) - min(lengths) > _NOTICEABLE_LENGTH_S:
            unequal_items.append(item.id)
    if unequal_items:
        yield (
            f"In test '{test.id}', the systems have unequal lengths in {some(unequal_items)}. "
            "None is cut, but a switch will not land on the same sound."
        )


def _inaudible_anchors(test: ListeningTest, rate: int) -> Iterator[str]:
    """Warn of each low-pass anchor whose cut-off is too near half the sample rate to be heard."""
    for anchor, cutoff in test.protocol.low_passes().items():
        if rate and cutoff > _HIGHEST_ANCHOR_FRACTION * rate / 2:
            yield (
                f"In test '{test.id}', audio at {rate} Hz has next to nothing above {cutoff:g} Hz, "
                f"so {anchor} will sound like the reference. Leave it out of `anchors`."
            )
