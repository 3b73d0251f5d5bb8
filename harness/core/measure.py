"""What a score is. Statistics and reports ask this, never a protocol's name or the scores."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal[
    "rating", "quantity", "correct", "count", "category", "word", "comment", "threshold"
]
Direction: TypeAlias = Literal["higher", "lower"]


@dataclass(frozen=True)
class Measure:
    name: str
    """What the mean of the scores is called, as in "mean opinion score"."""
    kind: Kind
    """A `rating` is a listener's point on a scale, and a `quantity` any other number. `correct` is
    1 or 0, a `count` is out of the row's `score_max`, and a `category` or a `word` is 1 if it was
    chosen. A `comment` has no score. A `threshold` is the level of `along` at which counts are half
    right."""
    scale: tuple[float, float] | None = None
    """The least and the greatest score."""
    labels: tuple[str, str] = field(default=("", ""), compare=False)
    """What listeners were shown at those two ends."""
    guessed: bool = False
    """Whether a reader guessed the scale. It then sets axes and decimals, but cuts no interval."""
    unit: str = ""
    better: Direction = "higher"
    paired: bool = False
    """Whether a score is of one system against another."""
    contrast: Literal["", "phoneme", "stress position"] = ""
    """In a closed set of words, what tells them apart."""
    anchored: bool = False
    """Whether a hidden reference and anchors are rated too, as in ITU-R BS.1534."""
    differential: bool = False
    """Whether a score is a grade less that of a hidden reference, as in ITU-R BS.1116."""
    detection: bool = False
    """Whether the right answer is `same` or `different`, so that a pair has a d′."""
    along: str = ""
    """The numeric column along which the scores make a curve."""

    @property
    def is_share(self) -> bool:
        """Whether the mean of the scores is a proportion."""
        return self.kind in ("correct", "count", "category", "word")

    @property
    def is_given(self) -> bool:
        """Whether each score is a number in its own right, so that they have a median and ranks."""
        return self.kind in ("rating", "quantity")

    @property
    def is_contest(self) -> bool:
        """Whether what one system of a pair gains, the other loses."""
        return self.paired and self.kind != "correct"

    @property
    def tells_apart(self) -> bool:
        """Whether a score only says that a difference between two systems was heard."""
        return self.paired and not self.is_contest

    @property
    def bounds(self) -> tuple[float, float] | None:
        """The ends of the scale, where they are known."""
        return None if self.guessed else self.scale

    @property
    def chance(self) -> float:
        """In a pair, the score that tells nothing apart."""
        return sum(self.bounds) / 2 if self.paired and self.bounds else 0

    @property
    def sign(self) -> int:
        """What to multiply a score by, so that more is better."""
        return 1 if self.better == "higher" else -1

    @property
    def factor(self) -> int:
        """What to multiply a score by, to show it in the unit."""
        return 100 if self.is_share and self.unit == "%" else 1

    @property
    def decimals(self) -> int:
        return 1 if self.scale and self.scale[1] * self.factor >= 50 else 2


PERCENT_RIGHT = Measure("percent right", "correct", (0, 1), unit="%")
SAME, DIFFERENT = "same", "different"
