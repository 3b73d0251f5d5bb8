"""The report: one HTML file with no script, which needs nothing from anywhere else."""

from base64 import b64encode
from collections.abc import Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from harness.analysis.answers import Clips
from harness.analysis.results import Results
from harness.report import exclusions, findings, methods, objective, phrases, replies, tables
from harness.report.figures import Plot, plots
from harness.report.players import Players
from harness.report.summary import summary_table
from harness.report.tables import Tables
from harness.report.validity_plots import validity_plots


def html_report(
    results: Results,
    drawn: Sequence[Sequence[Plot]] | None = None,
    clips: Clips | None = None,
    scatters: Sequence[Plot] | None = None,
) -> str:
    """The whole report. `drawn` gives each section's plots, if they have been made already."""
    if drawn is None:
        drawn = [plots(results, section, ["svg"]) for section in results.sections]
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    # As images, the plots cannot clash with each other's ids or bring markup into the page.
    environment.filters["base64"] = lambda content: b64encode(content).decode()
    return environment.get_template("report.html").render(
        results=results,
        drawn=drawn,
        tables_of=lambda section: Tables(results, section),
        summary=summary_table(results),
        players=Players(clips or {}, len(results.sections)),
        scatters=validity_plots(results, ["svg"]) if scatters is None else scatters,
        objective=objective,
        replies=replies,
        exclusions=exclusions,
        methods=methods,
        phrases=phrases,
        tables=tables,
        findings=findings,
    )
