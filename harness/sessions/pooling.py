"""Whether stored trials still mean what they did: the same audio, and the same questions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache

import numpy as np

from harness.core.prose import listed, several
from harness.core.trial import Question, Trial
from harness.design.schedule import Scheduler
from harness.protocols.base import REFERENCE
from harness.stimuli.cache import StimulusFolder
from harness.stimuli.catalogue import noise_slot
from harness.stimuli.specs import Slot
from harness.study.model import ListeningTest
from synth.audio import read_audio

_SAME_BUT_FOR_LEVEL = 0.9999
"""The least correlation of two clips that differ only by a gain."""


def obstacles(scheduler: Scheduler, trials: Iterable[Trial]) -> list[str]:
    """Why answers to these trials cannot be pooled with new ones, each with its remedy."""
    by_test = defaultdict(list)
    for trial in trials:
        by_test[trial.test].append(trial)
    found: list[str] = []
    changed: dict[Slot, str] = {}
    for test in scheduler.study.tests:
        if given := by_test[test.id]:
            found += _changed_questions(scheduler, test, given)
            changed |= _changed_audio(scheduler, test, given)
    return [*_audio_obstacles(scheduler, changed), *found]


def _changed_questions(
    scheduler: Scheduler, test: ListeningTest, trials: Sequence[Trial]
) -> Iterator[str]:
    examples = cache(lambda item: scheduler.example(test, test.by_id[item]))
    changes = {"instructions" for t in trials if t.instructions not in ("", test.instructions)}
    scored = [trial for trial in trials if trial.role == "test"]
    staying = [trial for trial in scored if trial.item in test.by_id]
    for trial in staying:
        before, now = _setting(trial), _setting(examples(trial.item)[0])
        changes.update(name for name in before if before[name] != now[name])
        asked = {one.id: _asked(one) for own in examples(trial.item) for one in own.questions}
        for one in (one for one in trial.questions if one.id in asked):
            changes.update(name for name, was in _asked(one).items() if was != asked[one.id][name])
    rated = {system for _, systems in test.treatments for system in systems}
    if changes:
        yield (
            f"Test '{test.id}' has changed in its {listed(sorted(changes))}. Undo that, or give "
            "the changed test a new id."
        )
    elif scored and not any(clip.system in rated for trial in staying for clip in trial.clips):
        yield (
            f"Test '{test.id}' keeps none of the stimuli that were heard, so nothing ties new "
            "answers to the old. Keep some, or give the test a new id."
        )


def _setting(trial: Trial) -> dict[str, object]:
    return {
        "protocol": trial.protocol,
        "reference": [clip.system for clip in trial.clips if clip.label in REFERENCE.values()],
        "playing": (trial.plays, trial.autoplay),
        "language": trial.language,
        "items' domains or sets": (trial.domain, trial.set),
    }


def _asked(question: Question) -> dict[str, object]:
    """Without what is drawn afresh for each trial, or follows from the number of systems."""
    form = {name: own for name, own in vars(question.form).items() if name not in ("count", "keys")}
    return {
        "question": question.text,
        "options or scale": form | {"options": frozenset(form.get("options", ()))},
    }


def _changed_audio(
    scheduler: Scheduler, test: ListeningTest, trials: Sequence[Trial]
) -> dict[Slot, str]:
    """The digest that was heard, in each slot that now holds other audio."""
    now, heard = scheduler.stimuli.by_slot, set()
    for trial in (trial for trial in trials if trial.role == "test"):
        for place, clip in enumerate(trial.clips):
            other = None if place else test.references.get(trial.item)
            slot = Slot(test.id, trial.condition, clip.system, other.id if other else trial.item)
            heard.add((slot, clip.digest))
            heard.update([(noise_slot(test.id), clip.noise)] if clip.noise else [])
    return {slot: was for slot, was in sorted(heard) if slot in now and now[slot].digest != was}


def _audio_obstacles(scheduler: Scheduler, changed: Mapping[Slot, str]) -> Iterator[str]:
    """One for each cause, as one changed clip of each system shows it."""
    by_system = defaultdict(list)
    for slot in changed:
        by_system[slot.system].append(slot)
    said = []
    for system, (first, *rest) in by_system.items():
        said.append(
            _side_effect(scheduler, first, changed[first])
            or f"The audio of {f'system {system!r}' if system else 'the noise'} has changed in "
            f"{several(len(rest) + 1, 'clip')} that listeners heard, such as item '{first.item}' "
            f"of test '{first.test}'. Put the old audio back, or give the new audio a new name."
        )
    yield from dict.fromkeys(said)


def _side_effect(scheduler: Scheduler, slot: Slot, was: str) -> str | None:
    """What to say if only the format or level that all stimuli share has changed."""
    folder, stimuli = StimulusFolder.of_study(scheduler.study.folder), scheduler.stimuli
    if not folder.path(was).is_file():
        return None
    old, new = (read_audio(folder.path(name)) for name in (was, stimuli.by_slot[slot].digest))
    channels = old.samples.size // len(old.samples)
    if (old.rate, channels) != (stimuli.rate, stimuli.channels):
        return (
            f"The stimuli that were heard would go from {old.rate} Hz and "
            f"{several(channels, 'channel')} to {stimuli.rate} Hz and {stimuli.channels}, since "
            f"all systems share one format. Keep them with `audio: {{rate: {old.rate}, channels: "
            f"{channels}}}`; any other audio is then converted to that."
        )
    before, after = old.samples.ravel(), new.samples.ravel()
    powers = before @ before, after @ after
    if len(before) != len(after) or before @ after <= _SAME_BUT_FOR_LEVEL * np.prod(powers) ** 0.5:
        return None
    gain_db = round(10 * float(np.log10(powers[1] / powers[0])), 1)
    level = f"The level of the stimuli that were heard would change by {gain_db:+g} dB"
    if gain_db < 0 < stimuli.lowered_db:
        [cause] = (warning for warning in stimuli.warnings if "would clip" in warning)
        return f"{level}. {cause} Limit the peaks of that audio, or leave that item out."
    if scheduler.study.file.audio.per == "system":
        return f"{level}, since `per: system` sets it from all the items. Keep those as they were."
    level_db = scheduler.study.file.audio.level_db - stimuli.lowered_db - gain_db
    return f"{level}. Keep it with `audio: {{level_db: {level_db:g}}}`."
