"""What the analysis of a text gives: sentences, intonation groups, words and syllables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from synth.phones import PHONES

Kind: TypeAlias = Literal["statement", "yes-no-question", "wh-question", "exclamation"]
Tune: TypeAlias = Kind | Literal["continuation", "list"]
Pause: TypeAlias = Literal["none", "minor", "major", "sentence", "paragraph", "end"]


class Style(NamedTuple):
    """How markup asks for a word to be said."""

    rate: float = 1.0
    pitch: float = 1.0
    gain_db: float = 0.0
    emphasis: float = 0.0
    """From -1 (reduced) to 1 (strong)."""


PLAIN = Style()


# Words and syllables are tuples because a novel makes and hashes them by the million.
class Syllable(NamedTuple):
    spelling: str
    phones: tuple[str, ...]
    stressed: bool


class Word(NamedTuple):
    spelling: str
    pos: str
    """A Universal Dependencies tag."""
    syllables: tuple[Syllable, ...]
    style: Style = PLAIN

    @property
    def stress(self) -> int | None:
        """The syllable with the main stress, which is the last of those that have any."""
        for index in range(len(self.syllables) - 1, -1, -1):
            if self.syllables[index].stressed:
                return index
        return None

    @property
    def phones(self) -> tuple[str, ...]:
        return tuple([phone for syllable in self.syllables for phone in syllable.phones])

    @property
    def ipa(self) -> str:
        main = self.stress
        return ".".join(
            ("ˈ" if index == main else "ˌ" if syllable.stressed else "")
            + "".join(PHONES[phone].ipa for phone in syllable.phones)
            for index, syllable in enumerate(self.syllables)
        )


@dataclass(frozen=True)
class IntonationGroup:
    """Words said under one contour. At least one of them is stressed."""

    words: tuple[Word, ...]
    tune: Tune
    pause: Pause
    """The pause that follows."""
    pause_ms: float | None = None
    """Its length, where markup sets it."""

    @cached_property
    def phones(self) -> tuple[str, ...]:
        return tuple([p for word in self.words for part in word.syllables for p in part.phones])


@dataclass(frozen=True, slots=True)
class Sentence:
    text: str
    kind: Kind
    groups: tuple[IntonationGroup, ...]
    lead_ms: float = 0.0
    """Silence that markup asks for before the first word."""

    @property
    def words(self) -> tuple[Word, ...]:
        return tuple(word for group in self.groups for word in group.words)

    @property
    def phones(self) -> tuple[str, ...]:
        return tuple(phone for group in self.groups for phone in group.phones)
