"""A picture of a recording with its F0 and pitch marks."""

import io
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from synth.dsp.pitch.track import Pitch
from synth.files import write_whole
from synth.units import MarkedSpeech

_INK, _ACCENT, _FAINT = "#1f3b57", "#c8442c", "#9aa7b4"
_COLUMNS = 4000
_CLOSE_UP_S = 0.2


def plot_pitch(pitch: Pitch, path: Path, title: str) -> None:
    """The whole wave and its F0, then the marks around the start of the loudest voiced stretch."""
    speech = pitch.speech
    figure = Figure(figsize=(13, 8), layout="constrained")
    wave, f0, close_up = figure.subplots(3)
    first, last = _loudest_onset(speech)
    _draw_outline(wave, speech)
    wave.axvspan(first / speech.rate, last / speech.rate, color=_ACCENT, alpha=0.15, linewidth=0)
    wave.set_title(title, parse_math=False)
    f0.plot(pitch.times_s, np.where(pitch.f0_hz > 0, pitch.f0_hz, np.nan), ".", color=_INK, ms=3)
    f0.set(xlim=wave.get_xlim(), ylabel="F0 (Hz)")
    f0.grid(alpha=0.3)
    _draw_marks(close_up, speech, first, last)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=110)
    write_whole(path, picture.getvalue())


def _loudest_onset(speech: MarkedSpeech) -> tuple[int, int]:
    loudest = np.argmax(np.abs(speech.samples[speech.marks]) * speech.voiced)
    onset = speech.marks[: loudest + 1][~speech.voiced[: loudest + 1]].max(initial=0)
    span = round(_CLOSE_UP_S * speech.rate)
    first = max(0, int(onset) - span // 8)
    return first, min(first + span, len(speech.samples))


def _draw_outline(axes: Axes, speech: MarkedSpeech) -> None:
    """The extremes of each column of pixels: an hour has too many samples to draw."""
    starts = np.arange(0, len(speech.samples), max(1, len(speech.samples) // _COLUMNS))
    low, high = (extreme.reduceat(speech.samples, starts) for extreme in (np.minimum, np.maximum))
    axes.fill_between(starts / speech.rate, low, high, color=_INK, linewidth=0.4)
    axes.set(xlim=(0, len(speech.samples) / speech.rate), ylabel="Wave")


def _draw_marks(axes: Axes, speech: MarkedSpeech, first: int, last: int) -> None:
    axes.plot(np.arange(first, last) / speech.rate, speech.samples[first:last], color=_INK, lw=0.8)
    shown = (first <= speech.marks) & (speech.marks < last)
    for flags, label, colour in (
        (speech.voiced, "voiced", _ACCENT),
        (~speech.voiced, "unvoiced", _FAINT),
    ):
        times_s, across = speech.marks[shown & flags] / speech.rate, axes.get_xaxis_transform()
        axes.vlines(times_s, 0, 1, colors=colour, linewidth=0.8, label=label, transform=across)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, ncols=2)
    axes.set(xlim=(first / speech.rate, last / speech.rate), xlabel="Time (s)", ylabel="Marks")
