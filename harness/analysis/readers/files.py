"""One tidy table from several files, or from a data frame."""

from collections import Counter
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from harness.analysis.answers import Answers, as_text
from harness.analysis.readers import golisten, jspsych, mturk, qualtrics, webmushra, wide
from harness.analysis.readers.doubts import DUPLICATE, duplicates, row_hashes
from harness.analysis.readers.long import ReadingOptions, tidied
from harness.analysis.readers.measures import with_measures
from harness.analysis.readers.source import FILE, USUAL_NAMES, Source
from harness.sheets import read_sheet
from harness.sheets.reading import folded
from synth.errors import EscuchaError

_USUAL = ("listener", "system", "item", "score", "correct", "test", "domain", "listener_type")
_LABELS = ("test", "system", "domain", "listener_type")
_IDS = ("listener", "item")


def read_files(paths: Sequence[Path], options: ReadingOptions) -> Answers:
    """The files' answers together, with a column `file`, and the warnings about them."""
    if len({path.resolve() for path in paths}) < len(paths):
        raise EscuchaError("A file is named twice, which would count its answers twice.")
    names = [path.name for path in paths]
    names = names if len(set(names)) == len(names) else [path.as_posix() for path in paths]
    warnings: list[str] = []
    sources = [_source(*named, options, warnings) for named in zip(paths, names, strict=True)]
    return _answers(sources, names, options, warnings)


def read_frame(frame: pd.DataFrame, options: ReadingOptions) -> Answers:
    """The same for a data frame, whose rows are counted from 1 in messages."""
    texts = [as_text(values).str.strip().to_numpy(object) for _, values in frame.items()]
    names = _distinct([str(name).strip() for name in frame.columns])
    cells = pd.DataFrame(
        dict(zip(names, texts, strict=True)), np.arange(len(frame)) + 1, dtype=object
    )
    source = Source("The table", cells, [])
    return _answers([source], [source.name], options, source.warnings)


def _answers(
    sources: Sequence[Source], names: Sequence[str], options: ReadingOptions, warnings: list[str]
) -> Answers:
    tables, hashes = [], []
    for source, name in zip(sources, names, strict=True):
        source.require_answers()
        hashes.append(row_hashes(source))
        tables.append(table := tidied(source, options))
        if sources[1:] and source.numbered:
            table["listener"] = f"{name} " + table["listener"]
    warnings += _shared_listeners(tables)
    table = pd.concat(tables, ignore_index=True)
    if marks := duplicates(sources, hashes, warnings):
        table[DUPLICATE] = pd.Series(marks, dtype=object)
    table = with_measures(_one_spelling(table, warnings), options.stated, warnings)
    return Answers(table, warnings=warnings)


def _source(path: Path, name: str, options: ReadingOptions, warnings: list[str]) -> Source:
    asked = [text for m in options.columns for text in (m.target, m.target.split(":")[0])]
    known = chain(_USUAL, asked, webmushra.HEADERS, wide.TIMESTAMPS, *USUAL_NAMES.values())
    platforms = (*qualtrics.HEADERS, *mturk.HEADERS, *jspsych.HEADERS)
    sheet = golisten.with_one_header(read_sheet(path, expect={*known, *platforms}))
    counts = Counter(column.lower() for column in sheet.columns)
    if twice := [name for name in (*_USUAL, *asked) if counts[name.lower()] > 1]:
        raise EscuchaError(f"{path} has two columns called '{twice[0]}'. Rename one.")
    cells = pd.DataFrame(sheet.rows, sheet.lines, _distinct(sheet.columns), dtype=object)
    # Files that were joined end to end repeat their header.
    cells = cells[[row != sheet.columns for row in sheet.rows]] if sheet.rows else cells
    source = Source(str(path), cells, warnings)
    source.headers = dict(zip(cells.columns, sheet.columns, strict=True))
    if source.find(FILE) is None:
        source.cells = cells.assign(**{FILE: pd.Series(name, cells.index, dtype=object)})
    return source


def _distinct(names: Sequence[str]) -> list[str]:
    """A form may ask the same question many times: the repeats are numbered."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"({seen[name]}) {name}")
    return distinct


def _shared_listeners(tables: Sequence[pd.DataFrame]) -> list[str]:
    ids = Counter(chain(*(t["listener"].unique() for t in tables if "listener" in t)))
    if shared := sum(files > 1 for listener, files in ids.items() if listener):
        return [
            f"{shared} listener ids are in more than one file, and are taken for the same people. "
            "If the files are separate studies, add --by file."
        ]
    return []


def _one_spelling(table: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """Names that only a slip sets apart are one name, unless a study of ours gave them."""
    for role in () if {"role", "version"} <= {*table.columns} else (*_LABELS, *_IDS):
        if role in table:
            usual: dict[str, str] = {}
            names = table[role].value_counts().index
            merged = {n: usual.setdefault(folded(n, is_label=role in _LABELS), n) for n in names}
            if odd := [name for name in names if merged[name] != name]:
                warnings.append(f"The {role} '{odd[0]}' is taken for '{merged[odd[0]]}'.")
                table[role] = table[role].map(merged)
            warnings += _alike_but_for_case(role, list(usual.values()))
    return table


def _alike_but_for_case(role: str, names: Sequence[str]) -> list[str]:
    first: dict[str, str] = {}
    return [
        f"The {role}s '{other}' and '{name}' differ only in letter case, and are kept apart. "
        "If they are one, correct the file."
        for name in names
        if (other := first.setdefault(name.casefold(), name)) != name
    ][:1]
