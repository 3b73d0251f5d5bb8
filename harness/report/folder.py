"""Every form of the results, as files."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from harness.analysis.answers import Clips
from harness.analysis.results import Results
from harness.core.digests import digest, file_digest
from harness.report import findings, formats, latex, methods, objective, phrases, records
from harness.report.figures import Plot, plots
from harness.report.page import html_report
from harness.report.tables import all_tables
from harness.report.validity_plots import validity_plots
from harness.sheets import csv_text
from synth.files import write_whole
from synth.progress import track

_WRITTEN = ".written.json"
"""In `figures`: the digest of each file that the last run put there."""
_UNLISTED = re.compile(r"\d+-.*(means|by-domain|by-listener-type|ratings|confusions)\.(svg|pdf)")
"""The names of the figures of the first release, which kept no such list."""


def write_results(results: Results, folder: Path, clips: Clips | None = None) -> None:
    """Write the report, the tables in each format, the records and the figures."""
    earlier = _earlier_figures(folder)
    tables, everything = (
        [*all_tables(results), *objective.all_tables(results)],
        records.as_json(results),
    )
    lists = {name: own for name, own in everything.items() if name not in records.NOT_LISTS}
    for part in "overall", "unscreened":
        lists |= {f"{part}_{name}": own for name, own in everything[part].items()}
    write_whole(folder / "results.json", json.dumps(everything, indent=1, allow_nan=False))
    for name, own in lists.items():
        # A list that has become empty must not leave an earlier run's rows behind.
        if own or (folder / f"{name}.csv").exists():
            write_whole(folder / f"{name}.csv", formats.records_csv(own))
    if len(values := results.objective.clips) or (folder / "measure_clips.csv").exists():
        rows = values.itertuples(index=False, name=None)
        write_whole(folder / "measure_clips.csv", csv_text(values.columns, rows))
    first, *rest = formats.stacked(tables)
    write_whole(folder / "tables.csv", csv_text(first, rest))
    markdown = [_summary(results), *map(formats.markdown, tables)]
    write_whole(folder / "tables.md", "\n".join(markdown))
    write_whole(folder / "tables.tex", latex.tables_tex(tables))
    write_whole(folder / "methods.tex", latex.paragraph_tex(methods.paragraph(results)))
    filled = {name: own for name, own in lists.items() if own}
    write_whole(folder / "tables.xlsx", formats.workbook(tables, filled))
    drawn = [plots(results, one, ["svg", "pdf"]) for one in track(results.sections, "Drawing")]
    scatters = validity_plots(results, ["svg", "pdf"])
    named = dict(_named(results, drawn)) | {plot.name: plot for plot in scatters}
    _write_figures(folder, named, earlier)
    write_whole(folder / "report.html", html_report(results, drawn, clips, scatters))


def _named(results: Results, drawn: Sequence[Sequence[Plot]]) -> Iterator[tuple[str, Plot]]:
    for number, (section, own) in enumerate(zip(results.sections, drawn, strict=True), 1):
        for plot in own:
            name = f"{number} {section.title[:60]} {plot.name}"
            yield re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-"), plot


def _write_figures(folder: Path, named: dict[str, Plot], earlier: list[Path]) -> None:
    files: dict[str, bytes] = {}
    for stem, plot in named.items():
        files |= {f"{stem}.{suffix}": content for suffix, content in plot.files.items()}
        files[f"{stem}.md"] = f"{formats.markdown_text(plot.caption)}\n".encode()
    for name, content in files.items():
        write_whole(folder / "figures" / name, content)
    for path in earlier:
        if path.name not in files:
            path.unlink(missing_ok=True)
    digests = {name: digest(content) for name, content in files.items()}
    write_whole(folder / "figures" / _WRITTEN, json.dumps(digests, indent=1))
    captioned = ((f"figures/{stem}", plot.caption, plot.wide) for stem, plot in named.items())
    write_whole(folder / "figures.tex", latex.figures_tex(captioned))


def _earlier_figures(folder: Path) -> list[Path]:
    """Those that an earlier run wrote, and that nobody has changed since."""
    present = [path for path in (folder / "figures").glob("*") if path.is_file()]
    try:
        digests = dict(json.loads((folder / "figures" / _WRITTEN).read_bytes()))
    except (OSError, ValueError, TypeError):
        ours = (folder / "results.json").is_file()
        named = (path for path in present if ours and _UNLISTED.fullmatch(path.name))
        return [path for path in named if b"Matplotlib" in path.read_bytes()]
    return [p for p in present if p.name in digests and digests[p.name] == file_digest(p)]


def _summary(results: Results) -> str:
    text = formats.markdown_text
    points = [
        f"- **{text(section.title)}** ({text(phrases.audience(section))}). "
        + text(" ".join(findings.summary(results, section)))
        for section in (*results.sections, *results.overall)
    ]
    points += [f"- {text(sentence)}" for sentence in objective.verdicts(results)]
    title = text(results.facts.title or "Listening test results")
    remarks = map(text, (*results.facts.notes, *results.warnings))
    return "\n\n".join([f"# {title}", "\n".join(points), *remarks, "## Tables\n"])
