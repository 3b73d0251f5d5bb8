"""What the systems of a test all say."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
_IN_EVERY_ROW = ("id", "domain", "set", "role")
"""Columns of an items file that the tidy table has already."""


def as_number(cell: str) -> float:
    """With a decimal point or comma. NaN if it is no finite number."""
    try:
        number = float(cell.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


@dataclass(frozen=True)
class Item:
    """A word, sentence or excerpt that every system of a test renders."""

    id: str
    text: str = ""
    domain: str = ""
    set: str = ""
    accept: tuple[str, ...] = ()
    """Other spellings that count as right in a transcription."""
    training: bool = False
    paths: Mapping[str, str] = field(default_factory=dict, hash=False)
    """Audio files by system, where they are not laid out in folders."""
    columns: Mapping[str, str] = field(default_factory=dict, hash=False)
    """Its row of the items file but for the paths, with the columns' names in lower case."""
    line: int = field(default=0, compare=False)

    @property
    def where(self) -> str:
        """For a message."""
        return f"item '{self.id}'" + f", on line {self.line} of its file" * bool(self.line)

    def number(self, column: str) -> float:
        """NaN if the column holds no finite number."""
        return as_number(self.columns.get(column.lower(), ""))

    @property
    def factors(self) -> dict[str, str]:
        """The columns that the item adds to the tidy table."""
        return {name: cell for name, cell in self.columns.items() if name not in _IN_EVERY_ROW}

    def fill(self, text: str) -> str:
        """The text with each `{column}` replaced. Braces that name no column stay."""
        return _PLACEHOLDER.sub(lambda m: self.columns.get(m[1].strip().lower(), m[0]), text)
