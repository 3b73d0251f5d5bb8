"""Rendering the audio that is measured, so that no value depends on a study's other systems.

Listeners hear all systems at the lowest sample rate among them, and lowered alike if one would
clip. A measure gets a clip at the rate of its reference instead, so that all systems are measured
over one band, and a band that a system lacks counts against it. Usually that is the file that
listeners hear, and nothing is made.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from harness.core.digests import file_digest
from harness.core.items import Item
from harness.core.languages import bare_language
from harness.measures.clips import MOST_POOLED, Clip, Clips, Sound
from harness.stimuli.cache import HIGHEST_PEAK, Stimulus, StimulusFolder
from harness.stimuli.catalogue import shared_format
from harness.stimuli.properties import AudioProperties
from harness.stimuli.recipes import Recipe
from harness.stimuli.rendering import Rendered
from harness.stimuli.sources import Sources
from harness.stimuli.specs import StimulusSpec
from harness.stimuli.staleness import check_sources
from harness.study.model import ListeningTest, Study
from harness.systems.base import Source
from harness.systems.derived import original_of
from harness.systems.folder import FolderSystem
from synth.progress import track


def prepare_clips(study: Study, rendered: Rendered) -> Clips:
    """List a rendered study's clips, both as listeners hear them and as its objective measures need
    them. Any reference audio or other format that a measure needs is rendered.
    """
    preparer = _Preparer(study, rendered)
    heard = []
    prepared: dict[str, dict[str, list[Clip]]] = {}
    for test in study.tests:
        specs = [
            spec
            for spec in rendered.specs
            if spec.slot.test == test.id and spec.speaker and spec.slot.item in test.by_id
        ]
        heard += [preparer.as_heard(test, spec) for spec in specs]
        entries = [entry for entry in study.file.measures if entry.covers(test.id)]
        references = dict.fromkeys(entry.reference or "" for entry in entries if not entry.file)
        prepared[test.id] = {name: preparer.beside(test, specs, name) for name in references}
    return Clips(heard=heard, prepared=prepared, manifest=file_digest(rendered.manifest))


class _Preparer:
    """Finds or renders the audio of clips and of their references."""

    def __init__(self, study: Study, rendered: Rendered) -> None:
        self._study = study
        self._rendered = rendered
        self._folder = StimulusFolder.of_study(study.folder)
        self._sources = Sources(study, rendered.stimuli.synthesizer)
        self._properties = dict(rendered.stimuli.properties)
        self._gains_db = {
            spec.speaker: rendered.recipes[spec.slot].gain_db for spec in rendered.specs
        }

    def as_heard(self, test: ListeningTest, spec: StimulusSpec) -> Clip:
        """Return a clip whose audio is the stimulus that listeners hear."""
        item = test.by_id[spec.slot.item]
        stimuli = self._rendered.stimuli
        stimulus = stimuli.by_slot[spec.slot]
        return Clip(
            slot=spec.slot,
            sound=self._sound(spec.required_source, stimulus, stimuli.rate),
            heard=stimulus.digest,
            domain=item.domain,
            set=item.set,
            text=spec.text,
            accept=item.accept,
            language=bare_language(test.speech_language),
            columns=dict(item.columns),
        )

    def beside(
        self, test: ListeningTest, specs: Sequence[StimulusSpec], reference: str
    ) -> list[Clip]:
        """Return a clip for each spec, paired with the audio of the system `reference` and rendered
        in the format that the two share. An empty `reference` means that the measure has none.
        """
        same_item = self._reference_sources(test, reference, test.items) if reference else {}
        pool = self._pool_sources(test, reference) if reference and not same_item else []
        clips = []
        for spec in track(specs, "Preparing the clips"):
            clip = self.as_heard(test, spec)
            if spec.slot.item in same_item:
                sound, reference_sound = self._render(spec, reference, [same_item[spec.slot.item]])
                clips.append(replace(clip, sound=sound, reference=reference_sound))
            else:
                sound, *pool_sounds = self._render(spec, reference, pool)
                clips.append(replace(clip, sound=sound, pool=tuple(pool_sounds)))
        return clips

    def _reference_sources(
        self, test: ListeningTest, reference: str, items: Sequence[Item]
    ) -> dict[str, Source]:
        """Return, by item id, the undegraded audio source of each item that the system `reference`
        can supply.
        """
        sources = {}
        for item in items:
            can_say = item.text or self._sources.recording(reference, item)
            if can_say and (source := self._sources.source(test, reference, item)):
                sources[item.id] = source
        rendered = self._rendered.stimuli.properties
        unrendered = [source for source in sources.values() if source.identity not in rendered]
        check_sources(self._folder, unrendered)
        return sources

    def _pool_sources(self, test: ListeningTest, reference: str) -> list[Source]:
        """Return the audio sources of up to 20 recordings in the folder of the system `reference`,
        whatever they say. The list is empty if that system has no folder.
        """
        original = original_of(self._study.systems, reference)
        if not isinstance(original, FolderSystem):
            return []
        items = [Item(stem) for stem in list(original.files)[:MOST_POOLED]]
        return list(self._reference_sources(test, reference, items).values())

    def _render(
        self, spec: StimulusSpec, reference: str, reference_sources: Sequence[Source]
    ) -> list[Sound]:
        """Render a clip and its references at the references' sample rate, all attenuated alike
        if one would clip. Return the clip's sound first, then the references'.
        """
        sources = [spec.required_source, *reference_sources]
        own_properties, *of_references = [self._examine(source) for source in sources]
        rate, _ = shared_format(self._study, of_references or [own_properties])
        _, channels = shared_format(self._study, [own_properties, *of_references])
        recipe = replace(self._rendered.recipes[spec.slot], rate=rate, channels=channels)
        is_untouched = recipe.measure == "untouched"
        gain_db = 0 if is_untouched else self._gains_db.get(reference)
        clean = replace(recipe, low_pass_hz=None, after=None, gain_db=gain_db)
        pairs = [(sources[0], recipe), *((source, clean) for source in reference_sources)]

        with spec.labelling_errors():
            stimuli = [self._stimulus(*pair) for pair in pairs]
            peak = max(stimulus.peak for stimulus in stimuli)
            if peak > HIGHEST_PEAK:
                lowered_db = math.ceil(20 * math.log10(peak / HIGHEST_PEAK))
                stimuli = [
                    self._stimulus(source, replace(unlowered, lowered_db=lowered_db))
                    for source, unlowered in pairs
                ]
        return [self._sound(*pair, rate) for pair in zip(sources, stimuli, strict=True)]

    def _stimulus(self, source: Source, recipe: Recipe) -> Stimulus:
        """Return the audio file that a recipe makes of a source, making it only if neither the
        study's rendering nor the cache has it.
        """
        recorded = self._rendered.record.stimulus_of(source, recipe)
        if recorded:
            return recorded
        return self._folder.known_stimulus(source, recipe) or self._folder.make(source, recipe)

    def _examine(self, source: Source) -> AudioProperties:
        """Return the format, level and length of a source's audio, making the audio if need be."""
        if source.identity not in self._properties:
            level = self._study.file.audio.level
            with source.labelling_errors():
                known = self._folder.known_properties(source, level)
                self._properties[source.identity] = known or self._folder.examine(source, level)
        return self._properties[source.identity]

    def _sound(self, source: Source, stimulus: Stimulus, rate: int) -> Sound:
        """Return a stimulus's digest, length and `rate` in Hz as a `Sound`, with the seconds for
        which its source is not silent.
        """
        properties = self._examine(source)
        sounding_s = properties.seconds - properties.lead_s - properties.tail_s
        return Sound(
            digest=stimulus.digest,
            seconds=stimulus.seconds,
            sounding_s=0 if properties.level_db is None else sounding_s,
            rate=rate,
        )
