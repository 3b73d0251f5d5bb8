"""Cutting a labelled recording into half-phones."""

from dataclasses import dataclass

import numpy as np

from synth import prosody
from synth.arrays import Floats, Indices
from synth.audio import Audio
from synth.dsp.pitch import analyse_pitch
from synth.phones import PHONES, SILENCE
from synth.units import MarkedSpeech
from synth.voice.contrast import contrasted
from synth.voice.features import FRAME_S
from synth.voice.halves import HALF, Halves, context_bits
from synth.voice.labelling import Labelled, levelled
from synth.voice.labels import Labels, counterparts
from synth.voice.phone_set import NUMBERS

_HALF_PAUSE_S = 0.12
_FADE_S = 0.04
_OFF_CENTRE_DB = 50


@dataclass(frozen=True, eq=False)
class Cut:
    """One recording's part of a voice, with positions counted from its own start."""

    speech: MarkedSpeech
    f0_hz: Floats
    skewness: float
    """Its sign tells the recording's polarity."""
    halves: Halves


def cut(
    labelled: Labelled, rate: int, vocabulary: dict[str, int], gains_db: dict[str, float]
) -> Cut:
    labels = labelled.labels
    origin_s = labels.edges_s[1] - _HALF_PAUSE_S
    bounds_s = _bounds_s(labelled)
    audio = contrasted(levelled(labelled.clip).resampled(rate), labels, gains_db)
    pitch = analyse_pitch(_isolated(audio, labels, origin_s))

    halves = np.zeros(len(bounds_s), HALF)
    samples = np.clip(np.rint((bounds_s - origin_s) * rate), 0, len(pitch.speech.samples))
    halves["start"], halves["end"] = samples.T
    halves["phone_ms"] = 1000 * np.diff(bounds_s).reshape(-1, 2).sum(axis=1).repeat(2)
    _name_phones(halves, labelled, vocabulary)

    frame_times_s = (np.arange(len(labelled.cepstra)) + 0.5) * FRAME_S - origin_s
    voiced = pitch.f0_hz > 0
    known = (pitch.times_s[voiced], pitch.f0_hz[voiced]) if voiced.any() else ([0.0], [1.0])
    semitones = 12 * np.log2(np.interp(frame_times_s, *known))
    voicing = np.interp(frame_times_s, pitch.times_s, voiced)
    _measure(halves, np.rint(bounds_s / FRAME_S).astype(int), labelled, semitones, voicing)
    return Cut(pitch.speech, pitch.f0_hz.astype(np.float32), pitch.skewness, halves)


def _bounds_s(labelled: Labelled) -> Floats:
    """A start and an end for each half. Of a pause, only the parts next to speech are kept."""
    edges = labelled.labels.edges_s.copy()
    edges[0], edges[-1] = edges[1] - _HALF_PAUSE_S, edges[-2] + _HALF_PAUSE_S
    bounds = []
    for symbol, start, end in zip(labelled.labels.symbols, edges[:-1], edges[1:], strict=True):
        middle = (start + end) / 2
        if symbol == SILENCE:
            reach = min(middle - start, _HALF_PAUSE_S)
            bounds += [(start, start + reach), (end - reach, end)]
            continue
        if PHONES[symbol].manner in ("plosive", "affricate"):
            middle = _in_closure(labelled.cepstra[:, 0], start, end)
        bounds += [(start, middle), (middle, end)]
    return np.array(bounds)


def _in_closure(levels: Floats, start: float, end: float) -> float:
    """A quiet instant near the middle of a stop, so that the burst is whole in the second half."""
    shares = np.linspace(0.25, 0.6, 8)
    times = start + shares * (end - start)
    heard = levels.take((times / FRAME_S).astype(int), mode="clip")
    return float(times[np.argmin(heard + _OFF_CENTRE_DB * np.abs(shares - 0.5))])


def _isolated(audio: Audio, labels: Labels, origin_s: float) -> Audio:
    """The speech with even margins, and pauses faded to nothing: stretched breath would buzz."""
    margin = round(_HALF_PAUSE_S * audio.rate) + 1
    first = round(origin_s * audio.rate)
    last = round((labels.edges_s[-2] + _HALF_PAUSE_S) * audio.rate)
    samples = np.pad(audio.samples, margin)[first + margin : last + margin]
    edges = np.rint(labels.edges_s * audio.rate).astype(int) - first
    edges[0], edges[-1] = 0, len(samples)
    for place, symbol in enumerate(labels.symbols):
        if symbol == SILENCE:
            pause = samples[edges[place] : edges[place + 1]]
            fade = np.maximum(0, 1 - np.arange(len(pause)) / (_FADE_S * audio.rate))
            pause *= np.maximum(fade * (place > 0), fade[::-1] * (place < len(edges) - 2)) ** 2
    return Audio(samples, audio.rate)


def _name_phones(halves: Halves, labelled: Labelled, vocabulary: dict[str, int]) -> None:
    labels, sentences = labelled.labels, labelled.sentences
    phones = np.array([NUMBERS[symbol] for symbol in (SILENCE, *labels.symbols, SILENCE)])
    halves["phone"], halves["second"][1::2] = phones[1:-1].repeat(2), 1
    halves["near"][::2] = halves["far"][1::2] = phones[:-2]
    halves["near"][1::2] = halves["far"][::2] = phones[2:]

    words = [word for sentence in sentences for word in sentence.words]
    written = [phone for word in words for phone in word.phones]
    places = counterparts([labels.symbols[place] for place in labels.spoken], written)
    contexts = [context_bits(at) for sentence in sentences for at in prosody.contexts(sentence)]
    numbers = [vocabulary[word.spelling] for word in words for _ in word.phones]
    halves["word"] = -1
    for second in (0, 1):
        halves["context"][2 * labels.spoken + second] = np.take(contexts, places)
        halves["word"][2 * labels.spoken + second] = np.take(numbers, places)


def _measure(
    halves: Halves, frames: Indices, labelled: Labelled, semitones: Floats, voicing: Floats
) -> None:
    tracks = np.column_stack([labelled.cepstra, semitones, voicing, labelled.misfits])
    starts = np.clip(frames[:, 0], 0, len(tracks) - 1)
    ends = np.clip(frames[:, 1], starts + 1, len(tracks))
    totals = np.vstack([np.zeros_like(tracks[:1]), np.cumsum(tracks, axis=0)])
    means = (totals[ends] - totals[starts]) / (ends - starts)[:, None]
    halves["cepstra"] = means[:, :-3]
    halves["semitones"], halves["voicing"], halves["misfit"] = means[:, -3:].T
    for name, edges in (("head", starts), ("tail", ends)):
        around = tracks.take([edges - 1, edges], axis=0, mode="clip")
        halves[name] = around.mean(axis=0)[:, :-2]
