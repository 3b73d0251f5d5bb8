"""Praat TextGrids: ours for correction, and the user's in place of the aligner's labels."""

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
from synth.voice.labels import Labels

_PHONE_TIER = re.compile(r"phon|fon|segment|^mau$", re.IGNORECASE)
# Our own symbols come last and so win: `r` is the tap, unless the tier is in IPA.
_OTHER_NAMES = {"": SILENCE, "sil": SILENCE, "sp": SILENCE, "spn": SILENCE, "pau": SILENCE}
_OTHER_NAMES |= {"<p:>": SILENCE, "#": SILENCE, "ɟʝ": "jj", "c": "k", "ç": "x", "ɱ": "m"}
_IPA = {features.ipa: symbol for symbol, features in PHONES.items()}
_MARKS = re.compile("[ˈˌː\u0300-\u036f]")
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


def read_labels(path: Path, seconds: float) -> Labels:
    """The phone tier, in SAMPA or IPA, of the TextGrid of a recording that lasts so long."""
    intervals = _phone_tier(path)
    names = [_MARKS.sub("", interval.label.strip()) for interval in intervals]
    sampa = {symbol: symbol for symbol in PHONES}
    in_ipa = not (_IPA.keys() - sampa.keys() - {""}).isdisjoint(names)
    known = _OTHER_NAMES | (sampa | _IPA if in_ipa else sampa)
    symbols, edges = [SILENCE], [0.0, 0.0]
    for name, (start, end, _) in zip(names, intervals, strict=True):
        if name not in known:
            raise EscuchaError(
                f"{path} has the unknown phone '{name}' at {start:.2f} s. {suggest(name, PHONES)}"
            )
        if known[name] == SILENCE:
            continue
        if end > seconds + _SLACK_S or start >= seconds or start < 0:
            raise EscuchaError(f"{path} has phones outside its recording. Is it another's?")
        if symbols[-1] != SILENCE and start > edges[-1] + 1e-4:
            symbols.append(SILENCE)
            edges.append(start)
        symbols.append(known[name])
        edges[-1:] = [start, min(end, seconds)]
    if len(symbols) == 1:
        raise EscuchaError(f"The phone tier of {path} is empty. Fill it, or remove the file.")
    return Labels((*symbols, SILENCE), np.array([*edges, seconds]))


def _phone_tier(path: Path) -> Sequence[Interval]:
    # praatio reads only from a path, and knows fewer encodings than Praat writes.
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "utf-8.TextGrid")
        copy.write_text(read_text(path, limit_mb=10), encoding="utf-8")
        try:
            grid = textgrid.openTextgrid(str(copy), False, "silence", "rename")
        except (PraatioException, LookupError, ValueError, AttributeError, TypeError) as error:
            raise EscuchaError(
                f"{path} cannot be read as a TextGrid. Save it from Praat as a text file."
            ) from error
    for tier in grid.tiers:
        if isinstance(tier, textgrid.IntervalTier) and _PHONE_TIER.search(tier.name):
            return list(tier.entries)
    raise EscuchaError(f"{path} has no interval tier named 'phones'. Add one, or remove the file.")
