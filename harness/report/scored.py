"""Results as a notebook holds them."""

import html
from collections.abc import Callable, Iterable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from harness.analysis.answers import Clips
from harness.analysis.results import Results
from harness.report.records import as_json
from harness.report.terminal import terminal_text
from harness.study.outputs import check_results_folder


class Scored:
    """The results of `score`. It prints as tables, and a notebook shows it as the report."""

    def __init__(
        self,
        results: Results,
        folder: Path | None = None,
        clips: Callable[[], Clips] = dict,
        inputs: Iterable[Path] = (),
    ) -> None:
        self.results, self._clips = results, clips
        self._inputs = [path.absolute() for path in inputs]
        self.folder = folder
        """Where a study keeps its results. None for a file or a data frame."""

    @property
    def scores(self) -> pd.DataFrame:
        return pd.DataFrame(self["scores"])

    @property
    def contrasts(self) -> pd.DataFrame:
        return pd.DataFrame(self["contrasts"])

    @property
    def findings(self) -> pd.DataFrame:
        return pd.DataFrame(self["findings"])

    @property
    def excluded(self) -> pd.DataFrame:
        return pd.DataFrame(self["excluded"], columns=["listener", "reason"])

    @property
    def measures(self) -> pd.DataFrame:
        return pd.DataFrame(self["measures"])

    @property
    def measure_clips(self) -> pd.DataFrame:
        """What each objective measure gave to each clip."""
        return self.results.objective.clips.copy()

    def to_dict(self) -> dict[str, Any]:
        """What `escucha score --json` prints."""
        return as_json(self.results)

    def __getitem__(self, key: str) -> Any:
        return self.to_dict()[key]

    def write(self, folder: str | PathLike[str]) -> None:
        """Write what `escucha score --out` writes, unless that would replace what was scored."""
        from harness.report.folder import write_results

        write = partial(write_results, self.results, clips=self._clips())
        check_results_folder(Path(folder), write, self._inputs)
        write(Path(folder))

    def text(self, width: int = 80) -> str:
        """What `escucha score` prints."""
        return terminal_text(self.results, width)

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        from harness.report.page import html_report

        # In a frame of its own, the report's style leaves the notebook's alone.
        page = html.escape(html_report(self.results, clips=self._clips()))
        return f'<iframe srcdoc="{page}" title="Report" width="100%" height="640"></iframe>'
