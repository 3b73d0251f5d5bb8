"""Writes results/lexicon.md and its figure. A folder, if given, keeps the runs for next time."""

import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from statsmodels.stats.proportion import proportion_confint

from benchmarks.lexicon import runs
from benchmarks.lexicon.measures import SAMPLE, Reference, drawn
from benchmarks.page import RESULTS, table, write_page
from synth.morphology import load_language
from synth.morphology.lexicon import Entry

PAPERS_LEMMAS = 19_454
DEPTHS = {"rus": PAPERS_LEMMAS, "hbs": 8000, "spa": 8000}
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
class Trial:
    code: str
    reference: Reference
    ours: list[Entry]
    published: list[Entry]

    @property
    def name(self) -> str:
        return load_language(self.code).name

    def scored(self, entries: list[Entry], pos: str = "NAV") -> list[str]:
        own = [entry for entry in entries if entry.pos in pos]
        return [f"{len(own):,}", f"{self.reference.precision(own):.1f}" if own else ""]


def best(trial: Trial) -> str:
    depth = DEPTHS[trial.code]
    rows = [
        [name, *trial.scored(trial.ours[:depth], pos), *trial.scored(trial.published[:depth], pos)]
        for name, pos in CLASSES.items()
    ]
    listed = load_language(trial.code).listed
    unlisted = [entry for entry in trial.ours if (entry.lemma, entry.pos) not in listed]
    header = ["", "Ours", "Precision %", "Published", "Precision %"]
    return (
        f"### {trial.name}, {depth:,} lemmas\n\n{table(header, rows)}\n\nWithout the lemmas that "
        f"the language file lists, our best {depth:,} have {trial.scored(unlisted[:depth])[1]}%."
    )


def accepted(trials: list[Trial]) -> str:
    rows = [
        [
            trial.name,
            method,
            *trial.scored(entries),
            *(f"{trial.reference.recall(entries, pos):.1f}" for pos in ("NAV", "N", "A", "V")),
            f"{trial.reference.recall(entries, fewest_forms=2):.1f}",
        ]
        for trial in trials
        for method, entries in (("ours", trial.ours), ("published", trial.published))
    ]
    header = ["", "Method", "Lemmas", "Precision %", "Recall %", "N", "A", "V", "Of two forms"]
    return table(header, rows)


def calibration(trials: list[Trial]) -> str:
    def cell(trial: Trial, centre: float) -> str:
        near = [entry for entry in trial.ours if centre - 0.05 <= entry.confidence < centre + 0.05]
        return "{1}% of {0}".format(*trial.scored(near))

    centres = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
    rows = [[centre, *(cell(trial, centre) for trial in trials)] for centre in centres]
    return table(["Confidence ± 0.05", *(trial.name for trial in trials)], rows)


def labelled(trial: Trial) -> str:
    lines = Path(__file__).with_name("hbs_labels.tsv").read_text(encoding="utf-8").splitlines()
    labels = {(lemma, pos): label for lemma, pos, label in (line.split("\t") for line in lines)}
    sample = drawn(trial.ours[:PAPERS_LEMMAS])
    tally = Counter(labels.get((entry.lemma, entry.pos), "not labelled") for entry in sample)
    low, high = proportion_confint(tally["right"], SAMPLE, method="wilson")
    return (
        f"The reference lacks many real words, so {SAMPLE} of the best {PAPERS_LEMMAS:,} lemmas "
        "were drawn at random and model-labelled, in `benchmarks/lexicon/hbs_labels.tsv`, by the "
        "model that wrote the method. A lemma is right if it is the citation form of a common word "
        "of that part of speech, old and regional words included, and some of its forms are that "
        "word's; its paradigm is not judged. "
        f"**{100 * tally['right'] / SAMPLE:.1f}%** are right (95% interval {100 * low:.1f} to "
        f"{100 * high:.1f}); {trial.reference.precision(sample):.1f}% are in the reference.\n\n"
        + table(["Label", "Lemmas"], tally.most_common())
    )


def draw_curves(trials: list[Trial]) -> None:
    figure = Figure(figsize=(11, 3.4), layout="constrained")
    for axes, trial in zip(figure.subplots(1, len(trials), sharey=True), trials, strict=True):
        for label, entries in (("ours", trial.ours), ("published", trial.published)):
            depth = np.arange(1, len(entries) + 1)
            right = np.cumsum([trial.reference.has(entry) for entry in entries])
            axes.plot(depth[200:] / 1000, (100 * right / depth)[200:], label=label)
        axes.set(title=trial.name, xlabel="Lemmas (thousands)", ylim=(0, 100))
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("In the reference (%)")
    figure.axes[0].legend()
    figure.savefig(RESULTS / "lexicon.png", dpi=100)


def main(folder: Path) -> None:
    trials = [
        Trial(
            code,
            Reference(code),
            *(runs.lexicon(folder, code, m) for m in ("competition", "oliver")),
        )
        for code in DEPTHS
    ]
    draw_curves(trials)
    write_page(
        "lexicon",
        "Lexicon acquisition",
        "python -m benchmarks.lexicon",
        METHOD,
        "## The most confident lemmas",
        *map(best, trials),
        "![Precision against the number of lemmas](lexicon.png)",
        "## All that is accepted",
        accepted(trials),
        "## Calibration\n\nThe share of lemmas that are in the reference.",
        calibration(trials),
        "## Serbo-Croatian beyond the reference",
        labelled(next(trial for trial in trials if trial.code == "hbs")),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
