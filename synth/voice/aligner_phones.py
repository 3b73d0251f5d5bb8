"""The labels of other aligners, as our phones."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from synth.phones import PHONES, SILENCE
from synth.voice.labels import counterparts

OURS = "SAMPA"
# Stress, length, and Kaldi's place in the word.
_PROSODIC_MARKS = re.compile("[ˈˌːˑ'\"]|(?<=[a-z]):|(?<=[aeiou])[012+](?=_|$)|(?<=.)_[BIES]$")
_DIACRITICS = re.compile("[\u0300-\u0326\u0328-\u036fʰʲʷ]")  # All but the cedilla.


def unknown_labels(labels: Sequence[str]) -> list[str]:
    """Those that the best-fitting phone set lacks."""
    lacking = ([each for each in labels if _meaning(each, name) is None] for name in _sets())
    return min(lacking, key=len)


def readings(labels: Sequence[str], written: Sequence[str]) -> dict[str, list[list[str]]]:
    """The phones of each label, in each phone set that has them all, the likeliest set first."""
    in_ipa = not all(_PROSODIC_MARKS.sub("", label).isascii() for label in labels)
    # Only Spanish SAMPA has these, and there `r` is the tap.
    in_sampa = not in_ipa and not {"rr", "jj", "B", "D", "G"}.isdisjoint(labels)
    found: dict[str, list[list[str]]] = {}
    for name in sorted(_sets(), key=lambda name: name != ("IPA" if in_ipa else OURS)):
        if in_sampa and found:
            break
        meanings = [meaning for label in labels if (meaning := _meaning(label, name))]
        if len(meanings) == len(labels):
            found[name] = _chosen([meaning.split("|") for meaning in meanings], written)
    return found


def agreement(reading: Sequence[Sequence[str]], written: Sequence[str]) -> int:
    """How many of the phones are the text's."""
    phones = [phone for label in reading for phone in label if phone != SILENCE]
    places = counterparts(phones, written)
    return sum(phone == written[place] for phone, place in zip(phones, places, strict=True))


def _chosen(options: list[list[str]], written: Sequence[str]) -> list[list[str]]:
    spoken = [at for at, each in enumerate(options) if each != [SILENCE]]
    places = counterparts([options[at][0] for at in spoken], written)
    expected = {at: written[place] for at, place in zip(spoken, places, strict=True)}
    return [
        (expected[at] if expected.get(at) in each else each[0]).split("+")
        for at, each in enumerate(options)
    ]


def _meaning(label: str, phone_set: str) -> str | None:
    name = _PROSODIC_MARKS.sub("", label)
    if not name or {label.lower(), name.lower()} & _table()["silence"].keys():
        return SILENCE
    bare = unicodedata.normalize("NFC", _DIACRITICS.sub("", unicodedata.normalize("NFD", name)))
    known = _sets()[phone_set]
    return known.get(name) or known.get(bare)


@cache
def _sets() -> dict[str, dict[str, str]]:
    common = {symbol: symbol for symbol in PHONES} | _table()["any"]
    return {name: common | own for name, own in _table().items() if name not in ("any", "silence")}


@cache
def _table() -> dict[str, dict[str, str]]:
    text = (files(__package__) / "aligner-phones.tsv").read_text(encoding="utf-8")
    table: dict[str, dict[str, str]] = defaultdict(dict)
    for name, pairs in (line.split("\t") for line in text.splitlines() if line[0] != "#"):
        table[name].update(pair.partition("=")[::2] for pair in pairs.split())
    return dict(table)
