"""A picture of synthetic speech: its wave, spectrogram, F0, phones and groups."""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from synth.arrays import Floats
from synth.audio import Audio
from synth.dsp.pitch import analyse_pitch
from synth.dsp.spectrogram import spectrogram_db
from synth.errors import EscuchaError
from synth.files import write_whole
from synth.methods import METHODS, Options
from synth.phones import PHONES
from synth.pipeline import Utterance, joined
from synth.prosody import group_spans
from synth.target import Target

LONGEST_S = 60
_FORMATS = ("png", "svg", "pdf")
_INCHES_PER_S = 3.2
_RANGE_DB = 60
_INK, _ACCENT, _BOX, _STRESSED = "#1f3b57", "#c8442c", "#e9eef3", "#f6d9b8"

Box = tuple[str, str, float, float, str]
"""Its tier, label, start, end and colour."""


def drawable(utterances: Iterable[Utterance]) -> list[Utterance]:
    """All the utterances, refused as soon as they are too long for one picture."""
    kept, seconds = [], 0.0
    for utterance in utterances:
        kept.append(utterance)
        if (seconds := seconds + utterance.target.seconds) > LONGEST_S:
            raise EscuchaError(f"A plot shows at most {LONGEST_S} s. Give it less text.")
    return kept


def plot_speech(path: Path, utterances: Sequence[Utterance], method: str, options: Options) -> None:
    file_format = path.suffix.lower()[1:]
    if file_format not in _FORMATS:
        raise EscuchaError(f"Cannot draw {path}. End its name in .png, .svg or .pdf.")
    audio = joined(each.render(method, options) for each in utterances)
    timings = [METHODS[method].timing(each.units, each.target) for each in utterances]
    utterances = list(map(_as_heard, utterances, (timing.edges_s for timing in timings)))
    starts_s = [0.0, *accumulate(utterance.target.seconds for utterance in utterances)][:-1]
    figure = Figure(figsize=(max(8, _INCHES_PER_S * audio.seconds), 8), layout="constrained")
    wave, spectrum, f0, tiers = figure.subplots(4, sharex=True, height_ratios=(2, 4, 3, 3))
    joins_s = [start_s + t.joins_s for start_s, t in zip(starts_s, timings, strict=True)]
    _draw_wave(wave, audio, np.concatenate(joins_s))
    _draw_spectrogram(spectrum, audio)
    _draw_f0(f0, audio, Target.joined(utterance.target for utterance in utterances))
    _draw_tiers(
        tiers, [b for each in zip(utterances, starts_s, strict=True) for b in _boxes(*each)]
    )
    tiers.set(xlim=(0, audio.seconds), xlabel="Time (s)")
    picture = io.BytesIO()
    figure.savefig(picture, format=file_format, dpi=110)
    write_whole(path, picture.getvalue())


def _as_heard(utterance: Utterance, edges_s: Floats) -> Utterance:
    """With the durations that its phones have in the sound, which need not be the Target's."""
    lengths = zip(utterance.target.phones, (1000 * np.diff(edges_s)).tolist(), strict=True)
    phones = tuple(replace(phone, duration_ms=ms) for phone, ms in lengths)
    return replace(utterance, target=Target(phones))


def _draw_wave(axes: Axes, audio: Audio, joins_s: Floats) -> None:
    axes.plot(np.arange(len(audio.samples)) / audio.rate, audio.samples, color=_INK, linewidth=0.4)
    axes.plot(
        joins_s,
        np.full(len(joins_s), 0.04),
        "^",
        color=_ACCENT,
        markersize=4,
        transform=axes.get_xaxis_transform(),
        label="join",
    )
    axes.legend(loc="upper right", frameon=False)
    axes.set_ylabel("Wave")


def _draw_spectrogram(axes: Axes, audio: Audio) -> None:
    levels = spectrogram_db(audio)
    extent = (0, audio.seconds, 0, audio.rate / 2000)
    axes.imshow(
        levels,
        "gray_r",
        origin="lower",
        aspect="auto",
        extent=extent,
        vmin=levels.max() - _RANGE_DB,
    )
    axes.set_ylabel("Frequency (kHz)")


def _draw_f0(axes: Axes, audio: Audio, target: Target) -> None:
    times_ms, f0_hz = target.contour()
    axes.plot(np.divide(times_ms, 1000), f0_hz, ".-", color=_ACCENT, linewidth=1, label="Target")
    pitch = analyse_pitch(audio)
    measured = np.where(pitch.f0_hz > 0, pitch.f0_hz, np.nan)
    axes.plot(pitch.times_s, measured, color=_INK, linewidth=3, alpha=0.5, label="measured")
    axes.legend(loc="upper right", frameon=False, ncols=2)
    axes.set_ylabel("F0 (Hz)")


def _boxes(utterance: Utterance, start_s: float) -> Iterator[Box]:
    at = start_s
    for phone in utterance.target.phones:
        start, at = at, at + phone.duration_ms / 1000
        if label := PHONES[phone.symbol].ipa:
            yield "phone", label, start, at, _STRESSED if phone.context.stressed else _BOX
    for span in group_spans(utterance.sentence, utterance.target) if utterance.sentence else ():
        yield span.level, span.label, start_s + span.start_s, start_s + span.end_s, _BOX


def _draw_tiers(axes: Axes, boxes: Sequence[Box]) -> None:
    present = {box[0] for box in boxes}
    tiers: list[str] = [
        tier for tier in ("intonation", "tonic", "accent", "word", "phone") if tier in present
    ]
    for tier, label, start, end, colour in boxes:
        row = tiers.index(tier)
        axes.barh(row, end - start, 0.85, start, color=colour, edgecolor="white", linewidth=1.2)
        axes.text((start + end) / 2, row, label, ha="center", va="center", parse_math=False)
    axes.set_yticks(range(len(tiers)), tiers)
