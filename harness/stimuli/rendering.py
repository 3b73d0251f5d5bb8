"""Making a study's stimuli: each system's audio first, then one format and level for all."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import fmean

from harness.digests import digest, file_digest
from harness.headphones import HEADPHONE_CHECKS
from harness.sheets import csv_text
from harness.stimuli.cache import HIGHEST_PEAK, Stimulus, StimulusFolder
from harness.stimuli.noise import Masker, speech_shaped_noise
from harness.stimuli.orders import Order, Slot, list_orders, require_files
from harness.stimuli.recipes import Recipe
from harness.stimuli.survey import Stimuli, audio_warnings, common_format, headphone_slot
from harness.stimuli.traits import Traits
from harness.stimuli.work import Workers
from harness.study.model import Study
from harness.study.sections import Condition
from harness.systems.base import Source
from synth.audio import Audio
from synth.errors import EscuchaError
from synth.files import write_whole
from synth.voice.library import ensure_voice

MANIFEST_FORMAT = 1
_MANIFEST_COLUMNS = ("test", "domain", "condition", "system", "item", "text", "path", "seconds")
_VOLUME_NOISE_S = 2


@dataclass(frozen=True)
class Rendered:
    stimuli: Stimuli
    made: int
    """How many stimuli were not in the cache."""
    listed: int
    manifest: Path


def render(study: Study, *, jobs: int = 1) -> Rendered:
    with Workers(jobs) as workers:
        return _render(study, workers)


def _render(study: Study, workers: Workers) -> Rendered:
    orders = list_orders(study)
    require_files(study, orders)
    folder = StimulusFolder.of_study(study.folder)
    traits = _examine_sources(study, orders, folder, workers)
    rate, channels = common_format(study, orders, traits)
    recipes = _recipes(study, orders, traits, rate, channels)
    warnings = audio_warnings(study, orders, traits)
    stimuli, made = _make(orders, recipes, folder, workers)
    loudest, peak = max(((slot, s.peak) for slot, s in stimuli.items()), key=lambda pair: pair[1])
    # Whole decibels, so that a small change seldom makes every stimulus again.
    if lowered_db := math.ceil(20 * math.log10(max(peak / HIGHEST_PEAK, 1))):
        recipes = [replace(recipe, lowered_db=lowered_db) for recipe in recipes]
        stimuli, made = _make(orders, recipes, folder, workers)
        warnings.append(
            f"Item '{loudest.item}' of system '{loudest.system}' would clip, so all stimuli "
            f"are lowered alike, by {lowered_db} dB."
        )
    _write_manifest(folder, orders, stimuli)
    if name := study.file.screening.headphones:
        sounds = enumerate(HEADPHONE_CHECKS[name].sounds())
        stimuli |= {headphone_slot(number): folder.keep(sound) for number, sound in sounds}
    sample = _volume_sample(study, stimuli, folder, rate, lowered_db)
    result = Stimuli(stimuli, sample, rate, channels, lowered_db, tuple(warnings))
    return Rendered(result, made, len(orders), folder.manifest)


def _source(order: Order) -> Source:
    assert order.source is not None
    return order.source


def _examine_sources(
    study: Study, orders: list[Order], folder: StimulusFolder, workers: Workers
) -> dict[str, Traits]:
    measure = study.file.audio.level
    by_key = {_source(order).key: order for order in orders}
    known = {key: folder.known_traits(_source(order), measure) for key, order in by_key.items()}
    new = [by_key[key] for key, traits in known.items() if traits is None]
    for voice in {voice for order in new if (voice := _source(order).voice)}:
        ensure_voice(voice)
    work = partial(_examine, folder, measure)
    examined = workers.run(work, new, "Getting the audio")
    known |= {_source(order).key: traits for order, traits in zip(new, examined, strict=True)}
    return {key: traits for key, traits in known.items() if traits}


def _examine(folder: StimulusFolder, measure: str, order: Order) -> Traits:
    try:
        return folder.examine(_source(order), measure)
    except EscuchaError as error:
        whose = order.speaker or order.slot.system
        raise EscuchaError(f"System '{whose}', item '{order.slot.item}': {error}") from None


def _recipes(
    study: Study, orders: list[Order], traits: Mapping[str, Traits], rate: int, channels: int
) -> list[Recipe]:
    audio, conditions = study.file.audio, {"": Condition(), **study.file.conditions}
    gains = _system_gains(study, orders, traits)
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
            order.low_pass_hz,
            conditions[order.slot.condition].band == "telephone",
            audio.level,
            audio.level_db,
            0 if audio.level == "untouched" else gains.get(order.speaker),
            masker(order.slot),
        )
        for order in orders
    ]


def _system_gains(
    study: Study, orders: list[Order], traits: Mapping[str, Traits]
) -> dict[str | None, float]:
    """One gain per system, which keeps the differences between its clips."""
    if study.file.audio.per == "clip":
        return {}
    levels: dict[str, dict[str, float]] = {}
    for order in orders:
        key = _source(order).key
        if order.speaker and (level := traits[key].level_db) is not None:
            levels.setdefault(order.speaker, {})[key] = level
    target = study.file.audio.level_db
    return {name: round(target - fmean(own.values()), 1) for name, own in levels.items()}


def _make(
    orders: list[Order], recipes: list[Recipe], folder: StimulusFolder, workers: Workers
) -> tuple[dict[Slot, Stimulus], int]:
    sources = {_source(order).key: _source(order) for order in orders}
    # Tests and items may share audio, which is then made once.
    keys = [(_source(order).key, recipe) for order, recipe in zip(orders, recipes, strict=True)]
    pairs = {(key, recipe): (sources[key], recipe) for key, recipe in keys}
    known = {key: found for key, pair in pairs.items() if (found := folder.known_stimulus(*pair))}
    new = {key: pair for key, pair in pairs.items() if key not in known}
    work = partial(_make_one, folder)
    made = workers.run(work, list(new.values()), "Levelling")
    known |= dict(zip(new, made, strict=True))
    stimuli = {order.slot: known[key] for order, key in zip(orders, keys, strict=True)}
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
    folder: StimulusFolder, orders: list[Order], stimuli: Mapping[Slot, Stimulus]
) -> None:
    def row(order: Order) -> list[object]:
        (test, condition, system, item), stimulus = order.slot, stimuli[order.slot]
        path = folder.path(stimulus.digest).relative_to(folder.root).as_posix()
        seconds = round(stimulus.seconds, 3)
        return [test, order.domain, condition, system, item, order.text, path, seconds]

    rows = [[*row(order), MANIFEST_FORMAT] for order in orders]
    content = csv_text([*_MANIFEST_COLUMNS, "format"], rows).encode()
    if not folder.manifest.is_file() or file_digest(folder.manifest) != digest(content):
        write_whole(folder.manifest, content)
