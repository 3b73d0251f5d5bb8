"""`plan --study` against rehearsals of `hoyos`: `python -m benchmarks.scoring.study_power`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import harness
from benchmarks.page import table, write_section
from benchmarks.rehearsal import template_study
from harness.core.trial import Trial
from harness.design.schedule import Scheduler
from harness.listeners.simulated import SimulatedListener, planted_qualities
from harness.protocols import marks
from harness.statistics.differences import compare_systems
from harness.statistics.means import ALPHA, Estimate
from harness.statistics.sample import Sample
from harness.stimuli.catalogue import estimate_stimuli
from harness.stimuli.specs import list_specs
from harness.study.model import Study

LISTENERS = 50
RUNS = 400
WHOLE_REHEARSALS = 50
EFFECTS = {"consonants": (0.2, 0.3), "stress": (0.5, 0.8), "naturalness": (0.2, 0.3)}
"""For each test, planted effects at which the power is neither very low nor very high."""
_USUAL_EFFECT = 0.5


@dataclass(frozen=True)
class QuickRehearsal:
    """One test's real trials, which a rehearsal's listeners answer with no store and no report."""

    study: Study
    test: str
    sittings: Sequence[Sequence[Trial]]
    """Each listener's scored trials."""

    @classmethod
    def of(cls, study: Study, test: str, listeners: int) -> "QuickRehearsal":
        """Give the study's blocks to so many listeners in turn."""
        scheduler = Scheduler(study, estimate_stimuli(study, list_specs(study))[0])
        sittings = []
        for number in range(listeners):
            trials = scheduler.trials(number + 1, number % scheduler.blocks.count)
            sittings.append([t for t in trials if t.test == test and t.role == "test"])
        return cls(study=study, test=test, sittings=sittings)

    def run(self, effect: float, seed: int) -> tuple[float, Estimate]:
        """Return the mean score, and the second system less the first, in the report's unit."""
        qualities = planted_qualities(self.study, effect)
        systems = list(self.study.systems)
        rows = []
        for number, trials in enumerate(self.sittings):
            listener = SimulatedListener(f"{seed}:{number}", seed, "careful", qualities, {})
            for trial in trials:
                [mark] = marks(trial, listener.respond(trial, trial.question))
                rows.append(
                    (mark.score, systems.index(mark.system), number, trial.set or trial.item)
                )
        answers = pd.DataFrame(rows, columns=["score", "system", "listener", "item"])
        measure = self.study.test(self.test).measure
        sample = Sample(
            score=answers["score"].to_numpy(float),
            out_of=np.ones(len(answers)),
            system=1 - answers["system"].to_numpy(),
            listener=answers["listener"].to_numpy(),
            item=pd.factorize(answers["item"])[0],
            step=0 if measure.is_share else 1,
        )
        difference = compare_systems(sample, main=True).differences[0, 1]
        return float(sample.score.mean()) * measure.factor, difference.scaled(measure.factor)

    def against_plan(self, effect: float, runs: int) -> tuple[float, float, float]:
        """Return the mean difference of many runs, the power planned for it, and that found."""
        means, differences = zip(*(self.run(effect, seed) for seed in range(runs)), strict=True)
        difference = float(np.mean([estimate.value for estimate in differences]))
        is_share = self.study.test(self.test).measure.is_share
        planned = harness.plan(
            difference,
            listeners=len(self.sittings),
            study=self.study,
            test=self.test,
            percent_right=float(np.mean(means)) if is_share else None,
        )
        power = float(np.mean([estimate.p < ALPHA for estimate in differences]))
        return difference, planned["power"], power


def _against_whole_rehearsals(study: Study) -> str:
    """Tabulate the stress test alone, by whole rehearsals that are scored and by quick ones."""
    alone = replace(study, tests=(study.test("stress"),))
    contrasts = []
    for seed in range(WHOLE_REHEARSALS):
        harness.rehearse(alone, LISTENERS, _USUAL_EFFECT, seed)
        contrasts.append(harness.score(alone, rehearsal=True).contrasts.query("domain == 'all'"))
    whole = pd.concat(contrasts)
    whole["value"] = -whole["difference"]
    rehearsal = QuickRehearsal.of(alone, "stress", LISTENERS)
    quick = pd.DataFrame(vars(rehearsal.run(_USUAL_EFFECT, seed)[1]) for seed in range(RUNS))
    rows = []
    for name, runs in ("Whole", whole), ("Quick", quick):
        columns = runs["value"], runs["se"], 100 * (runs["p"] < ALPHA)
        rows.append([name, len(runs), *(f"{c.mean():.2f} ± {c.sem():.2f}" for c in columns)])
    return table(["Rehearsals", "Runs", "Difference", "Its standard error", "Power, %"], rows)


def main() -> None:
    with TemporaryDirectory() as scratch:
        study = harness.load_study(template_study("hoyos", Path(scratch)))
        quick = [QuickRehearsal.of(study, test, LISTENERS) for test in EFFECTS]
        rows = []
        for rehearsal in quick:
            for effect in EFFECTS[rehearsal.test]:
                difference, planned, found = rehearsal.against_plan(effect, RUNS)
                powers = f"{planned:.1%}", f"{found:.1%}", f"{100 * (planned - found):+.1f}"
                rows.append([rehearsal.test, effect, f"{difference:.2f}", *powers])
        check = _against_whole_rehearsals(study)
    write_section(
        "designs",
        "Planned and rehearsed power of a study",
        "python -m benchmarks.scoring.study_power",
        table(["Test", "Planted effect", "Difference", "Planned", "Rehearsed", "Gap"], rows),
        f"The study is the template `hoyos`, with {LISTENERS} simulated listeners. No person "
        f"listened. The rehearsed power is the share of {RUNS} runs in which the overall "
        "difference is significant. `plan --study` was given the mean difference of those runs, "
        "and for the word tests their mean percent right. The target is a gap of at most 8 "
        "points. The rehearsed figure has a standard error of up to "
        f"{50 / RUNS**0.5:.1f} points.",
        "`plan` assumes the same variances as a rehearsal. So this checks its formula and its "
        "count of who hears what, and says nothing of how real listeners and items vary.",
        "A run has the rehearsal's listeners answer the study's real trials, and fits the report's "
        "model to the totals. It leaves out the store, the screening and the report. As a check, "
        f"here is the stress test at an effect of {_USUAL_EFFECT}, both ways. Each figure is a "
        "mean over the runs, with its standard error.",
        check,
    )


if __name__ == "__main__":
    main()
