"""Each objective measure drawn against the listeners' means, by clip and by system."""

import re
from collections.abc import Iterator, Sequence

from matplotlib.figure import Figure

from harness.analysis.results import Results, Validity
from harness.report import phrases
from harness.report.figures import Plot, drawn

_SIZE_INCHES = (3.4, 2.8)
_MOST_DOTS = 2000
"""More are drawn as an image, which keeps the file small."""


def validity_plots(results: Results, suffixes: Sequence[str]) -> list[Plot]:
    return drawn(_plots(results), suffixes)


def _plots(results: Results) -> Iterator[tuple[str, str, Iterator[Figure]]]:
    shown = (found for found in results.objective.validity if found.computed.main)
    for number, found in enumerate(shown, 1):
        systems = sorted(found.systems, key=lambda system: -found.systems[system][1])
        key = "; ".join(f"{n}, {results.name(system)}" for n, system in enumerate(systems, 1))
        caption = (
            f"The computed {phrases.scale(found.computed.section.measure)} against the listeners "
            f"of {phrases.origin(found.listeners)}. Dots are clips, and circles are the means of "
            f"systems: {key}."
        )
        name = re.sub(r"[^a-z0-9]+", "-", f"validity {number} {found.computed.id[:60]}".lower())
        yield name.strip("-"), caption, iter([_scatter(found, systems)])


def _scatter(found: Validity, systems: Sequence[str]) -> Figure:
    figure = Figure(_SIZE_INCHES, dpi=300, layout="constrained")
    if mark := phrases.NOT_PEOPLE.get(found.listeners.source):
        figure.suptitle(mark, x=0.99, ha="right", size=8, style="italic")
    ax, many = figure.subplots(), len(found.clips) > _MOST_DOTS
    values, heard = zip(*found.clips, strict=True)
    ax.scatter(values, heard, s=7, c="0.6", linewidths=0, rasterized=many)
    for number, system in enumerate(systems, 1):
        ax.scatter(*found.systems[system], s=120, c="white", edgecolors="black", linewidths=0.7)
        ax.annotate(str(number), found.systems[system], ha="center", va="center_baseline")
    ax.set_xlabel(f"{phrases.with_unit(found.computed.section.measure)} (computed)")
    ax.set_ylabel(phrases.with_unit(found.listeners.measure))
    ax.grid(color="0.92")
    return figure
