"""Which phones and diphones a set of recordings holds, and which it lacks."""

from collections import Counter
from collections.abc import Mapping, Sequence
from importlib.resources import files

from synth.errors import EscuchaError
from synth.phones import PHONES, Dialect
from synth.voice.labels import Labels
from synth.voice.phone_set import stand_ins

_REASONS_SHOWN = 10
# A minute or two. A corpus that size may do without a rare phone; a smaller one is just too small.
_PHONES_FOR_SUBSTITUTES = 1000
_NOT_SAID: dict[Dialect, set[str]] = {"es-419": {"S", "L", "T"}, "es-ES": {"S", "L"}}


def phones_of(dialect: Dialect) -> list[str]:
    """The phones that native words are transcribed with."""
    return [symbol for symbol in PHONES if symbol not in _NOT_SAID[dialect]]


def diphone_name(left: str, right: str) -> str:
    return f"{left}-{right}"


def spanish_diphones(dialect: Dialect) -> list[str]:
    lines = (files("synth.voice") / "diphones.tsv").read_text(encoding="utf-8").splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    return sorted(
        diphone_name(left, right)
        for lefts, rights in rows
        for left in lefts.split()
        for right in rights.split()
        if _NOT_SAID[dialect].isdisjoint((left, right))
    )


def check_phones(
    labels: Sequence[Labels], dropped: Mapping[str, str], dialect: Dialect, *, whole_words: bool
) -> None:
    """Refuse a corpus that is too small to say Spanish, or, for whole words, to say anything."""
    recorded = Counter(symbol for each in labels for symbol in each.symbols)
    tolerated = {"same", "allophone"}
    tolerated |= {"akin", "substitute"} if recorded.total() >= _PHONES_FOR_SUBSTITUTES else set()
    missing = [
        symbol
        for symbol in phones_of(dialect)
        if tolerated.isdisjoint(option.kind for option in stand_ins(symbol, recorded))
    ]
    if labels and (whole_words or not missing):
        return
    reasons = [f"\n  {name}: {reason}" for name, reason in dropped.items()][:_REASONS_SHOWN]
    left_out = f"\nLeft out ({len(dropped)}):{''.join(reasons)}" if dropped else ""
    if not labels:
        raise EscuchaError(f"None of the recordings can be used.{left_out}")
    raise EscuchaError(
        f"There is too little speech for a voice: it lacks the phones {' '.join(missing)} (SAMPA). "
        "Record more (`escucha voice script` picks sentences), or keep to the recorded words "
        f"with `--inventory word`.{left_out}"
    )
