"""A table being read, and the roles that its columns play."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, TypeAlias

import pandas as pd

from harness.core.tidy import COLUMNS
from synth.arrays import Indices
from synth.errors import EscuchaError, suggest

Column: TypeAlias = "pd.Series[Any]"

FILE = "file"
"""The column that is added to hold the name of the file."""
INGREDIENTS = ("correct", "winner", "accept")
"""Roles from which a score is worked out, and which the tidy table does not keep."""
ROLES = (*COLUMNS, *INGREDIENTS)
SYNONYMS = {"transcript": "response", "reference": "expected"}
"""Roles under the names that suit typed transcripts."""
USUAL_NAMES = {
    "listener": (
        *("session_uuid", "listener_id", "participant", "participant_id", "subject", "subject_id"),
        *("workerid", "worker_id", "prolific_pid", "rater", "rater_id", "userid", "user_id"),
    ),
    "system": ("system_id", "system_name", "condition_num"),
    "item": ("item_id", "sentence", "sentence_id", "utterance", "utterance_id", "short_file_name"),
    "score": ("vote", "rating"),
    "response": ("transcript", "transcription"),
    "expected": ("reference", "groundtruth", "ground_truth"),
}
"""What other tools call each role, the P.808 toolkit among them."""


@dataclass(frozen=True)
class Mapped:
    """What `--column ROLE=NAME` or `ROLE=NAME:PATTERN` asks for."""

    role: str
    target: str

    def __str__(self) -> str:
        return f"--column {self.role}={self.target}"

    def cut(self, values: Column, pattern: str) -> Column:
        """The group named after the role, or else the first, or else the match. NaN if none."""
        try:
            compiled = re.compile(pattern)
        except re.error as error:
            raise EscuchaError(f"{self}: the pattern is no regular expression: {error}.") from error
        group = self.role if self.role in compiled.groupindex else min(compiled.groups, 1)
        matches = {value: compiled.search(value) for value in values.unique()}
        return values.map({value: match[group] or "" for value, match in matches.items() if match})


def mappings(columns: Iterable[tuple[str, str]]) -> list[Mapped]:
    found = []
    for role, target in columns:
        role = SYNONYMS.get(role.strip().lower(), role.strip().lower())
        if role not in ROLES:
            raise EscuchaError(f"--column: no role '{role}'. {suggest(role, [*ROLES, *SYNONYMS])}")
        found.append(Mapped(role, target))
    return found


@dataclass
class Source:
    name: str
    cells: pd.DataFrame
    """Text, indexed by the number of the line."""
    warnings: list[str]
    roles: dict[str, Column] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    """The columns that have a role."""
    numbered: bool = False
    """Whether the listeners' ids were made up here, and so mean nothing in another file."""

    def find(self, *names: str) -> str | None:
        """The first of these columns that the table has, however it is capitalised or spaced."""
        for name in names:
            found = [column for column in self.cells if _key(str(column)) == _key(name)]
            if len(found) > 1 and name not in found:
                raise self.error(f"two columns are called '{name}'. Rename one.")
            if found:
                return name if name in found else str(found[0])
        return None

    def take(self, role: str, *names: str) -> str | None:
        """Give a role that is still free to the first of these columns that has none."""
        free = (column for name in names if (column := self.find(name)) not in (None, *self.used))
        if role in self.roles or (column := next(free, None)) is None:
            return None
        self.roles[role] = self.cells[column]
        self.used.add(column)
        return column

    def assume(self, role: str, value: "str | Column") -> None:
        self.roles.setdefault(role, pd.Series(value, self.cells.index, dtype=object))

    def number_listeners(self, sessions: Indices) -> None:
        if "listener" not in self.roles:
            names = [f"L{session + 1:03}" for session in sessions]
            self.assume("listener", pd.Series(names, self.cells.index))
            self.numbered = True

    def apply(self, mapped: Mapped) -> None:
        name, pattern = mapped.target, ""
        if self.find(name) is None and ":" in name:
            # The column's name may hold colons, and so may the pattern.
            cuts = [(name[: m.start()], name[m.end() :]) for m in re.finditer(":", name)]
            name, pattern = next((cut for cut in cuts if self.find(cut[0])), cuts[0])
        if (column := self.find(name)) is None:
            raise self.error(f"{mapped}: no column '{name}'. {suggest(name, self.cells.columns)}")
        values = mapped.cut(self.cells[column], pattern) if pattern else self.cells[column]
        if len(missed := self.cells[column][values.isna() & (self.cells[column] != "")]):
            cause = f"'{missed.iloc[0]}' does not match the pattern of {mapped}. Correct it."
            raise self.error(cause, missed.index[0])
        self.roles[mapped.role] = values.fillna("")
        self.used.add(column)

    def spread(self, values: Mapping[str, Mapping[str, str]]) -> None:
        """Turn columns of scores into rows. Each column gives these roles to its own scores."""
        columns = list(values)
        scores = pd.concat([self.cells[column] for column in columns])
        self.roles = {role: pd.concat([v] * len(columns)) for role, v in self.roles.items()}
        for role in values[columns[0]]:
            given = pd.Series([values[column][role] for column in columns], dtype=object)
            self.roles[role] = given.repeat(len(self.cells)).set_axis(scores.index)
        self.roles["score"] = scores
        self.cells = pd.concat([self.cells.drop(columns=columns)] * len(columns))

    def warn(self, message: str) -> None:
        # Warnings go into the report, where a folder's name does not belong.
        self.warnings.append(f"{PurePath(self.name).name}: {message}")

    def error(self, message: str, line: object = None) -> EscuchaError:
        return EscuchaError(f"{self.name}{'' if line is None else f', line {line}'}: {message}")


def _key(name: str) -> str:
    return "_".join(name.lower().split())
