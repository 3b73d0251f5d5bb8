"""`harness.score`: what the command does, for a data frame."""

import html
import logging
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from harness.analysis.readers.files import read_frame
from harness.analysis.readers.long import ReadingOptions
from harness.analysis.readers.source import mappings
from harness.analysis.report.records import as_json
from harness.analysis.report.terminal import terminal_text
from harness.analysis.results import Results
from harness.analysis.scoring import score_table
from harness.tidy import StudyFacts


class Scored:
    """The results of `score`. It prints as tables, and a notebook shows it as the report."""

    def __init__(self, results: Results) -> None:
        self._results = results

    @property
    def scores(self) -> pd.DataFrame:
        return pd.DataFrame(self["scores"])

    @property
    def contrasts(self) -> pd.DataFrame:
        return pd.DataFrame(self["contrasts"])

    @property
    def excluded(self) -> pd.DataFrame:
        return pd.DataFrame(self["excluded"], columns=["listener", "reason"])

    def to_dict(self) -> dict[str, Any]:
        """What `escucha score --json` prints."""
        return as_json(self._results)

    def __getitem__(self, key: str) -> Any:
        return self.to_dict()[key]

    def write(self, folder: str | PathLike[str]) -> None:
        """Write what `escucha score --out` writes."""
        from harness.analysis.report.folder import write_results

        write_results(self._results, Path(folder))

    def __repr__(self) -> str:
        return terminal_text(self._results)

    def _repr_html_(self) -> str:
        from harness.analysis.report.page import html_report

        # In a frame of its own, the report's style leaves the notebook's alone.
        page = html.escape(html_report(self._results))
        return f'<iframe srcdoc="{page}" title="Report" width="100%" height="640"></iframe>'


def score(
    frame: pd.DataFrame,
    *,
    columns: Mapping[str, str] | None = None,
    by: str | Sequence[str] = (),
    where: Mapping[str, object] | None = None,
    screening: bool = True,
    names: Mapping[str, str] | None = None,
    language: str = "",
) -> Scored:
    """Score a table of answers, allowing for listeners and items.

    `columns` maps roles to columns, as in `{"listener": "WorkerId"}`. `by` splits on columns,
    `where` keeps the rows with a value or a list of values, and `names` gives systems the names
    to show. `language` is that of typed transcripts. A faulty table raises `EscuchaError`.
    """
    options = ReadingOptions(mappings((columns or {}).items()), language=language)
    table, warnings = read_frame(frame, options)
    results = score_table(
        table,
        facts=StudyFacts(display_names=names or {}),
        screening=screening,
        by=[by] if isinstance(by, str) else by,
        where=[
            f"{column}={value}"
            for column, values in (where or {}).items()
            for value in (values if isinstance(values, list | tuple | set) else [values])
        ],
        warnings=warnings,
    )
    for warning in results.warnings:
        logging.getLogger(__name__).warning(warning)
    return Scored(results)
