"""The linguistic knowledge in `data/`, read on first use."""

from functools import cache
from importlib.resources import files


def rows(name: str) -> list[list[str]]:
    """The tab-separated fields of each line of a table, comments and blank lines aside."""
    text = (files("synth.text") / "data" / f"{name}.tsv").read_text(encoding="utf-8")
    return [line.split("\t") for line in text.splitlines() if line and not line.startswith("# ")]


@cache
def mapping(name: str) -> dict[str, str]:
    """A table of two columns, in which the first may hold several keys with spaces between."""
    return {key: value for keys, value in rows(name) for key in keys.split(" ")}


@cache
def word_class(name: str) -> frozenset[str]:
    """The words that `classes.tsv` lists under a name."""
    return frozenset(_classes()[name])


@cache
def _classes() -> dict[str, list[str]]:
    classes: dict[str, list[str]] = {}
    for name, words in rows("classes"):
        classes.setdefault(name, []).extend(words.split(" "))
    return classes
