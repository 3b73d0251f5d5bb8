"""An experiment's tables and figure, from its answers alone."""

import json
import sys
from collections.abc import Iterable
from dataclasses import replace

from benchmarks.documents import as_svg
from benchmarks.page import RESULTS, replace_section
from harness.core.metadata import StudyMetadata
from harness.importers.files import read_files
from harness.importers.options import ReadingOptions
from harness.presentation.charts import Chart
from harness.presentation.tables import Table
from harness.report.formats import markdown_table
from harness.scored import Scored
from harness.scoring.pipeline import score_table
from synth.files import write_whole
from synth.methods import METHODS
from synth.version import SYNTHESIZER_VERSION

DOMAINS = ("plosives", "vowels", "fricatives", "nasals", "liquids", "stress position")


def score_experiment(name: str) -> Scored:
    """Score an experiment's stored answers, with methods and domains in their usual order."""
    answers = read_files([RESULTS / name / "answers.csv"], ReadingOptions())
    study = StudyMetadata(order=(*METHODS, *DOMAINS))
    return Scored(score_table(replace(answers, studies={"": study})))


def markdown(tables: Iterable[Table]) -> str:
    """Write some of a report's tables, one below another."""
    return "\n\n".join(markdown_table(table).strip().replace("###", "##") for table in tables)


def write_figure(name: str, chart: Chart) -> str:
    """Save an experiment's figure, and return the Markdown that shows it."""
    write_whole(RESULTS / name / "figure.svg", as_svg(chart))
    return f"![{chart.caption}]({name}/figure.svg)"


def write_experiment(name: str, title: str, *paragraphs: str) -> None:
    """Write an experiment's section of the results, with a note on how it was made."""
    run = json.loads((RESULTS / name / "run.json").read_text("utf-8"))
    if run["synthesizer_version"] != SYNTHESIZER_VERSION:
        sys.exit(f"The answers of {name} are to earlier audio. Run it again without --pages.")
    made = (
        f"`escucha score` gives every contrast and confusion from [the answers]({name}/answers.csv)"
        f" to [this study]({name}/study.yaml). Made by `make results` on {run['on']}. "
        f"`{run['model']}` took {run['processor_s'] / run['trials']:.2f} s of processor time for "
        f"each of {run['trials']:,} trials, loading and scoring included."
    )
    replace_section("machine-listener", title, *paragraphs, made)
