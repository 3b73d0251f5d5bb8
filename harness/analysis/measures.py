"""What a score means under each protocol."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from harness.analysis.inference.means import Mean, mean_rating, mean_share
from harness.analysis.inference.sample import Sample


@dataclass(frozen=True)
class Measure:
    label: str
    kind: Literal["rating", "right", "words", "pair"]
    share: bool = False
    """Whether scores are proportions."""
    unit: float = 1
    """What a score of 1 is shown as."""
    scale: tuple[float, float] | None = None
    """The least and the greatest score."""
    neutral: float = 0
    """In a pair, the score that tells nothing apart."""
    sided: bool = False
    """In a pair, whether what one system gains the other loses."""

    def mean(self, sample: Sample) -> Mean:
        """The plain mean and its interval, as they are shown."""
        if self.share:
            return mean_share(sample).scaled(self.unit)
        mean = mean_rating(sample, neutral=self.neutral)
        return mean.within(*self.scale) if self.scale else mean

    def gap(self, difference: Mean) -> Mean:
        """A difference between two systems, as it is shown."""
        span = self.scale[1] - self.scale[0] if self.scale else math.inf
        return difference.within(-span, span).scaled(self.unit)

    @property
    def decimals(self) -> int:
        return 1 if self.scale and self.scale[1] * self.unit >= 50 else 2


_RIGHT = Measure("percent right", "right", share=True, unit=100, scale=(0, 1))
_CHOSEN = replace(_RIGHT, label="percent preferred", kind="pair", neutral=0.5, sided=True)

MEASURES = {
    "rhyme": _RIGHT,
    "stress": _RIGHT,
    "mos": Measure("mean opinion score", "rating", scale=(1, 5)),
    "similarity": Measure("mean similarity", "rating", scale=(0, 4)),
    "mushra": Measure("mean MUSHRA score", "rating", scale=(0, 100)),
    "transcription": replace(_RIGHT, label="percent of words right", kind="words"),
    "preference": _CHOSEN,
    "xab": replace(_CHOSEN, label="percent judged closer"),
    "abx": replace(_CHOSEN, label="percent told apart", sided=False),
    "cmos": Measure("comparative score", "pair", scale=(-3, 3), sided=True),
    # Other tools' files, which name no protocol:
    "correct": _RIGHT,
    "proportion": Measure("proportion", "right", share=True, scale=(0, 1)),
    "rating": Measure("mean rating", "rating", scale=(1, 5)),
}


def protocol_of(rows: pd.DataFrame) -> str:
    """The protocol that the rows name if it is a known one, or else the one they look like."""
    named, score = str(rows["protocol"].iloc[0]).lower(), rows["score"]
    if named in MEASURES:
        return named
    if (rows["other_system"] != "").all():
        return "preference" if score.between(0, 1).all() else "cmos"
    if rows["score_max"].notna().all():
        return "transcription"
    if score.isin([0, 1]).all():
        return "correct" if (rows["expected"] != "").all() else "proportion"
    return "rating"


def measure_of(protocol: str, scores: "pd.Series[float]") -> Measure:
    """A protocol's measure, less its usual scale if the scores show that another was used."""
    measure = MEASURES[protocol]
    if measure.share or measure.scale is None or scores.between(*measure.scale).all():
        return measure
    return replace(
        measure, scale=(0, 100) if scores.between(0, 100).all() and scores.max() > 50 else None
    )
