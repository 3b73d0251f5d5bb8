"""Balance, planted effects and screening, on simulated listeners of every template."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import harness
from benchmarks.page import table, write_section
from harness.analyses.results import Results
from harness.analyses.scores import overall_contrasts
from harness.exports.answers import listener_id
from harness.listeners.simulated import CARELESS, Manner, mixed_manners, rehearse_study
from harness.study.loading import load_study
from harness.study.template import template_files, template_names, write_study
from synth.audio import Audio

SEEDS = range(1, 4)
EFFECT = 0.8
FOLDER_ITEMS = 12


@dataclass(frozen=True)
class Outcome:
    """What scoring made of one rehearsal."""

    imbalance: int
    """The widest gap between two systems' answers in one domain of one listener."""
    effects_planted: int
    effects_found: int
    found_by_manner: dict[str, list[bool]]
    careful_excluded: int
    careful_flagged: int


def template_study(name: str, folder: Path) -> Path:
    """Write a template's study, with a tone for all the audio that it expects."""
    write_study(folder, template_files(name))
    tone = Audio(0.1 * np.sin(np.arange(16000) / 5), 8000)
    for system in folder.glob("audio/*"):
        for item in range(FOLDER_ITEMS):
            tone.save(system / f"{item}.wav")
    for check in re.findall(r"audio/checks/\S+\.wav", (folder / "study.yaml").read_text("utf-8")):
        tone.save(folder / check)
    return folder


def rehearsed(folder: Path, manners: Sequence[Manner], *, seed: int, effect: float) -> Outcome:
    """Rehearse a study with listeners of these manners, and compare its results with the truth."""
    qualities = rehearse_study(load_study(folder), manners, seed=seed, effect=effect)
    results = harness.score(folder, rehearsal=True).results
    verdicts = results.verdicts or ()
    caught = {verdict.listener for verdict in verdicts}
    excluded = {verdict.listener for verdict in verdicts if verdict.excluded}
    careful = set()
    found_by_manner: dict[str, list[bool]] = defaultdict(list)
    for number, manner in enumerate(manners, 1):
        if manner == "careful":
            careful.add(listener_id(number))
        else:
            found_by_manner[manner].append(listener_id(number) in caught)
    has_planted_sign = _effects(results, qualities)
    return Outcome(
        imbalance=_imbalance(harness.answers(folder, rehearsal=True)),
        effects_planted=len(has_planted_sign),
        effects_found=sum(has_planted_sign),
        found_by_manner=found_by_manner,
        careful_excluded=len(careful & excluded),
        careful_flagged=len(careful & (caught - excluded)),
    )


def _imbalance(answers: pd.DataFrame) -> int:
    """Return the widest gap between two treatments' answers in one domain of one listener."""
    trials = answers[answers["role"] == "test"].fillna({"domain": "", "other_system": ""})
    trials = trials.drop_duplicates(["listener", "test", "item", "system"])
    gaps = []
    for _, rows in trials.groupby("test"):
        pairs = zip(rows["system"], rows["other_system"], strict=True)
        treatments = np.array([" ".join(sorted(pair)) for pair in pairs])
        counts = pd.crosstab([rows["listener"], rows["domain"]], treatments).to_numpy()
        gaps.append(int(np.ptp(counts, axis=1).max()))
    return max(gaps)


def _effects(results: Results, qualities: dict[str, float]) -> list[bool]:
    """Return, for each pair of systems in each test, whether it has the planted sign."""
    return [
        bool(np.sign(contrast.difference) == np.sign(qualities[contrast.a] - qualities[contrast.b]))
        for estimates in results.scored_tests
        if estimates.section.measure.orders_systems
        for contrast in overall_contrasts(estimates)
    ]


def _row(name: str, folder: Path) -> list[str]:
    template_study(name, folder)
    honest = [rehearsed(folder, mixed_manners(30, 0), seed=s, effect=EFFECT) for s in SEEDS]
    mixed = {
        effect: [rehearsed(folder, mixed_manners(30, 6), seed=s, effect=effect) for s in SEEDS]
        for effect in (EFFECT, 0)
    }
    every = [*mixed[EFFECT], *mixed[0]]
    caught = [[f for one in every for f in one.found_by_manner[manner]] for manner in CARELESS]
    careful = 24 * len(SEEDS)
    return [
        name,
        str(max(one.imbalance for one in honest)),
        f"{sum(o.effects_found for o in honest)} of {sum(o.effects_planted for o in honest)}",
        *(f"{sum(found)} of {len(found)}" for found in caught),
        *(f"{sum(one.careful_excluded for one in runs) / careful:.1%}" for runs in mixed.values()),
        f"{sum(one.careful_flagged for one in every) / (2 * careful):.1%}",
    ]


def main() -> None:
    with TemporaryDirectory() as scratch:
        rows = [_row(name, Path(scratch, name)) for name in template_names()]
    header = [
        *("Template", "Widest imbalance", "Differences with the planted sign"),
        *(f"{manner.capitalize()} caught" for manner in CARELESS),
        *("Careful excluded", "…with equal systems", "Careful flagged"),
    ]
    method = (
        f"No person took part: all listeners here are simulated, 30 to a study, with {len(SEEDS)} "
        f"seeds. The last system is planted {EFFECT} points above the first, or level with it. "
        "For screening, 6 of the 30 are careless, and caught means excluded or flagged. Imbalance "
        "is the gap between two systems' numbers of answers in one domain of one listener. "
        f"`folders` has {FOLDER_ITEMS} items; `actor` and `stress-cues` rank no systems, so they "
        "have no difference. A careful listener answers one check trial in 200 at random, and one "
        "such slip would exclude them if `enhancement` did not allow a failed check. "
        "The simulated listeners are our own model of people, so these rates show that the rules "
        "work as meant, not how real listeners will fare."
    )
    write_section(
        "designs",
        "Balance and screening",
        "python -m benchmarks.rehearsal",
        method,
        table(header, rows),
    )


if __name__ == "__main__":
    main()
