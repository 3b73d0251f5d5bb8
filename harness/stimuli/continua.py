"""The check that level normalisation does not remove a continuum's differences in level."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import isfinite
from statistics import correlation, fmean

from harness.stimuli.properties import AudioProperties
from harness.stimuli.specs import StimulusSpec
from harness.study.model import Study
from synth.errors import EscuchaError

_AUDIBLE_RANGE_DB = 1
_LEAST_CORRELATION = 0.8


def require_choice_of_levelling(
    study: Study, specs: Sequence[StimulusSpec], properties: Mapping[str, AudioProperties]
) -> None:
    """Raise if a system's level rises or falls along a continuum, and the study file does not say
    whether to keep that. By default every clip would be brought to one level.
    """
    audio = study.file.audio
    if audio.level == "untouched" or "per" in audio.model_fields_set:
        return
    for (test, system), levels_by_step in _levels_along_continua(study, specs, properties).items():
        levels_db = [fmean(levels) for levels in levels_by_step.values()]
        range_db = max(levels_db) - min(levels_db)
        if range_db < _AUDIBLE_RANGE_DB:
            continue
        if abs(correlation(list(levels_by_step), levels_db)) >= _LEAST_CORRELATION:
            raise EscuchaError(
                f"In test '{test}', the level of system '{system}' changes by {range_db:.1f} dB "
                "along the continuum, and levelling each clip would remove that. Write "
                "`audio: {per: system}` to keep it, or `audio: {per: clip}` to remove it."
            )


def _levels_along_continua(
    study: Study, specs: Sequence[StimulusSpec], properties: Mapping[str, AudioProperties]
) -> dict[tuple[str, str], dict[float, list[float]]]:
    """Return the clips' levels in dB, by test and system, and then by step."""
    tests = {test.id: test for test in study.tests}
    levels: dict[tuple[str, str], dict[float, list[float]]] = defaultdict(dict)
    for spec in specs:
        test = tests[spec.slot.test]
        item = test.by_id.get(spec.slot.item)
        if not (item and spec.speaker and test.measure.along):
            continue
        step = item.number(test.measure.along)
        level_db = properties[spec.required_source.identity].level_db
        if isfinite(step) and level_db is not None:
            levels[test.id, spec.speaker].setdefault(step, []).append(level_db)
    return levels
