"""Tables with a column per system or per stimulus, as Google Forms saves them."""

import math
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from harness.analysis.readers.numbers import number
from harness.analysis.readers.source import FILE, Mapped, Source

HEADER = "header"
"""In `--column ROLE=header:PATTERN`, stands for the names of the columns of scores."""
TIMESTAMPS = ("timestamp", "marca temporal")

_KEYS = ("listener", "item", "test", "condition")
_GRID = re.compile(r"(?P<item>.*?)\s*\[(?P<system>[^\[\]]+)\]", re.DOTALL)
_SUMMARY = r"(?i)(totals?|sum|suma|mean|average|media|promedio):?"
_NOT_SCORES = re.compile(r"(?i)|id|.*\b(age|edad|years?|años|time|duration|total score)\b.*")


def from_header(mapped: Mapped) -> bool:
    return mapped.target.split(":")[0].lower() == HEADER


def read_wide(source: Source, asked: Sequence[Mapped], *, certain: bool) -> None:
    """Give a row to each score, if the table is wide. Otherwise leave it as it is."""
    free = [column for column in source.cells.columns if column not in {*source.used, FILE}]
    if asked:
        columns = _by_pattern(source, free, asked)
    else:
        numeric = [column for column in free if _holds_scores(source, column)]
        grid = {c: match.groupdict() for c in numeric if (match := _GRID.fullmatch(c))}
        columns = grid or {column: {"system": column} for column in numeric}
        likely = len(columns) > 1 and (grid or _is_wide(source, free, numeric))
        if not (columns and (certain or likely)):
            return
    if "item" in source.roles and not any(mapped.role == "item" for mapped in asked):
        columns = {
            c: {r: v for r, v in roles.items() if r != "item"} for c, roles in columns.items()
        }
    _describe(source, columns)
    _drop_summaries(source)
    if "item" not in source.roles:
        source.number_listeners(np.arange(len(source.cells)))
    source.spread(columns)


def _by_pattern(
    source: Source, names: list[str], asked: Sequence[Mapped]
) -> dict[str, dict[str, str]]:
    headers = pd.Series(names, names, dtype=object)
    roles = {"system": headers}
    roles |= {m.role: m.cut(headers, m.target.partition(":")[2] or "(?s).+") for m in asked}
    matched = pd.DataFrame(roles).dropna()
    columns = {
        name: {role: str(matched.loc[name, role]) for role in roles}
        for name in matched.index
        if _has_numbers(source, name)
    }
    if not columns:
        raise source.error(f"no column of numbers has a name that matches {asked[0]}.")
    return columns


def _has_numbers(source: Source, column: str) -> bool:
    """Whether most of what is filled in is a number. A stray word is then reported, not skipped."""
    values = [(number(str(cell)), n) for cell, n in source.cells[column].value_counts().items()]
    words = sum(n for value, n in values if value is None)
    return sum(n for value, n in values if value is not None and not math.isnan(value)) > words


def _holds_scores(source: Source, column: str) -> bool:
    return not _NOT_SCORES.fullmatch(column) and _has_numbers(source, column)


def _is_wide(source: Source, free: list[str], numeric: list[str]) -> bool:
    """A wide table has a row per listener, or per listener and item. A long one repeats them."""
    if keys := {role: source.roles[role] for role in _KEYS if role in source.roles}:
        return "listener" in keys and not pd.DataFrame(keys).duplicated().any()
    others = source.cells[[column for column in free if column not in numeric]]
    return bool(source.find(*TIMESTAMPS)) or others.empty or others.iloc[:, 0].is_unique


def _drop_summaries(source: Source) -> None:
    """A spreadsheet's row of totals would pass for one more listener."""
    summary = source.cells.iloc[:, 0].str.fullmatch(_SUMMARY).astype(bool)
    for line, label in source.cells.iloc[:, 0][summary].items():
        source.warn(f"dropped line {line}, '{label}', which is not a listener's.")
    source.cells = source.cells[~summary]
    source.roles = {role: values[~summary] for role, values in source.roles.items()}


def _describe(source: Source, columns: dict[str, dict[str, str]]) -> None:
    systems = list(dict.fromkeys(roles["system"] for roles in columns.values()))
    shown = ", ".join(f"'{system}'" for system in systems[:8]) + (", ..." if systems[8:] else "")
    source.warn(
        f"read as a wide table, with {len(columns)} columns of scores for the systems {shown}. "
        f"To choose otherwise: --column 'system={HEADER}:PATTERN' --column 'item={HEADER}:PATTERN'."
    )
