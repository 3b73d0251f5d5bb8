"""The precision and recall of lexicon acquisition, for results/lexicon.md and its figure.

A folder, if one is given as an argument, keeps the runs for next time.
"""

import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from statsmodels.stats.proportion import proportion_confint

from benchmarks.lexicon import runs
from benchmarks.lexicon.measures import SAMPLE_SIZE, ReferenceLexicon, sample_entries
from benchmarks.page import RESULTS, table, write_section
from synth.morphology import load_language
from synth.morphology.lexicon import Entry

PAPERS_LEMMAS = 19_454
"""The size of the lexicon that Oliver and others acquired."""
TOP_LEMMAS = {"rus": PAPERS_LEMMAS, "hbs": 8000, "spa": 8000}
CLASSES = {"Nouns": "N", "Adjectives": "A", "Verbs": "V", "Total": "NAV"}
METHOD = """\
A lemma is right if it is in the reference lexicon with that part of speech. Recall is the share
found of the reference's lemmas that have three forms in the corpus. The references are
OpenCorpora (Russian) and Apertium's dictionaries. The counts are wordfreq's (Russian, Spanish),
and those of ELTeC's novels with FrequencyWords' subtitles (Serbo-Croatian). The product reads
no reference, but the method's constants, which all languages share, and the language files were
revised while looking at these scores and errors.

"Published" is the method of Oliver and others with our language files, ranked by frequency.
Those files have more paradigms than theirs had, which gives it more to confuse.
Their own figure, checked by hand on another corpus and not comparable with a reference's, was
11,839 nouns (88.0% right), 4,511 adjectives (90.9%) and 3,104 verbs (89.0%): 19,454 lemmas at
88.9%."""


@dataclass(frozen=True)
class LanguageResult:
    """The lexicons that the two methods acquire for a language, and its reference."""

    code: str
    reference: ReferenceLexicon
    ours: list[Entry]
    published: list[Entry]

    @property
    def name(self) -> str:
        return load_language(self.code).name

    def count_and_precision(self, entries: list[Entry], classes: str = "NAV") -> tuple[str, str]:
        """Format how many of the entries are in these word classes, and their precision."""
        selected = [entry for entry in entries if entry.pos in classes]
        precision = f"{self.reference.precision(selected):.1f}" if selected else ""
        return f"{len(selected):,}", precision


def top_lemmas_section(result: LanguageResult) -> str:
    """Tabulate the precision of each method's most confident lemmas, by word class."""
    top = TOP_LEMMAS[result.code]
    rows = []
    for name, classes in CLASSES.items():
        ours = result.count_and_precision(result.ours[:top], classes)
        published = result.count_and_precision(result.published[:top], classes)
        rows.append([name, *ours, *published])
    listed = load_language(result.code).listed
    unlisted = [entry for entry in result.ours if (entry.lemma, entry.pos) not in listed]
    _, unlisted_precision = result.count_and_precision(unlisted[:top])
    header = ["", "Ours", "Precision %", "Published", "Precision %"]
    return (
        f"### {result.name}, {top:,} lemmas\n\n{table(header, rows)}\n\nWithout the lemmas that "
        f"the language file lists, our best {top:,} have {unlisted_precision}%."
    )


def whole_lexicon_table(results: list[LanguageResult]) -> str:
    """Tabulate the precision and recall of all that each method accepts."""
    rows = []
    for result in results:
        for method, entries in (("ours", result.ours), ("published", result.published)):
            reference = result.reference
            recalls = [reference.recall(entries, classes) for classes in ("NAV", "N", "A", "V")]
            recalls.append(reference.recall(entries, min_forms=2))
            recall_cells = [f"{recall:.1f}" for recall in recalls]
            rows.append([result.name, method, *result.count_and_precision(entries), *recall_cells])
    header = ["", "Method", "Lemmas", "Precision %", "Recall %", "N", "A", "V", "Of two forms"]
    return table(header, rows)


def calibration_table(results: list[LanguageResult]) -> str:
    """Tabulate the precision of our lemmas in each bin of confidence."""

    def cell(result: LanguageResult, centre: float) -> str:
        low, high = centre - 0.05, centre + 0.05
        in_bin = [entry for entry in result.ours if low <= entry.confidence < high]
        count, precision = result.count_and_precision(in_bin)
        return f"{precision}% of {count}"

    centres = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
    rows = [[centre, *(cell(result, centre) for result in results)] for centre in centres]
    return table(["Confidence ± 0.05", *(result.name for result in results)], rows)


def labelled_sample_section(result: LanguageResult) -> str:
    """Report the precision of a model-labelled sample of the Serbo-Croatian lemmas."""
    labels = {}
    for line in Path(__file__).with_name("hbs_labels.tsv").read_text("utf-8").splitlines():
        lemma, pos, label = line.split("\t")
        labels[lemma, pos] = label
    sample = sample_entries(result.ours[:PAPERS_LEMMAS])
    tally = Counter(labels.get((entry.lemma, entry.pos), "not labelled") for entry in sample)
    low, high = proportion_confint(tally["right"], SAMPLE_SIZE, method="wilson")
    percent_right = 100 * tally["right"] / SAMPLE_SIZE
    return (
        f"The reference lacks many real words, so {SAMPLE_SIZE} of the best {PAPERS_LEMMAS:,} "
        "lemmas were drawn at random and model-labelled, in `benchmarks/lexicon/hbs_labels.tsv`, "
        "by the model that wrote the method. A lemma is right if it is the citation form of a "
        "common word of that part of speech, old and regional words included, and some of its "
        "forms are that word's; its paradigm is not judged. "
        f"**{percent_right:.1f}%** are right (95% interval {100 * low:.1f} to "
        f"{100 * high:.1f}); {result.reference.precision(sample):.1f}% are in the reference.\n\n"
        + table(["Label", "Lemmas"], tally.most_common())
    )


def draw_precision_curves(results: list[LanguageResult]) -> None:
    """Plot the precision of the first n lemmas against n, from n = 200."""
    figure = Figure(figsize=(11, 3.4), layout="constrained")
    for axes, result in zip(figure.subplots(1, len(results), sharey=True), results, strict=True):
        for label, entries in (("ours", result.ours), ("published", result.published)):
            ranks = np.arange(1, len(entries) + 1)
            hits = np.cumsum([result.reference.has(entry) for entry in entries])
            precision = 100 * hits / ranks
            axes.plot(ranks[200:] / 1000, precision[200:], label=label)
        axes.set(title=result.name, xlabel="Lemmas (thousands)", ylim=(0, 100))
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("In the reference (%)")
    figure.axes[0].legend()
    figure.savefig(RESULTS / "lexicon.png", dpi=100)


def main(folder: Path) -> None:
    results = [
        LanguageResult(
            code=code,
            reference=ReferenceLexicon(code),
            ours=runs.acquired_lexicon(folder, code, "competition"),
            published=runs.acquired_lexicon(folder, code, "oliver"),
        )
        for code in TOP_LEMMAS
    ]
    draw_precision_curves(results)
    write_section(
        "lexicon",
        "Lexicon acquisition",
        "python -m benchmarks.lexicon",
        METHOD,
        "## The most confident lemmas",
        *map(top_lemmas_section, results),
        "![Precision against the number of lemmas](lexicon.png)",
        "## All that is accepted",
        whole_lexicon_table(results),
        "## Calibration\n\nThe share of lemmas that are in the reference.",
        calibration_table(results),
        "## Serbo-Croatian beyond the reference",
        labelled_sample_section(next(result for result in results if result.code == "hbs")),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
