"""Every form of the results, as files."""

import json
import re
from pathlib import Path

from harness.analysis.results import Results
from harness.report import findings, formats, phrases, records
from harness.report.figures import plots
from harness.report.page import html_report
from harness.report.tables import all_tables
from harness.sheets import csv_text
from synth.files import write_whole
from synth.progress import track

REPORT = "report.html"


def write_results(results: Results, folder: Path) -> None:
    """Write the report, the tables in each format, the records and the figures."""
    tables, everything = list(all_tables(results)), records.as_json(results)
    lists = records.record_lists(results)
    for part in "overall", "unscreened":
        lists |= {f"{part}_{name}": own for name, own in everything[part].items()}
    write_whole(folder / "results.json", json.dumps(everything, indent=1, allow_nan=False))
    for name, own in lists.items():
        # A list that has become empty must not leave an earlier run's rows behind.
        if own or (folder / f"{name}.csv").exists():
            write_whole(folder / f"{name}.csv", formats.records_csv(own))
    first, *rest = formats.stacked(tables)
    write_whole(folder / "tables.csv", csv_text(first, rest))
    write_whole(
        folder / "tables.md", "\n".join([_summary(results), *map(formats.markdown, tables)])
    )
    latex = ["% Needs \\usepackage{booktabs}.", *map(formats.latex, tables)]
    write_whole(folder / "tables.tex", "\n".join(latex))
    filled = {name: own for name, own in lists.items() if own}
    write_whole(folder / "tables.xlsx", formats.workbook(tables, filled))
    sections = track(results.sections, "Drawing")
    drawn = [plots(results, section, ["svg", "pdf"]) for section in sections]
    for number, (section, own_plots) in enumerate(zip(results.sections, drawn, strict=True), 1):
        for plot in own_plots:
            stem = _slug(f"{number} {section.title[:60]} {plot.name}")
            for suffix, content in plot.files.items():
                write_whole(folder / "figures" / f"{stem}.{suffix}", content)
    write_whole(folder / REPORT, html_report(results, drawn))


def _summary(results: Results) -> str:
    text = formats.markdown_text
    points = [
        f"- **{text(section.title)}** ({phrases.audience(section)}). "
        + text(findings.findings(results, section))
        for section in (*results.sections, *results.overall)
    ]
    title = text(results.facts.title or "Listening test results")
    remarks = map(text, (*results.facts.notes, *results.warnings))
    return "\n\n".join([f"# {title}", "\n".join(points), *remarks, "## Tables\n"])


def _slug(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")
