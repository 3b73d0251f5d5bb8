"""Learning a speaker's intonation: stylise, assign levels, count patterns, fit lines and reset."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import get_args

import numpy as np

from synth.arrays import Floats
from synth.prosody.anchors import Anchor, Anchors, Place, find_anchors
from synth.prosody.intonation import Intonation, Line, Pattern, TuneModel, level_at
from synth.prosody.recording import SpokenGroup
from synth.prosody.stylisation import stylise
from synth.text.sentence import Tune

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
    reset_st = _mean_reset(contours, tunes)
    return Intonation(tunes, built_in.reset_st if reset_st is None else reset_st)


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
    tune = TuneModel(*_reference_lines(contours), default.patterns, examples=len(contours))
    patterns = {
        place: _commonest_pattern(contours, place, tune) or default.patterns[place]
        for place in get_args(Place)
    }
    return _refitted(contours, replace(tune, patterns=patterns))


def _commonest_pattern(
    contours: Sequence[_Contour], place: Place, tune: TuneModel
) -> Pattern | None:
    """The series of levels that the most groups have, at those anchors that they have."""
    examples = Counter(
        frozenset((anchor, _nearest_level(contour.at(t), t, tune)) for anchor, t in times.items())
        for contour in contours
        for accent, times in contour.accents
        if accent.place == place
    )
    if examples.total() < FEWEST_EXAMPLES:
        return None
    fullest = max(map(len, examples))
    # A series on one line alone is a stretch with no accent to hear, and no model for one.
    candidates = [
        series
        for series in examples
        if len(series) == fullest and len(set(dict(series).values())) > 1
    ]
    if not candidates:
        return None
    best = dict(
        max(candidates, key=lambda series: sum(n for seen, n in examples.items() if seen <= series))
    )
    points = [f"{best[anchor]}:{anchor}" for anchor in get_args(Anchor) if anchor in best]
    return Pattern(" ".join(points), examples.total())


def _nearest_level(semitones: float, t: float, tune: TuneModel) -> str:
    return min(("V", "P", "P+"), key=lambda level: abs(tune.height(level, t) - semitones))


def _refitted(contours: Sequence[_Contour], tune: TuneModel) -> TuneModel:
    """Fit each line again, to the points that the chosen patterns put on it."""
    points = [point for contour in contours for point in _levelled(contour, tune)]
    lines = {"P": tune.peaks, "V": tune.valleys}
    for level in lines:
        on_line = [(t, st) for anchor, own, t, st in points if own == level and anchor != "end"]
        if len(on_line) >= FEWEST_EXAMPLES:
            lines[level] = _fit(*np.array(on_line).T)
    tune = replace(tune, peaks=lines["P"], valleys=lines["V"])
    ends = [st - tune.height(level, t) for anchor, level, t, st in points if anchor == "end"]
    return replace(tune, boundary_st=round(float(np.median(ends)), 2))


def _levelled(contour: _Contour, tune: TuneModel) -> Iterator[tuple[Anchor, str, float, float]]:
    """Each point of a tune's patterns: its anchor, level, time and recorded height."""
    for accent, times in contour.accents:
        for anchor, t in times.items():
            if level := level_at(tune.patterns[accent.place], anchor, accent.positions):
                yield anchor, level, t, contour.at(t)


def _mean_reset(contours: Sequence[_Contour], tunes: dict[Tune, TuneModel]) -> float | None:
    """The mean step between the lines of neighbouring groups, each at the height it was said at."""
    edges = []
    for contour in contours:
        tune = tunes[contour.spoken.group.tune]
        height = np.mean(
            [st - tune.height(level, t) for _, level, t, st in _levelled(contour, tune)]
        )
        edges.append((tune.height("M", 0) + height, tune.height("M", 1) + height))
    resets = [
        after[0] - before[1]
        for (before, after), contour in zip(pairwise(edges), contours[1:], strict=True)
        if not contour.spoken.opens_sentence
    ]
    return round(float(np.mean(resets)), 2) if len(resets) >= FEWEST_EXAMPLES else None


def _fit(times: Floats, semitones: Floats) -> Line:
    design = np.column_stack([times, np.ones(len(times))])
    a, b = np.linalg.lstsq(design, semitones)[0]
    return Line(round(float(a), 2), round(float(b), 2))


def _scaled(tune: TuneModel, scale: float) -> TuneModel:
    peaks, valleys = (
        Line(round(line.a * scale, 2), round(line.b * scale, 2))
        for line in (tune.peaks, tune.valleys)
    )
    extra_st, boundary_st = (round(st * scale, 2) for st in (tune.extra_st, tune.boundary_st))
    return TuneModel(peaks, valleys, extra_st, tune.patterns, boundary_st)
