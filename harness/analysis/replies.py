"""Further questions that are answered by ticking options, marking words or typing."""

from collections.abc import Iterator, Mapping

import pandas as pd

from harness.analysis.answers import OPTION, SLOT, rows_where, sample_of
from harness.analysis.cells import counts_of, mean_of, parts
from harness.analysis.results import Comment, MarkedSentence, Replies, Share
from harness.analysis.sections import bare_section
from harness.core.measure import Measure


def is_reply(rows: pd.DataFrame) -> "pd.Series[bool]":
    return (rows[OPTION] != "") | rows_where(rows, lambda measure: measure.kind == "comment")


def replies(rows: pd.DataFrame, labels: Mapping[str, str]) -> Replies:
    """From the rows of one question, source and condition."""
    section = bare_section(rows, labels)
    if section.measure.kind == "comment":
        said = rows[rows["response"].str.strip() != ""].sort_values(["system", "item"])
        texts = said[["system", "item", "listener", "response"]].itertuples(index=False, name=None)
        return Replies(section, comments=tuple(Comment(*one) for one in texts))
    if section.measure.kind != "word":
        return Replies(section, tuple(_shares(rows, section.measure)))
    sentences = sorted(_sentences(rows), key=lambda s: -max(share for _, share in s.words))
    shares = _shares(rows.assign(**{OPTION: ""}), section.measure)
    return Replies(section, tuple(shares), tuple(sentences))


def _shares(rows: pd.DataFrame, measure: Measure) -> Iterator[Share]:
    for system, of_system in parts(rows, "system"):
        for option, own in of_system.groupby(OPTION, sort=False):
            percent = mean_of(sample_of(own, [system]), measure)
            yield Share(system, str(option), counts_of(own), percent)


def _sentences(rows: pd.DataFrame) -> Iterator[MarkedSentence]:
    for (system, item), own in rows.groupby(["system", "item"]):
        words = own.groupby(SLOT).agg(
            word=(OPTION, "first"), share=("score", "mean"), answers=("score", "size")
        )
        marked = tuple(zip(words["word"], (100 * words["share"]).tolist(), strict=True))
        yield MarkedSentence(str(system), str(item), int(words["answers"].max()), marked)
