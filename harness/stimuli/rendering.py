"""Making a study's stimuli: each system's audio first, then one format and level for all."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import fmean

from harness.core.digests import digest, file_digest
from harness.protocols.headphones import HEADPHONE_CHECKS
from harness.sheets import csv_text
from harness.stimuli.cache import HIGHEST_PEAK, Stimulus, StimulusFolder
from harness.stimuli.catalogue import Stimuli, common_format, headphone_slot, noise_slot
from harness.stimuli.noise import Masker, fixed_noise, speech_shaped_noise
from harness.stimuli.properties import AudioProperties
from harness.stimuli.recipes import Recipe
from harness.stimuli.specs import Slot, StimulusSpec, list_specs, require_files
from harness.stimuli.warnings import audio_warnings
from harness.stimuli.workers import Workers
from harness.study.model import Study
from harness.study.schema import Condition
from harness.systems.base import Source
from synth.audio import Audio
from synth.errors import EscuchaError
from synth.files import write_whole
from synth.voice.library import ensure_voice

MANIFEST_FORMAT = 1
MANIFEST_COLUMNS = (
    *("test", "domain", "condition", "system", "item", "text", "path", "seconds", "format"),
)
_VOLUME_NOISE_S = 2


@dataclass(frozen=True)
class Rendered:
    stimuli: Stimuli
    made: int
    """How many stimuli were not in the cache."""
    manifest: Path
    rows: list[list[object]]
    """The manifest's, one for each stimulus."""


def render(study: Study, *, jobs: int = 1) -> Rendered:
    with Workers(jobs) as workers:
        return _render(study, workers)


def _render(study: Study, workers: Workers) -> Rendered:
    specs = list_specs(study)
    require_files(study, specs)
    folder = StimulusFolder.of_study(study.folder)
    properties = _examine_sources(study, specs, folder, workers)
    rate, channels = common_format(study, specs, properties)
    recipes = _recipes(study, specs, properties, rate, channels)
    warnings = audio_warnings(study, specs, properties, rate)
    stimuli, made = _make(specs, recipes, folder, workers)
    loudest, peak = max(((slot, s.peak) for slot, s in stimuli.items()), key=lambda pair: pair[1])
    # Whole decibels, so that a small change seldom makes every stimulus again.
    if lowered_db := math.ceil(20 * math.log10(max(peak / HIGHEST_PEAK, 1))):
        recipes = [replace(recipe, lowered_db=lowered_db) for recipe in recipes]
        stimuli, made = _make(specs, recipes, folder, workers)
        warnings.append(
            f"Item '{loudest.item}' of system '{loudest.system}' would clip, so all stimuli "
            f"are lowered alike, by {lowered_db} dB."
        )
    rows = _write_manifest(folder, specs, stimuli)
    if name := study.file.screening.headphones:
        sounds = enumerate(HEADPHONE_CHECKS[name].sounds())
        stimuli |= {headphone_slot(number): folder.keep(sound) for number, sound in sounds}
    for test in study.tests:
        if staircase := test.protocol.staircase():
            file = study.folder / staircase.noise if staircase.noise else None
            level_db = study.file.audio.level_db - lowered_db
            stimuli[noise_slot(test.id)] = folder.keep(fixed_noise(file, rate, channels, level_db))
    sample = _volume_sample(study, stimuli, folder, rate, lowered_db)
    result = Stimuli(stimuli, sample, rate, channels, lowered_db, tuple(warnings))
    return Rendered(result, made, folder.manifest, rows)


def _source(spec: StimulusSpec) -> Source:
    assert spec.source is not None
    return spec.source


def _examine_sources(
    study: Study, specs: list[StimulusSpec], folder: StimulusFolder, workers: Workers
) -> dict[str, AudioProperties]:
    measure = study.file.audio.level
    by_key = {_source(spec).key: spec for spec in specs}
    known = {key: folder.known_properties(_source(spec), measure) for key, spec in by_key.items()}
    new = [by_key[key] for key, properties in known.items() if properties is None]
    for voice in {voice for spec in new if (voice := _source(spec).voice)}:
        ensure_voice(voice)
    work = partial(_examine, folder, measure)
    examined = workers.run(work, new, "Getting the audio")
    known |= {_source(spec).key: properties for spec, properties in zip(new, examined, strict=True)}
    return {key: properties for key, properties in known.items() if properties}


def _examine(folder: StimulusFolder, measure: str, spec: StimulusSpec) -> AudioProperties:
    try:
        return folder.examine(_source(spec), measure)
    except EscuchaError as error:
        whose = spec.speaker or spec.slot.system
        raise EscuchaError(f"System '{whose}', item '{spec.slot.item}': {error}") from None


def _recipes(
    study: Study,
    specs: list[StimulusSpec],
    properties: Mapping[str, AudioProperties],
    rate: int,
    channels: int,
) -> list[Recipe]:
    audio, conditions = study.file.audio, {"": Condition(), **study.file.conditions}
    gains = _system_gains(study, specs, properties)
    files = {name: study.folder / c.noise for name, c in conditions.items() if c.noise}
    digests = {name: file_digest(file) for name, file in files.items()}

    def masker(slot: Slot) -> Masker | None:
        name, start = slot.condition, int(digest([study.file.seed, slot.item])[:8], 16)
        snr_db = conditions[name].snr_db
        return None if snr_db is None else Masker(snr_db, files.get(name), digests.get(name), start)

    return [
        Recipe(
            rate,
            channels,
            audio.silence_ms,
            spec.low_pass_hz,
            conditions[spec.slot.condition].band == "telephone",
            audio.level,
            audio.level_db,
            0 if audio.level == "untouched" else gains.get(spec.speaker),
            masker(spec.slot),
        )
        for spec in specs
    ]


def _system_gains(
    study: Study, specs: list[StimulusSpec], properties: Mapping[str, AudioProperties]
) -> dict[str | None, float]:
    """One gain per system, which keeps the differences between its clips."""
    if study.file.audio.per == "clip":
        return {}
    levels: dict[str, dict[str, float]] = {}
    for spec in specs:
        key = _source(spec).key
        if spec.speaker and (level := properties[key].level_db) is not None:
            levels.setdefault(spec.speaker, {})[key] = level
    target = study.file.audio.level_db
    return {name: round(target - fmean(own.values()), 1) for name, own in levels.items()}


def _make(
    specs: list[StimulusSpec], recipes: list[Recipe], folder: StimulusFolder, workers: Workers
) -> tuple[dict[Slot, Stimulus], int]:
    sources = {_source(spec).key: _source(spec) for spec in specs}
    # Tests and items may share audio, which is then made once.
    keys = [(_source(spec).key, recipe) for spec, recipe in zip(specs, recipes, strict=True)]
    pairs = {(key, recipe): (sources[key], recipe) for key, recipe in keys}
    known = {key: found for key, pair in pairs.items() if (found := folder.known_stimulus(*pair))}
    new = {key: pair for key, pair in pairs.items() if key not in known}
    work = partial(_make_one, folder)
    made = workers.run(work, list(new.values()), "Levelling")
    known |= dict(zip(new, made, strict=True))
    stimuli = {spec.slot: known[key] for spec, key in zip(specs, keys, strict=True)}
    return stimuli, sum(key in new for key in keys)


def _make_one(folder: StimulusFolder, pair: tuple[Source, Recipe]) -> Stimulus:
    return folder.make(*pair)


def _volume_sample(
    study: Study, stimuli: Mapping[Slot, Stimulus], folder: StimulusFolder, rate: int, cut_db: float
) -> Stimulus:
    """The longest training stimulus. A scored one would be given away, so else it is noise."""
    training = {(test.id, item.id) for test in study.tests for item in test.training}
    samples = [stimulus for slot, stimulus in stimuli.items() if (slot.test, slot.item) in training]
    if samples:
        return max(samples, key=lambda stimulus: stimulus.seconds)
    gain = 10 ** ((study.file.audio.level_db - cut_db) / 20)
    return folder.keep(Audio(speech_shaped_noise(rate, _VOLUME_NOISE_S).samples * gain, rate))


def _write_manifest(
    folder: StimulusFolder, specs: list[StimulusSpec], stimuli: Mapping[Slot, Stimulus]
) -> list[list[object]]:
    def row(spec: StimulusSpec) -> list[object]:
        (test, condition, system, item), stimulus = spec.slot, stimuli[spec.slot]
        path = folder.path(stimulus.digest).relative_to(folder.root).as_posix()
        seconds = round(stimulus.seconds, 3)
        return [test, spec.domain, condition, system, item, spec.text, path, seconds]

    rows = [[*row(spec), MANIFEST_FORMAT] for spec in specs]
    content = csv_text(MANIFEST_COLUMNS, rows).encode()
    if not folder.manifest.is_file() or file_digest(folder.manifest) != digest(content):
        write_whole(folder.manifest, content)
    return rows
