"""Praat TextGrids: ours for correction, and the user's in place of the aligner's labels."""

import logging
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from praatio import textgrid
from praatio.utilities.constants import Interval
from praatio.utilities.errors import PraatioException

from synth.errors import EscuchaError, suggest
from synth.files import read_text
from synth.phones import PHONES, SILENCE
from synth.text import Sentence
from synth.voice.aligner_phones import OURS, agreement, readings, unknown_labels
from synth.voice.labels import Labels

_log = logging.getLogger(__name__)

_PHONE_TIER = re.compile(r"phon|fon|segment|sonido|^mau$", re.IGNORECASE)
_EXPONENT = re.compile(r"(?<=\s)-?\d(?:\.\d*)?[eE][-+]?\d{1,2}(?=\s)")
_SLACK_S = 0.05


def write_textgrid(path: Path, labels: Labels, sentences: Sequence[Sentence]) -> None:
    """Write the tiers `words` and `phones`."""
    starts, ends = (times.round(6) for times in labels.times_of(sentences))
    words = [word for sentence in sentences for word in sentence.words]
    lasts = np.cumsum([len(word.phones) for word in words])
    edges = labels.edges_s.round(6)
    tiers = {
        "words": [
            Interval(starts[last - len(word.phones)], ends[last - 1], word.spelling)
            for word, last in zip(words, lasts, strict=True)
        ],
        "phones": [Interval(edges[at], edges[at + 1], labels.symbols[at]) for at in labels.spoken],
    }
    grid = textgrid.Textgrid()
    for name, intervals in tiers.items():
        grid.addTier(textgrid.IntervalTier(name, intervals, 0, edges[-1]))
    path.parent.mkdir(parents=True, exist_ok=True)
    grid.save(str(path), format="long_textgrid", includeBlankSpaces=True)


def read_labels(path: Path, seconds: float, sentences: Sequence[Sentence] = ()) -> Labels:
    """The phone tier of a recording that lasts so long. Its sentences settle doubtful symbols."""
    intervals = _phone_tier(path)
    written = [phone for sentence in sentences for phone in sentence.phones] or [SILENCE]
    reading = _reading(path, [interval.label for interval in intervals], written)
    symbols, edges = [SILENCE], [0.0, 0.0]
    for phones, (start, end, _) in zip(reading, intervals, strict=True):
        if phones == [SILENCE]:
            continue
        if end > seconds + _SLACK_S or start >= seconds or start < 0:
            raise EscuchaError(f"{path} has phones outside its recording. Is it another's?")
        if symbols[-1] != SILENCE and start > edges[-1] + 1e-4:
            symbols.append(SILENCE)
            edges.append(start)
        symbols += phones
        edges[-1:] = np.linspace(start, min(end, seconds), len(phones) + 1)
    if len(symbols) == 1:
        raise EscuchaError(f"The phone tier of {path} is empty. Fill it, or remove the file.")
    return Labels((*symbols, SILENCE), np.array([*edges, seconds]))


def _reading(path: Path, labels: list[str], written: list[str]) -> list[list[str]]:
    """`r` is the tap in some phone sets and the trill in others. If both fit, the text decides."""
    found = readings(labels, written)
    name = max(found, key=lambda name: agreement(found[name], written))
    if name != OURS == next(iter(found)):
        _log.warning(f"{path} is read as {name}, where `r` is the trill, since its text has one.")
    return found[name]


def _phone_tier(path: Path) -> Sequence[Interval]:
    tiers = [
        tier
        for tier in _open(path).tiers
        if isinstance(tier, textgrid.IntervalTier) and _PHONE_TIER.search(tier.name)
    ]
    if not tiers:
        raise EscuchaError(
            f"{path} has no interval tier named 'phones'. Add one, or remove the file."
        )
    # EasyAlign and SPPAS also have a tier with the phones of a whole sentence in each interval.
    tiers = [tier for tier in tiers if _holds_single_phones(tier)] or tiers
    if len(tiers) > 1:
        _log.warning(f"{path} has several tiers of phones. The first is read: '{tiers[0].name}'.")
    intervals: list[Interval] = list(tiers[0].entries)
    for label in unknown_labels([interval.label for interval in intervals])[:1]:
        start = next(interval.start for interval in intervals if interval.label == label)
        raise EscuchaError(
            f"{path} has the unknown phone '{label}' at {start:.2f} s. {suggest(label, PHONES)}"
        )
    return intervals


def _holds_single_phones(tier: textgrid.IntervalTier) -> bool:
    labels = [interval.label for interval in tier.entries]
    return any(map(str.isalpha, labels)) and 2 * len(unknown_labels(labels)) < len(labels)


def _open(path: Path) -> textgrid.Textgrid:
    # praatio reads only from a path, in fewer encodings than Praat, and no time with an exponent.
    text = _EXPONENT.sub(lambda time: f"{float(time[0]):.20f}", read_text(path, limit_mb=10))
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "utf-8.TextGrid")
        copy.write_text(f"{text}\n", encoding="utf-8")
        try:
            return textgrid.openTextgrid(str(copy), False, "silence", "rename")
        except (PraatioException, LookupError, ValueError, AttributeError, TypeError) as error:
            raise EscuchaError(
                f"{path} cannot be read as a TextGrid. Save it from Praat as a text file."
            ) from error
