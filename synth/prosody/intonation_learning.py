"""Learning a speaker's intonation: stylise, assign levels, count patterns, fit lines and reset."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import get_args

import numpy as np

from synth.arrays import Floats
from synth.prosody.anchors import Anchor, Anchors, Place, find_anchors
from synth.prosody.intonation import Intonation, Line, Pattern, TuneModel, level_at
from synth.prosody.recording import SpokenGroup
from synth.prosody.stylisation import stylise

FEWEST_EXAMPLES = 20
"""With fewer groups than this, the built-in lines or pattern stay."""
_FEWEST_FRAMES = 8
_BUILT_IN_RANGE_ST = 4.0
# Narrower built-in tunes would not be told apart, and wider ones overstretch the units.
_SCALE_LIMITS = (0.9, 1.25)


@dataclass(frozen=True, eq=False)
class _Contour:
    """A stylised group. Times run from 0 to 1."""

    spoken: SpokenGroup
    times: Floats
    semitones: Floats
    accents: list[tuple[Anchors, dict[Anchor, float]]]
    """Each accent group, with the times of its anchors."""

    def at(self, t: float) -> float:
        return float(np.interp(t, self.times, self.semitones))


def learn_intonation(groups: Sequence[SpokenGroup], built_in: Intonation) -> Intonation:
    contours = [_stylised(group) for group in groups if len(group.times_ms) >= _FEWEST_FRAMES]
    if len(contours) < FEWEST_EXAMPLES:
        return built_in
    peaks, valleys, _ = _reference_lines(contours)
    scale = float(np.clip((peaks.at(0.5) - valleys.at(0.5)) / _BUILT_IN_RANGE_ST, *_SCALE_LIMITS))
    tunes = {}
    for tune, default in built_in.tunes.items():
        own = [contour for contour in contours if contour.spoken.group.tune == tune]
        enough = len(own) >= FEWEST_EXAMPLES
        tunes[tune] = _learn_tune(own, default) if enough else _scaled(default, scale)
    return Intonation(tunes, _mean_reset(contours, built_in.reset_st))


def _stylised(spoken: SpokenGroup) -> _Contour:
    kept = stylise(spoken.times_ms, spoken.semitones)
    edges = np.concatenate([[0], np.cumsum(spoken.durations_ms)])
    indices = np.arange(len(edges))
    accents = [
        (
            accent,
            {
                anchor: float(np.interp(position, indices, edges) / edges[-1])
                for anchor, position in accent.positions.items()
            },
        )
        for accent in find_anchors(spoken.group)
    ]
    return _Contour(spoken, spoken.times_ms[kept] / edges[-1], spoken.semitones[kept], accents)


def _reference_lines(contours: Sequence[_Contour]) -> tuple[Line, Line, float]:
    """Lines through the points above and below the overall trend, and the height of P+ over P."""
    times, heights = np.array(
        [(t, c.at(t)) for c in contours for _, anchors in c.accents for t in anchors.values()]
    ).T
    trend = _fit(times, heights)
    high = heights >= trend.a * times + trend.b
    peaks, valleys = _fit(times[high], heights[high]), _fit(times[~high], heights[~high])
    above = heights[high] - (peaks.a * times[high] + peaks.b)
    return peaks, valleys, round(max(float(np.quantile(above, 0.95)), 1.0), 2)


def _learn_tune(contours: Sequence[_Contour], default: TuneModel) -> TuneModel:
    tune = TuneModel(*_reference_lines(contours), default.patterns, len(contours))
    patterns = {
        place: _commonest_pattern(contours, place, tune) or default.patterns[place]
        for place in get_args(Place)
    }
    return _refitted(contours, replace(tune, patterns=patterns))


def _commonest_pattern(
    contours: Sequence[_Contour], place: Place, tune: TuneModel
) -> Pattern | None:
    """The most frequent series of levels, among the groups that have every anchor of the place."""
    examples = [
        {anchor: _nearest_level(contour.at(t), t, tune) for anchor, t in times.items()}
        for contour in contours
        for accent, times in contour.accents
        if accent.place == place
    ]
    if len(examples) < FEWEST_EXAMPLES:
        return None
    votes: dict[Anchor, Counter[str]] = {anchor: Counter() for anchor in get_args(Anchor)}
    for example in examples:
        for anchor, level in example.items():
            votes[anchor][level] += 1
    points = [
        f"{levels.most_common(1)[0][0]}:{anchor}" for anchor, levels in votes.items() if levels
    ]
    return Pattern(" ".join(points), len(examples))


def _nearest_level(semitones: float, t: float, tune: TuneModel) -> str:
    return min(("V", "P", "P+"), key=lambda level: abs(tune.height(level, t) - semitones))


def _refitted(contours: Sequence[_Contour], tune: TuneModel) -> TuneModel:
    """Fit each line again, to the points that the chosen patterns put on it."""
    points: dict[str | None, list[tuple[float, float]]] = {"P": [], "V": []}
    for contour in contours:
        for accent, times in contour.accents:
            for anchor, t in times.items():
                level = level_at(tune.patterns[accent.place], anchor, accent.positions)
                points.setdefault(level, []).append((t, contour.at(t)))
    peaks, valleys = (
        _fit(*np.array(points[level]).T) if len(points[level]) >= FEWEST_EXAMPLES else line
        for level, line in (("P", tune.peaks), ("V", tune.valleys))
    )
    return replace(tune, peaks=peaks, valleys=valleys)


def _mean_reset(contours: Sequence[_Contour], default_st: float) -> float:
    trends = [
        _fit(c.spoken.times_ms / c.spoken.durations_ms.sum(), c.spoken.semitones) for c in contours
    ]
    resets = [
        after.at(0) - before.at(1)
        for (before, after), contour in zip(pairwise(trends), contours[1:], strict=True)
        if not contour.spoken.opens_sentence
    ]
    return round(float(np.mean(resets)), 2) if len(resets) >= FEWEST_EXAMPLES else default_st


def _fit(times: Floats, semitones: Floats) -> Line:
    design = np.column_stack([times, np.ones(len(times))])
    a, b = np.linalg.lstsq(design, semitones)[0]
    return Line(round(float(a), 2), round(float(b), 2))


def _scaled(tune: TuneModel, scale: float) -> TuneModel:
    peaks, valleys = (
        Line(round(line.a * scale, 2), round(line.b * scale, 2))
        for line in (tune.peaks, tune.valleys)
    )
    return replace(tune, peaks=peaks, valleys=valleys, extra_st=round(tune.extra_st * scale, 2))
