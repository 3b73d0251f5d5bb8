"""From a corpus to labelled recordings, leaving out those that cannot be trusted."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from synth.arrays import Floats
from synth.audio import Audio
from synth.errors import EscuchaError
from synth.phones import Dialect
from synth.progress import track
from synth.text import Sentence, analyse
from synth.voice.aligner import Aligner, Take, train
from synth.voice.corpus import Clip
from synth.voice.features import FRAME_S, mel_cepstra
from synth.voice.labels import Labels, keep_real_pauses, with_possible_pauses
from synth.voice.phone_set import NUMBERS
from synth.voice.textgrids import read_labels

_SHORTEST_S = 0.1
_SILENT_RMS = 3e-4
# Leaves room for the peaks of speech, and for those that a change of pitch adds.
_SPEECH_RMS = 0.07
_LEVEL_FRAME_S = 0.02
# Speech swings far more than this between its loud and quiet frames; steady noise does not.
_LEAST_SWING_DB = 8.0
# In units of misfit. Right texts give about 1.2, and wrong ones 3 to 5.
_USUAL_MISFIT = (1.0, 1.8)
_MARGIN, _CHANCE_MARGIN = 0.4, 2.5
_STRETCH, _STRETCH_MARGIN = 12, 3.0


@dataclass(frozen=True, eq=False)
class Labelled:
    clip: Clip
    sentences: tuple[Sentence, ...]
    rate: int
    cepstra: Floats
    labels: Labels
    misfits: Floats
    """Per frame, how unlike its label it sounds."""

    @property
    def phone_misfits(self) -> Floats:
        """The mean of each phone that is not silence."""
        frames = np.minimum(np.rint(self.labels.edges_s / FRAME_S).astype(int), len(self.misfits))
        totals = np.append(0, np.cumsum(self.misfits, dtype=np.float64))
        means = np.diff(totals[frames]) / np.maximum(np.diff(frames), 1)
        return np.asarray(means[self.labels.spoken])


@dataclass(frozen=True, eq=False)
class _Prepared:
    clip: Clip
    sentences: tuple[Sentence, ...]
    rate: int
    take: Take
    given: Labels | None


def levelled(clip: Clip) -> Audio:
    """The clip in mono, without offset, and as loud as every other."""
    audio = clip.load()
    if audio.seconds < _SHORTEST_S:
        raise EscuchaError(f"It lasts {1000 * audio.seconds:.0f} ms, too little for speech.")
    samples = audio.samples - audio.samples.mean(axis=0)
    if samples.ndim > 1:
        # Mixing would cancel channels of opposite polarity, and smear those of two microphones.
        samples = samples[:, (samples**2).sum(axis=0).argmax()]
    size = round(_LEVEL_FRAME_S * audio.rate)
    powers = (samples[: len(samples) // size * size].reshape(-1, size) ** 2).mean(axis=1)
    rms = np.sqrt(powers[powers >= powers.mean() / 10].mean())
    if rms < _SILENT_RMS:
        raise EscuchaError("It is silent.")
    return Audio((samples * (_SPEECH_RMS / rms)).astype(np.float32), audio.rate)


def label(
    clips: Sequence[Clip], dialect: Dialect, pool: Executor
) -> tuple[list[Labelled], dict[str, str]]:
    """The usable recordings, and for each of the others the reason why it is not."""
    prepared, dropped = [], {}
    futures = {clip.name: pool.submit(_prepare, clip, dialect) for clip in clips}
    for name, future in track(futures.items(), "Reading the recordings"):
        try:
            prepared.append(future.result())
        except EscuchaError as error:
            dropped[name] = str(error)
    if not prepared:
        return [], dropped
    aligner = train([each.take for each in prepared], pool)
    aligned = pool.map(partial(_align, aligner), prepared)
    labelled = list(track(aligned, "Finding the phones", total=len(prepared)))
    dropped |= _mismatches(labelled)
    return [each for each in labelled if each.clip.name not in dropped], dropped


def _prepare(clip: Clip, dialect: Dialect) -> _Prepared:
    sentences = analyse(clip.text, dialect=dialect, markup="plain")
    audio = levelled(clip)
    phones = np.array([NUMBERS[symbol] for symbol in with_possible_pauses(sentences)])
    take = Take(mel_cepstra(audio), phones)
    if np.ptp(np.percentile(take.cepstra[:, 0], [2, 98])) < _LEAST_SWING_DB:
        raise EscuchaError("It holds a steady noise or tone, not speech.")
    if not take.is_long_enough:
        raise EscuchaError(f"Its text is too long for {audio.seconds:.1f} s of speech.")
    given = read_labels(clip.textgrid, audio.seconds, sentences) if clip.textgrid else None
    return _Prepared(clip, sentences, audio.rate, take, given)


def _align(aligner: Aligner, prepared: _Prepared) -> Labelled:
    alignment = aligner.align(prepared.take)
    labels = prepared.given or keep_real_pauses(
        with_possible_pauses(prepared.sentences), alignment.edges * FRAME_S
    )
    frames = np.arange(len(alignment.misfits))
    places = np.searchsorted(labels.edges_s[1:-1], (frames + 0.5) * FRAME_S)
    phones = np.array([NUMBERS[symbol] for symbol in labels.symbols])[places]
    misfits = alignment.misfits[frames, phones]
    return Labelled(
        prepared.clip, prepared.sentences, prepared.rate, prepared.take.cepstra, labels, misfits
    )


def _mismatches(labelled: list[Labelled]) -> dict[str, str]:
    """Recordings that sound much less like their text than the speaker's others do.

    Wrong words raise the mean by phone, and words missing from the text raise the mean by frame.
    A few wrong words in a long text show only in the worst stretch.
    """
    means = np.array([(each.phone_misfits.mean(), each.misfits.mean()) for each in labelled])
    usual = np.clip(np.median(means, axis=0), *_USUAL_MISFIT)
    dropped = {}
    for each, own in zip(labelled, means, strict=True):
        phones = each.phone_misfits
        worst = np.convolve(phones, np.ones(_STRETCH) / _STRETCH).max()
        limits = usual + _MARGIN + _CHANCE_MARGIN / np.sqrt(len(phones))
        if not each.clip.textgrid and ((own > limits).any() or worst > usual[0] + _STRETCH_MARGIN):
            dropped[each.clip.name] = "Its speech does not match its text."
    return dropped
