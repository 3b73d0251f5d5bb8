"""Making a study's stimuli.

1. Each system's audio is made or read, after any that it is made from, and measured.
2. One format and one level are chosen for all, and each stimulus gets a recipe.
3. The recipes are applied. If any stimulus would clip, all are made again at a lower level.

At each step, what listeners have heard comes first, then the cache, and only then new work.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import fmean

from harness.core.digests import digest, file_digest
from harness.protocols.headphones import HEADPHONE_CHECKS
from harness.sheets import csv_text
from harness.stimuli.cache import HIGHEST_PEAK, Stimulus, StimulusFolder
from harness.stimuli.catalogue import Stimuli, common_format, headphone_slot, noise_slot
from harness.stimuli.continua import require_choice_of_levelling
from harness.stimuli.noise import speech_shaped_noise, staircase_noise
from harness.stimuli.properties import AudioProperties
from harness.stimuli.recipes import Recipe
from harness.stimuli.records import (
    Record,
    noise_key,
    properties_key,
    record_name,
    save_record,
    stimulus_key,
)
from harness.stimuli.similarity import is_same_sound
from harness.stimuli.sources import Sources
from harness.stimuli.specs import Slot, StimulusSpec, list_specs, require_files
from harness.stimuli.staleness import check_conditions, check_sources
from harness.stimuli.upgrading import preserve_earlier_folder
from harness.stimuli.warnings import audio_warnings
from harness.stimuli.workers import run_tasks
from harness.study.model import Study
from harness.systems.base import Source
from synth.audio import Audio, read_own_wav
from synth.errors import EscuchaError, suggest
from synth.files import write_if_changed
from synth.voice.library import ensure_voice

MANIFEST_FORMAT = 1
MANIFEST_COLUMNS = (
    "test",
    "domain",
    "condition",
    "system",
    "item",
    "text",
    "path",
    "seconds",
    "format",
)
_VOLUME_NOISE_S = 2


@dataclass(frozen=True)
class Rendered:
    """The outcome of rendering a study."""

    stimuli: Stimuli
    made: int
    """How many stimuli had to be made."""
    manifest: Path
    rows: list[list[object]]
    """The manifest's rows, one for each stimulus."""
    specs: Sequence[StimulusSpec]
    recipes: Mapping[Slot, Recipe]
    """Each slot's recipe, before any lowering."""
    record: Record


@dataclass(frozen=True)
class _Task:
    """One stimulus to find or make."""

    spec: StimulusSpec
    recipe: Recipe
    heard: Stimulus | None
    """What listeners heard for the same source and recipe, if anything."""


def render(
    study: Study, *, jobs: int = 1, heard: Record | None = None, fresh: Sequence[str] = ()
) -> Rendered:
    """Make a study's missing stimuli in `jobs` processes, and write its manifest and the record of
    which inputs made each file.

    The stimuli in `heard`, which listeners have answered, are kept as they are. Commands call
    `render_study` in `harness.sessions.heard_audio`, which finds them. The systems and conditions
    in `fresh` are made again, with all that is made from them.
    """
    heard = heard or Record()
    folder = StimulusFolder.of_study(study.folder)
    preserve_earlier_folder(folder)
    if fresh:
        _discard(study, fresh, heard)
    renderer = Renderer(study, jobs=jobs, heard=heard)
    stimuli = renderer.run(checks=True)
    name = record_name(digest(stimuli.audio_of_test(test.id)) for test in study.tests)
    save_record(folder, name, renderer.record)
    rows = [_manifest_row(folder, spec, stimuli.by_slot[spec.slot]) for spec in renderer.specs]
    write_if_changed(folder.manifest, csv_text(MANIFEST_COLUMNS, rows).encode())
    return Rendered(
        stimuli=stimuli,
        made=renderer.made,
        manifest=folder.manifest,
        rows=rows,
        specs=renderer.specs,
        recipes=renderer.recipes,
        record=renderer.record,
    )


class Renderer:
    """One rendering of a study's stimuli, which notes in `record` which inputs made each file."""

    def __init__(self, study: Study, *, jobs: int, heard: Record) -> None:
        self._study = study
        self._jobs = jobs
        self._heard = heard
        self.folder = StimulusFolder.of_study(study.folder)
        self.specs = list_specs(study, heard.synthesizer)
        require_files(study, self.specs)
        synthesizers = [spec.required_source.synthesizer for spec in self.specs]
        self.record = Record(synthesizer=next(filter(None, synthesizers), None))
        self.keys: dict[Slot, str] = {}
        """The key in `record` of each slot's stimulus."""
        self.recipes: dict[Slot, Recipe] = {}
        """Each slot's recipe, before any lowering."""
        self.made = 0
        """How many stimuli had to be made."""

    def run(self, *, checks: bool = False) -> Stimuli:
        """Make or find every stimulus of the study, and return them all.

        With `checks`, raise if a user's command no longer gives the audio that is cached, or if
        levelling would spoil a continuum that nobody has heard yet.
        """
        study = self._study
        if checks:
            self._check_sources()
        properties = self._examine_sources()
        if checks and not self._heard.stimuli:
            require_choice_of_levelling(study, self.specs, properties)
        rate, channels = common_format(study, self.specs, properties)
        warnings = audio_warnings(study, self.specs, properties, rate)
        recipes = _recipes(study, self.specs, properties, rate, channels)
        self.recipes = {spec.slot: recipe for spec, recipe in zip(self.specs, recipes, strict=True)}
        if checks:
            self._check_conditions(recipes)
        by_slot = self._apply_recipes(recipes)

        loudest = max(by_slot, key=lambda slot: by_slot[slot].peak)
        excess = max(by_slot[loudest].peak / HIGHEST_PEAK, 1)
        # Whole decibels, so that a small change seldom makes every stimulus again.
        lowered_db = math.ceil(20 * math.log10(excess))
        if lowered_db:
            recipes = [replace(recipe, lowered_db=lowered_db) for recipe in recipes]
            by_slot = self._apply_recipes(recipes)
            warnings.append(
                f"Item '{loudest.item}' of system '{loudest.system}' would clip, so all stimuli "
                f"are lowered alike, by {lowered_db} dB."
            )

        level_db = study.file.audio.level_db - lowered_db
        if check := study.file.screening.headphones:
            for number, sound in enumerate(HEADPHONE_CHECKS[check].sounds()):
                by_slot[headphone_slot(number)] = self.folder.keep(sound)
        for test in study.tests:
            if staircase := test.protocol.staircase():
                file = study.folder / staircase.noise if staircase.noise else None
                noise = self._staircase_noise(test.id, file, rate, channels, level_db)
                by_slot[noise_slot(test.id)] = noise
        return Stimuli(
            by_slot=by_slot,
            volume_sample=self._volume_sample(by_slot, rate, level_db),
            rate=rate,
            channels=channels,
            lowered_db=lowered_db,
            warnings=tuple(warnings),
            properties=properties,
            synthesizer=self.record.synthesizer or self._heard.synthesizer,
        )

    def _examine_sources(self) -> dict[str, AudioProperties]:
        """Return the format, level and faults of each system's audio, by `Source.identity`.

        Systems are run where their audio is not known yet.
        """
        measure = self._study.file.audio.level
        sources = {spec.required_source.identity: spec.required_source for spec in self.specs}
        properties = {}
        for identity, source in sources.items():
            heard = self._heard.properties_of(source, measure)
            if known := heard or self.folder.known_properties(source, measure):
                properties[identity] = known
        new_sources = [source for source in sources.values() if source.identity not in properties]
        examined = self._examine(new_sources)
        properties.update({source.identity: examined[source.identity] for source in new_sources})
        for identity, source in sources.items():
            self.record.properties[properties_key(source, measure)] = properties[identity]
        return properties

    def _examine(self, sources: Sequence[Source]) -> dict[str, AudioProperties]:
        """Make the audio of some sources and of their uncached inputs, and return the properties of
        each by `Source.identity`.

        Inputs are finished before what is made from them, so that no two workers make the same one.
        """
        pending = {source.identity: source for source in sources}
        for source in sources:
            for ancestor in source.with_ancestors():
                if not self.folder.has_audio(ancestor):
                    pending.setdefault(ancestor.identity, ancestor)
        for voice in {source.voice for source in pending.values()}:
            if voice:
                ensure_voice(voice)

        properties: dict[str, AudioProperties] = {}
        for generation in sorted({source.generation for source in pending.values()}):
            batch = {key: src for key, src in pending.items() if src.generation == generation}
            examined = run_tasks(
                partial(_examine, self.folder, self._study.file.audio.level),
                list(batch.values()),
                jobs=self._jobs,
                title="Processing" if generation else "Getting the audio",
                study_folder=self._study.folder,
            )
            properties.update(zip(batch, examined, strict=True))
        return properties

    def _check_sources(self) -> None:
        """Raise if a command behind audio that no listener has heard no longer gives its cached
        output.
        """
        measure = self._study.file.audio.level
        heard, unheard = [], []
        for spec in self.specs:
            if self._heard.properties_of(spec.required_source, measure):
                heard.append(spec.required_source)
            else:
                unheard += [spec.required_source, *(spec.after.inputs if spec.after else ())]
        check_sources(self.folder, unheard, earlier=heard)

    def _check_conditions(self, recipes: Sequence[Recipe]) -> None:
        """Raise if a condition's `after` command no longer gives its cached output.

        Only conditions with stimuli that no listener has heard are checked.
        """
        pairs = list(zip(self.specs, recipes, strict=True))
        unheard_conditions = {
            spec.slot.condition
            for spec, recipe in pairs
            if spec.after and not self._heard.stimulus_of(spec.required_source, recipe)
        }
        to_check = [pair for pair in pairs if pair[0].slot.condition in unheard_conditions]
        check_conditions(self.folder, to_check)

    def _apply_recipes(self, recipes: Sequence[Recipe]) -> dict[Slot, Stimulus]:
        """Find or make the stimulus for each of `specs` with the matching recipe, and return them
        by slot (test, condition, system and item). Audio that several slots share is made once.
        """
        tasks = {}
        for spec, recipe in zip(self.specs, recipes, strict=True):
            key = stimulus_key(spec.required_source, recipe)
            self.keys[spec.slot] = key
            heard = self._heard.stimulus_of(spec.required_source, recipe)
            tasks[key] = _Task(spec=spec, recipe=recipe, heard=heard)

        stimuli = {}
        new_tasks = {}
        for key, task in tasks.items():
            if task.heard and self.folder.is_intact(task.heard):
                stimuli[key] = task.heard
            elif cached := self.folder.known_stimulus(task.spec.required_source, task.recipe):
                stimuli[key] = cached
            else:
                new_tasks[key] = task

        babble = [
            source
            for task in new_tasks.values()
            if task.recipe.after
            for source in task.recipe.after.inputs
        ]
        self._examine([source for source in babble if not self.folder.has_audio(source)])
        made = run_tasks(
            partial(_make, self.folder),
            list(new_tasks.values()),
            jobs=self._jobs,
            title="Levelling",
            study_folder=self._study.folder,
        )
        stimuli.update(zip(new_tasks, made, strict=True))
        for key, task in tasks.items():
            self._check_is_as_heard(stimuli[key], task.heard)
        self.record.stimuli.update(stimuli)
        self.made = sum(self.keys[spec.slot] in new_tasks for spec in self.specs)
        return {spec.slot: stimuli[self.keys[spec.slot]] for spec in self.specs}

    def _staircase_noise(
        self, test: str, file: Path | None, rate: int, channels: int, speech_db: float
    ) -> Stimulus:
        """Find or make the noise that a staircase mixes into its clips."""
        key = noise_key(file_digest(file) if file else None, rate, channels, speech_db)
        self.keys[noise_slot(test)] = key
        heard = self._heard.stimuli.get(key)
        if heard and self.folder.is_intact(heard):
            stimulus = heard
        else:
            noise = staircase_noise(file, rate, channels, speech_db)
            stimulus = self.folder.keep(self._as_heard_before_records(noise))
            self._check_is_as_heard(stimulus, heard)
        self.record.stimuli[key] = stimulus
        return stimulus

    def _as_heard_before_records(self, noise: Audio) -> Audio:
        """Return an earlier release's file of the same noise, which it may have decoded slightly
        differently, or else `noise` itself.
        """
        if digest(noise.wav()) in self._heard.unidentified_audio:
            return noise
        for name in self._heard.unidentified_audio:
            path = self.folder.path(name)
            if path.is_file() and file_digest(path) == name:
                earlier = read_own_wav(path)
                if is_same_sound(earlier, noise):
                    return earlier
        return noise

    def _check_is_as_heard(self, stimulus: Stimulus, heard: Stimulus | None) -> None:
        """Raise if a stimulus differs from `heard`, the file that listeners heard for
        its inputs.
        """
        if heard and heard.digest != stimulus.digest:
            raise _lost_audio_error(self.folder, heard)

    def _volume_sample(
        self, by_slot: Mapping[Slot, Stimulus], rate: int, level_db: float
    ) -> Stimulus:
        """Return the sound by which listeners set their volume: the longest training stimulus, or
        else noise at `level_db`. A scored stimulus would be given away.
        """
        training = {(test.id, item.id) for test in self._study.tests for item in test.training}
        candidates = [by_slot[slot] for slot in by_slot if (slot.test, slot.item) in training]
        if candidates:
            return max(candidates, key=lambda stimulus: stimulus.seconds)
        noise = speech_shaped_noise(rate, _VOLUME_NOISE_S)
        return self.folder.keep(Audio(noise.samples * 10 ** (level_db / 20), rate))


def _discard(study: Study, names: Sequence[str], heard: Record) -> None:
    """Invalidate the cached audio of the named systems and conditions, so that it is made again.

    Raise if a name is unknown, or if its audio is in `heard`, which listeners have answered.
    """
    known = [*study.systems, *study.file.conditions]
    for name in names:
        if name not in known:
            raise EscuchaError(f"--fresh: there is no system '{name}'. {suggest(name, known)}")
    for spec in list_specs(study, heard.synthesizer):
        if not spec.source or not heard.properties_of(spec.source, study.file.audio.level):
            continue
        makers = [spec.slot.condition, *(source.maker for source in spec.source.with_ancestors())]
        for name in names:
            if name in makers:
                raise EscuchaError(
                    f"Listeners have answered the audio of '{name}', so it is kept. To replace it, "
                    "add --new-version, here and then to `serve`, which keeps their answers apart."
                )
    sources = Sources(study)
    for name in names:
        StimulusFolder.of_study(study.folder).discard(sources.definitions(name))


def _examine(folder: StimulusFolder, measure: str, source: Source) -> AudioProperties:
    """Make or read a source's audio and return its format, level and faults, perhaps in
    a worker.
    """
    with source.labelling_errors():
        return folder.examine(source, measure)


def _make(folder: StimulusFolder, task: _Task) -> Stimulus:
    """Make one stimulus, perhaps in place of a lost file. This may run in a worker process."""
    try:
        with task.spec.labelling_errors():
            return folder.make(task.spec.required_source, task.recipe)
    except EscuchaError as error:
        if task.heard:
            raise _lost_audio_error(folder, task.heard) from error
        raise


def _lost_audio_error(folder: StimulusFolder, heard: Stimulus) -> EscuchaError:
    """Build the error for a file that listeners heard, which is lost and cannot be made again."""
    return EscuchaError(
        f"Listeners have heard {folder.path(heard.digest)}, which is lost or damaged, and the same "
        "audio cannot be made again. Restore it from a backup or an archive, or run "
        "`escucha serve --new-version`, which keeps the earlier answers apart."
    )


def _recipes(
    study: Study,
    specs: Sequence[StimulusSpec],
    properties: Mapping[str, AudioProperties],
    rate: int,
    channels: int,
) -> list[Recipe]:
    """Return, for each stimulus in `specs`, the format, filter, level and condition to give it."""
    audio = study.file.audio
    gains_db = _system_gains_db(study, specs, properties) if audio.per == "system" else {}
    return [
        Recipe(
            rate=rate,
            channels=channels,
            silence_ms=audio.silence_ms,
            low_pass_hz=spec.low_pass_hz,
            measure=audio.level,
            level_db=audio.level_db,
            gain_db=0 if audio.level == "untouched" else gains_db.get(spec.speaker),
            after=spec.after,
        )
        for spec in specs
    ]


def _system_gains_db(
    study: Study, specs: Sequence[StimulusSpec], properties: Mapping[str, AudioProperties]
) -> dict[str | None, float]:
    """Return, by system, the one gain in dB that brings its clips' mean level to the study's."""
    levels_by_system: dict[str, dict[str, float]] = defaultdict(dict)
    for spec in specs:
        identity = spec.required_source.identity
        level_db = properties[identity].level_db
        if spec.speaker and level_db is not None:
            levels_by_system[spec.speaker][identity] = level_db
    return {
        system: round(study.file.audio.level_db - fmean(levels.values()), 1)
        for system, levels in levels_by_system.items()
    }


def _manifest_row(folder: StimulusFolder, spec: StimulusSpec, stimulus: Stimulus) -> list[object]:
    """Return a stimulus's row of `manifest.csv`, in the order of `MANIFEST_COLUMNS`."""
    test, condition, system, item = spec.slot
    path = folder.path(stimulus.digest).relative_to(folder.root).as_posix()
    seconds = round(stimulus.seconds, 3)
    return [test, spec.domain, condition, system, item, spec.text, path, seconds, MANIFEST_FORMAT]
