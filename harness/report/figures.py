"""Plots that survive a grey printer and fifty systems: position and shape carry the meaning."""

import io
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import ceil

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from harness.analysis.results import Confusion, Results, Score, Section
from harness.core.tidy import ALL
from harness.report import phrases

_INK = "#1b3a57"
_ROW_INCHES = 0.2
_PANELS_ACROSS = 3
_MOST_PANELS = 12
_MOST_MATRICES = 36
_LONGEST_NAME = 36
_STYLE = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "text.parse_math": False,  # a `$` in a name is a dollar sign
    "svg.fonttype": "none",
    "svg.hashsalt": "escucha",
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}
# Matplotlib's settings are global, and a server draws from several threads.
_drawing = threading.Lock()


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    files: dict[str, bytes]
    """The drawing, by suffix."""


def plots(results: Results, section: Section, suffixes: Sequence[str]) -> list[Plot]:
    with _drawing, matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # in SVG the viewer's fonts serve
        return [
            Plot(name, caption, {suffix: _saved(figure, section, suffix) for suffix in suffixes})
            for name, caption, figure in _figures(results, section)
        ]


def _figures(results: Results, section: Section) -> Iterator[tuple[str, str, Figure]]:
    def name(system: str) -> str:
        return _short(results.name(system))

    yield "means", "Means with 95% intervals.", _means(section, {"": section.totals}, name)
    by_domain: dict[str, list[Score]] = {}
    by_type: dict[str, list[Score]] = {}
    for score in section.scores:
        if score.domain != ALL and score.listener_type == section.everyone:
            by_domain.setdefault(score.domain, []).append(score)
        elif score.domain == ALL and score.listener_type != section.everyone:
            by_type.setdefault(score.listener_type, []).append(score)
    by_domain = {domain: by_domain[domain] for domain in results.arranged(by_domain)}
    for what, panels in ("domain", by_domain), ("listener type", by_type):
        if 1 < len(panels) <= _MOST_PANELS:
            yield (
                f"by {what}",
                f"Means by {what}, with 95% intervals.",
                _means(section, panels, name),
            )
    if section.details.distribution:
        yield "ratings", "How the ratings were spread; darker is higher.", _ratings(section, name)
    if 0 < len(matrices := section.details.confusions) <= _MOST_MATRICES:
        caption = "Confusions: spoken down, heard across. Shade is the share of the row."
        yield "confusions", caption, _confusions(matrices, name)


def _saved(figure: Figure, section: Section, suffix: str) -> bytes:
    figure.suptitle(f"{_short(section.title, 70)} ({phrases.audience(section)})")
    content = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(suffix)
    figure.savefig(content, format=suffix, metadata=undated)
    figure.set_layout_engine("none")  # laying it out is most of the cost, and is now done
    return content.getvalue()


def _short(text: str, longest: int = _LONGEST_NAME) -> str:
    text = "".join(c if c.isprintable() else " " for c in text)
    return text if len(text) <= longest else f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"


def _grid(panels: int, across: int, height: float, *, shared: bool) -> tuple[Figure, list[Axes]]:
    down = ceil(panels / across)
    figure = Figure((6.5, 0.55 + down * height), layout="constrained")
    axes = list(figure.subplots(down, across, sharex=shared, sharey=shared, squeeze=False).flat)
    for spare in range(panels, len(axes)):
        axes[spare].remove()
        axes[spare - across].tick_params(labelbottom=True)
    return figure, axes[:panels]


def _means(section: Section, panels: dict[str, list[Score]], name: Callable[[str], str]) -> Figure:
    systems = [score.system for score in section.totals]
    across = min(len(panels), _PANELS_ACROSS)
    figure, axes = _grid(len(panels), across, 0.5 + _ROW_INCHES * len(systems), shared=True)
    for ax, (title, scores) in zip(axes, panels.items(), strict=True):
        rows = [systems.index(score.system) for score in scores]
        ends = np.array([(score.mean.low, score.mean.high) for score in scores], float)
        ax.hlines(rows, ends[:, 0], ends[:, 1], _INK, linewidth=1.4)
        fills = ["white" if score.mean.reason else _INK for score in scores]
        ax.scatter([s.mean.value for s in scores], rows, 22, fills, edgecolors=_INK, zorder=3)
        if section.pairs:
            ax.axvline(section.measure.chance * section.measure.factor, color="0.4", linestyle=":")
        ax.set_title(_short(title))
        ax.set_yticks(range(len(systems)), list(map(name, systems)))
        ax.set_ylim(len(systems) - 0.4, -0.6)
        ax.grid(color="0.92")
        ax.set_axisbelow(True)
    hollow = any(score.mean.reason for scores in panels.values() for score in scores)
    figure.supxlabel(section.measure.name + "; hollow: no interval" * hollow, fontsize="medium")
    return figure


def _ratings(section: Section, name: Callable[[str], str]) -> Figure:
    systems = [score.system for score in section.totals]
    points = list(section.details.distribution[systems[0]])
    counts = np.array([list(section.details.distribution[s].values()) for s in systems])
    shares = 100 * counts / counts.sum(axis=1, keepdims=True)
    figure, [ax] = _grid(1, 1, 0.9 + _ROW_INCHES * len(systems), shared=False)
    shades = matplotlib.colormaps["Blues"](np.linspace(0.08, 1, len(points)))
    lefts = np.cumsum(shares, axis=1) - shares
    for point, share, left, shade in zip(points, shares.T, lefts.T, shades, strict=True):
        ax.barh(range(len(systems)), share, left=left, color=shade, ec="0.3", lw=0.3, label=point)
    ax.set_yticks(range(len(systems)), list(map(name, systems)))
    ax.set(xlim=(0, 100), ylim=(len(systems) - 0.4, -0.6), xlabel="percent of ratings")
    figure.legend(loc="outside lower center", ncols=min(len(points), 5), frameon=False)
    return figure


def _confusions(matrices: Sequence[Confusion], name: Callable[[str], str]) -> Figure:
    systems, size = {matrix.system for matrix in matrices}, max(len(m.labels) for m in matrices)
    long_labels = any(len(label) > 3 for matrix in matrices for label in matrix.labels)
    across = 2 if long_labels or size > 8 else 3 if len(systems) == 3 else 4
    across = min(across, len(matrices))
    figure, axes = _grid(len(matrices), across, min(6.5 / across, 2.9) + 0.15, shared=False)
    for ax, matrix in zip(axes, matrices, strict=True):
        counts, labels = np.array(matrix.counts), [_short(label, 16) for label in matrix.labels]
        shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        ax.pcolormesh(shares, cmap="Blues", vmin=0, vmax=1, edgecolors="0.9", linewidth=0.3)
        for row, column in np.argwhere(counts):
            colour = "white" if shares[row, column] > 0.55 else "black"
            text = str(counts[row, column])
            ax.text(
                column + 0.5,
                row + 0.5,
                text,
                ha="center",
                va="center",
                c=colour,
                size=6.5,
                in_layout=False,
            )
        ticks = np.arange(len(labels)) + 0.5
        ax.set_xticks(ticks, labels, rotation=20 * long_labels)
        ax.set_yticks(ticks, labels)
        ax.tick_params(length=0)
        ax.invert_yaxis()
        ax.set_title(name(matrix.system) + f"\n{_short(matrix.domain)}" * (matrix.domain != ALL))
    return figure
