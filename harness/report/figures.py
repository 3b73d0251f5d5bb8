"""Plots for a two-column paper. Position and shape carry the meaning, so they print in grey."""

import io
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from math import ceil
from typing import TypeVar

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy.special import expit

from harness.analysis.results import Confusion, Curve, Results, Score, Section
from harness.core.prose import capitalised
from harness.core.tidy import ALL
from harness.report import phrases

T = TypeVar("T")

# In inches. The tallest is 23 cm, less the room for a mark.
_COLUMN, _PAGE, _TALLEST, _MARK = 3.4, 7.0, 8.8, 0.2
_ROW, _MARGINS, _MATRIX_CELL = 0.15, 0.6, 0.27
_INK = "#1b3a57"
_MARKERS = (("o", _INK), ("s", "#c8641e"), ("^", "#5f9ec9"), ("D", "black"))
"""With up to this many systems, they share one panel."""
_DASHES = ("-", "--", "-.", ":")
_PANELS_ACROSS = 3
_MOST_GROUPS = 12
_MOST_MATRICES = 36
_MOST_LABELS = 20
_LONGEST_NAME = 24
_STYLE = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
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
    wide: bool
    """Whether it spans both columns."""
    files: dict[str, bytes]
    """The drawing, by suffix."""


def plots(results: Results, section: Section, suffixes: Sequence[str]) -> list[Plot]:
    """A plot that would be taller than a page is continued in others, whose names are numbered."""
    return drawn(_Plots(results, section).every(), suffixes)


def drawn(made: Iterator[tuple[str, str, Iterator[Figure]]], suffixes: Sequence[str]) -> list[Plot]:
    """`made` is a generator of each plot's name, caption and figures, run here in the style."""
    with _drawing, matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")  # in SVG the viewer's fonts serve
        return [
            Plot(
                f"{name} {number}" if number > 1 else name,
                caption + " Continued." * (number > 1),
                float(figure.get_figwidth()) > _COLUMN,
                {suffix: _saved(figure, suffix) for suffix in suffixes},
            )
            for name, caption, figures in made
            for number, figure in zip(count(1), figures)
        ]


class _Plots:
    def __init__(self, results: Results, section: Section) -> None:
        self.results, self.section, self.measure = results, section, section.measure
        self.systems = [score.system for score in section.totals]

    def every(self) -> Iterator[tuple[str, str, Iterator[Figure]]]:
        section, origin = self.section, phrases.origin(self.section)
        if curves := [c for c in section.details.curves if c.listener_type == section.everyone]:
            caption = (
                f"{capitalised(self.measure.name)} along {self.measure.along} in {origin}. Points "
                "are all answers, lines the typical listener, and bars boundaries' 95% intervals."
            )
            yield "curves", caption, map(self._curves, _chunks(curves, len(_MARKERS)))
        yield "means", self._caption("system", section.totals), self._panels({"": section.totals})
        by_domain: dict[str, list[Score]] = {}
        by_type: dict[str, list[Score]] = {}
        for score in section.scores:
            if score.domain != ALL and score.listener_type == section.everyone:
                by_domain.setdefault(score.domain, []).append(score)
            elif score.domain == ALL and score.listener_type != section.everyone:
                by_type.setdefault(score.listener_type, []).append(score)
        by_domain = {domain: by_domain[domain] for domain in self.results.arranged(by_domain)}
        for factor, groups in ("domain", by_domain), ("listener type", by_type):
            if 1 < len(groups) <= _MOST_GROUPS:
                few = len(self.systems) <= len(_MARKERS)
                caption = self._caption(factor, [s for own in groups.values() for s in own])
                figures = self._grouped(groups, factor) if few else self._panels(groups)
                yield f"by {factor}", caption, figures
        if section.details.distribution:
            noun = "ratings" if self.measure.kind == "rating" else "scores"
            caption = f"How the {noun} were spread in {origin}. Darker is higher."
            yield noun, caption, self._distribution(noun)
        matrices = section.details.confusions
        if 0 < len(matrices) <= _MOST_MATRICES and _most_labels(matrices) <= _MOST_LABELS:
            caption = f"Confusions in {origin}. Numbers are answers; shade is the share of the row."
            yield "confusions", caption, self._confusions(matrices)

    def _caption(self, factor: str, scores: Sequence[Score]) -> str:
        adjusted = any(phrases.is_adjusted(score, self.measure.decimals) for score in scores)
        return (
            f"{capitalised(phrases.scale(self.measure))} by {factor} in "
            f"{phrases.origin(self.section)}. Bars are 95% confidence intervals."
            + " A hollow point has none." * any(score.mean.reason for score in scores)
            + " A cross is the adjusted mean." * adjusted
            + " The dotted line is chance or indifference." * self.measure.paired
        )

    def _figure(self, width: float, height: float) -> Figure:
        mark = phrases.NOT_PEOPLE.get(self.section.source)
        figure = Figure((width, height + _MARK * bool(mark)), layout="constrained")
        if mark:
            figure.suptitle(mark, x=0.99, ha="right", size=8, style="italic")
        return figure

    def _name(self, system: str) -> str:
        return _short(self.results.name(system))

    def _panels(self, groups: Mapping[str, Sequence[Score]]) -> Iterator[Figure]:
        """Systems down, and a panel for each group."""
        across = min(len(groups), _PANELS_ACROSS)
        for systems in _chunks(self.systems, int((_TALLEST - _MARGINS - 0.2) / _ROW)):
            height = _ROW * max(len(systems), 1.4 * min(len(systems), 12)) + 0.45 * (across > 1)
            for names in _chunks(list(groups), across * max(1, int((_TALLEST - 0.3) / height))):
                down = ceil(len(names) / across)
                margins = 0.3 if across > 1 else _MARGINS
                figure = self._figure(_PAGE if across > 1 else _COLUMN, margins + down * height)
                axes = _axes(figure, len(names), across, shared=True)
                for ax, name in zip(axes, names, strict=True):
                    shown = [score for score in groups[name] if score.system in systems]
                    self._points(ax, shown, [systems.index(s.system) for s in shown], *_MARKERS[0])
                    _rows(ax, list(map(self._name, systems)))
                    ax.set_title(_short(name))
                figure.supxlabel(phrases.scale(self.measure), size=8)
                figure.supylabel("system", size=8)
                yield figure

    def _grouped(self, groups: Mapping[str, Sequence[Score]], factor: str) -> Iterator[Figure]:
        """Groups down, and a marker for each system."""
        systems = self.results.arranged(sorted(self.systems))
        labels = list(map(self._name, systems))
        across = 1 if max(map(len, labels)) > 16 else 2
        legend = 0.1 + 0.18 * ceil(len(systems) / across)
        figure = self._figure(_COLUMN, _MARGINS + legend + len(groups) * 0.11 * (len(systems) + 1))
        ax, keys = figure.subplots(), []
        for place, (system, (marker, colour)) in enumerate(zip(systems, _MARKERS, strict=False)):
            offset = (place + 1) / (len(systems) + 1) - 0.5
            own = {
                n: s
                for n, scores in enumerate(groups.values())
                for s in scores
                if s.system == system
            }
            self._points(ax, list(own.values()), [row + offset for row in own], marker, colour)
            keys += ax.plot([], [], marker, color=colour, markersize=4)
        _rows(ax, list(map(_short, groups)))
        ax.set(xlabel=phrases.scale(self.measure), ylabel=factor)
        ax.grid(visible=False, axis="y")
        ax.set_yticks(np.arange(len(groups) - 1) + 0.5, minor=True)
        ax.grid(which="minor", axis="y", color="0.8")
        ax.tick_params(axis="y", which="both", length=0)
        figure.legend(keys, labels, loc="outside lower center", ncols=across, frameon=False)
        yield figure

    def _points(
        self, ax: Axes, scores: Sequence[Score], rows: Sequence[float], marker: str, colour: str
    ) -> None:
        measure = self.measure
        for row, score in zip(rows, scores, strict=True):
            if phrases.is_adjusted(score, measure.decimals):
                ax.scatter(score.adjusted, row, 16, "black", marker="x", linewidths=0.7, zorder=4)
        ends = np.array([(score.mean.low, score.mean.high) for score in scores], float).reshape(
            -1, 2
        )
        ax.hlines(rows, ends[:, 0], ends[:, 1], colour, linewidth=1.2)
        fills = ["white" if score.mean.reason else colour for score in scores]
        means = [score.mean.value for score in scores]
        ax.scatter(means, rows, 16, fills or None, marker=marker, edgecolors=colour, zorder=3)
        if measure.paired:
            ax.axvline(measure.chance * measure.factor, color="0.4", linestyle=":")
        if measure.bounds and not measure.is_share:
            low, high = measure.bounds
            ax.set_xlim(low - 0.02 * (high - low), high + 0.02 * (high - low))
            ax.xaxis.set_major_locator(MaxNLocator(7, integer=high - low > 1, steps=[1, 2, 5, 10]))
        ax.grid(color="0.92")

    def _curves(self, curves: Sequence[Curve]) -> Figure:
        figure = self._figure(_COLUMN, 2.3 + 0.18 * ceil(len(curves) / 2))
        ax, keys = figure.subplots(), []
        for curve, (marker, colour), dashes in zip(curves, _MARKERS, _DASHES, strict=False):
            x, shares = np.array(list(curve.points.items())).T
            ax.scatter(x, 100 * shares, 12, colour, marker=marker, clip_on=False, zorder=3)
            if curve.slope:
                x = np.linspace(x.min(), x.max(), 200)
                chance = expit(curve.intercept + curve.slope.value * x)
                ax.plot(x, 100 * chance, color=colour, linestyle=dashes, linewidth=1)
            if (half := curve.boundary) and half.low is not None and half.high is not None:
                ax.hlines(50, half.low, half.high, colour, linewidth=2.5)
            keys += ax.plot([], [], marker, color=colour, linestyle=dashes, lw=1, markersize=3.5)
        ax.axhline(50, color="0.85", linewidth=0.8, zorder=0)
        ax.set(xlabel=_short(self.measure.along), ylabel=self.measure.name, ylim=(-2, 102))
        names = [self._name(curve.system) for curve in curves]
        figure.legend(keys, names, loc="outside lower center", ncols=2, frameon=False)
        return figure

    def _distribution(self, noun: str) -> Iterator[Figure]:
        distribution = self.section.details.distribution
        points = list(distribution[self.systems[0]])
        shades = matplotlib.colormaps["Blues"](np.linspace(0.08, 1, len(points)))
        across = 3 if max(map(len, points)) > 3 else 5
        legend = 0.1 + 0.18 * ceil(len(points) / across)
        for systems in _chunks(self.systems, int((_TALLEST - _MARGINS - legend) / _ROW)):
            counts = np.array([list(distribution[system].values()) for system in systems])
            shares = 100 * counts / counts.sum(axis=1, keepdims=True)
            lefts = np.cumsum(shares, axis=1) - shares
            height = _ROW * max(len(systems), 1.4 * min(len(systems), 12))
            figure = self._figure(_COLUMN, _MARGINS + legend + height)
            ax = figure.subplots()
            for point, share, left, shade in zip(points, shares.T, lefts.T, shades, strict=True):
                ax.barh(
                    range(len(share)), share, left=left, color=shade, ec="0.3", lw=0.3, label=point
                )
            _rows(ax, list(map(self._name, systems)))
            ax.set(xlim=(0, 100), xlabel=f"percent of {noun}", ylabel="system")
            figure.legend(
                loc="outside lower center",
                ncols=across,
                frameon=False,
                columnspacing=1,
                handlelength=1.2,
            )
            yield figure

    def _confusions(self, matrices: Sequence[Confusion]) -> Iterator[Figure]:
        longest = max(len(_short(label, 16)) for matrix in matrices for label in matrix.labels)
        side = max(_MATRIX_CELL * _most_labels(matrices), 1.1) + 0.25 + 0.07 * longest
        height = side + 0.3 - 0.03 * longest
        across = max(1, min(len(matrices), int((_PAGE - 0.3) / side)))
        systems = len({matrix.system for matrix in matrices})
        across -= across % systems if across > systems else 0
        for some in _chunks(matrices, across * max(1, int((_TALLEST - 0.3) / height))):
            width = _COLUMN if across * side + 0.3 <= _COLUMN else _PAGE
            figure = self._figure(width, 0.3 + height * ceil(len(some) / across))
            for ax, matrix in zip(
                _axes(figure, len(some), across, shared=False), some, strict=True
            ):
                _matrix(ax, matrix)
                domain = f"\n{_short(matrix.domain)}" * (matrix.domain != ALL)
                ax.set_title(self._name(matrix.system) + domain)
            figure.supxlabel("heard", size=8)
            figure.supylabel("spoken", size=8)
            yield figure


def _matrix(ax: Axes, matrix: Confusion) -> None:
    counts, labels = np.array(matrix.counts), [_short(label, 16) for label in matrix.labels]
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    ax.pcolormesh(shares, cmap="Blues", vmin=0, vmax=1, edgecolors="0.9", linewidth=0.3)
    for row, column in np.argwhere(counts):
        colour = "white" if shares[row, column] > 0.55 else "black"
        text = str(counts[row, column])
        ax.text(column + 0.5, row + 0.5, text, ha="center", va="center", c=colour, in_layout=False)
    ticks, slanted = np.arange(len(labels)) + 0.5, max(map(len, labels)) > 3
    ax.set_xticks(ticks, labels, rotation=30 * slanted, ha="right" if slanted else "center")
    ax.set_yticks(ticks, labels)
    ax.tick_params(length=0)
    ax.invert_yaxis()


def _most_labels(matrices: Sequence[Confusion]) -> int:
    return max(len(matrix.labels) for matrix in matrices)


def _axes(figure: Figure, panels: int, across: int, *, shared: bool) -> list[Axes]:
    down = ceil(panels / across)
    axes = list(figure.subplots(down, across, sharex=shared, sharey=shared, squeeze=False).flat)
    for spare in range(panels, len(axes)):
        axes[spare].remove()
        axes[spare - across].tick_params(labelbottom=True)
    return axes[:panels]


def _rows(ax: Axes, names: Sequence[str]) -> None:
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.5, -0.5)


def _chunks(things: Sequence[T], most: int) -> Iterator[Sequence[T]]:
    """Runs of about equal length."""
    size = ceil(len(things) / ceil(len(things) / most))
    return (things[start : start + size] for start in range(0, len(things), size))


def _short(text: str, longest: int = _LONGEST_NAME) -> str:
    text = "".join(c if c.isprintable() else " " for c in text)
    return text if len(text) <= longest else f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"


def _saved(figure: Figure, suffix: str) -> bytes:
    content = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(suffix)
    figure.savefig(content, format=suffix, metadata=undated)
    figure.set_layout_engine("none")  # laying it out is most of the cost, and is now done
    return content.getvalue()
