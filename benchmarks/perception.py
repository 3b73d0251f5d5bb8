"""Boundaries, d′, shares, thresholds and reaction times: `python -m benchmarks.perception`."""

import json
import resource
import subprocess
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import harness
from benchmarks import perception_truths as truths
from benchmarks.page import SHARED, table, write_section
from benchmarks.processes import ESCUCHA
from benchmarks.reaction_times import errors_ms
from benchmarks.scoring.calibration import covers
from harness.statistics.detection import sensitivity
from harness.statistics.means import mean_rating, mean_share
from harness.statistics.sample import Sample
from harness.statistics.thresholds import pseudo_values
from synth.arrays import Floats

STUDIES = 1000
CURVES = 300
TRACKS = 2000
PRESSES = 60
_Study = Callable[[np.random.Generator, int, int], bool]
"""Simulates so many listeners and items, and returns whether the interval holds the truth."""


def _sample(answers: pd.DataFrame) -> Sample:
    return Sample(
        score=answers["score"].to_numpy(float),
        out_of=np.ones(len(answers)),
        system=np.zeros(len(answers), int),
        listener=answers["listener"].to_numpy(),
        item=answers["item"].to_numpy(),
    )


def _boundary_is_covered(random: np.random.Generator, listeners: int, items: int) -> bool:
    answers = truths.identification(random, listeners, items).assign(source="simulated")
    scored = harness.score(answers, along="step", toward="p", screening=False)
    [curve] = scored["curves"]
    return curve["ci_low"] is not None and curve["ci_low"] <= truths.BOUNDARY <= curve["ci_high"]


def _d_prime_is_covered(random: np.random.Generator, listeners: int, items: int) -> bool:
    answers, truth = truths.same_or_different(random, listeners, items)
    estimated = sensitivity(_sample(answers), answers["different"].to_numpy(bool))
    return estimated is not None and covers(estimated.d_prime, truth)


def _share_is_covered(random: np.random.Generator, listeners: int, items: int) -> bool:
    answers, percent = truths.ticks(random, listeners, items)
    return covers(mean_share(_sample(answers)).scaled(100), percent)


def _threshold_is_covered(random: np.random.Generator, listeners: int, items: int) -> bool:
    trials = truths.tracks(random, listeners, spread_db=1, items_db=1)
    threshold = mean_rating(_sample(trials.assign(score=_pseudo_values(trials))))
    return covers(threshold, truths.THRESHOLD)


def _pseudo_values(trials: pd.DataFrame) -> Floats:
    return pseudo_values(
        snr_db=trials["snr_db"].to_numpy(),
        right=trials["score"].to_numpy(),
        words=trials["score_max"].to_numpy(),
        track=trials["listener"].to_numpy(),
    )


def coverage(study: _Study, listeners: int, items: int, studies: int) -> str:
    """Write the percentage of simulated studies whose interval holds the truth."""
    random = np.random.default_rng(listeners + items)
    is_covered = [study(random, listeners, items) for _ in range(studies)]
    return f"{np.mean(is_covered):.1%}"


def _against_lme4() -> str:
    folder = SHARED / "data" / "listening" / "vot-identification"
    options = ["--along", "vot", "--toward", "p", "--column", "system=group", "--json"]
    command = [ESCUCHA, "score", folder / "answers.csv.gz", *options]
    done = subprocess.run(command, capture_output=True, check=True)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    groups = json.loads((folder / "expected.json").read_text("utf-8"))["groups"]
    rows = []
    for curve in json.loads(done.stdout)["curves"]:
        peer = groups[curve["system"]]
        width = (curve["ci_high"] - curve["ci_low"]) / (2 * 1.96 * peer["boundary_se"])
        boundaries = f"{curve['boundary']:.2f}", f"{peer['boundary_ms']:.2f}"
        slopes = f"{curve['slope']:.3f}", f"{peer['slope_logit_per_ms']:.3f}"
        rows.append([curve["system"], *boundaries, f"{width:.2f}", *slopes])
    header = ["Group", "Boundary, ms", "lme4's", "Interval's width over lme4's", "Slope", "lme4's"]
    return (
        "## Against lme4\n\nPeople's answers in another researcher's experiment on voice onset "
        "time (`vot-identification` in the reference data, which gives its credit). lme4's model "
        "ignores the three items, and ours does not. The targets are 1 ms, 0.7 to 2.5 times, and "
        "20 s. The "
        f"whole command took {used.ru_utime + used.ru_stime:.1f} s of processor time.\n\n"
        + table(header, rows)
    )


def _contrasts_against_lme4() -> str:
    """Run the report's own `analysis.R`, and tabulate its differences beside the report's."""
    answers = SHARED / "data" / "listening" / "vot-identification" / "answers.csv.gz"
    columns = {"system": "group", "reaction_ms": "rt_ms"}
    scored = harness.score(answers, along="vot", toward="p", columns=columns)
    with TemporaryDirectory() as folder:
        scored.write(folder)
        subprocess.run(["Rscript", "analysis.R"], cwd=folder, capture_output=True, check=True)
        in_r = pd.read_csv(Path(folder, "analysis_differences.csv"))
    # Each pair is listed both ways round, since R may have them in another order.
    turned = in_r.assign(a=in_r["b"], b=in_r["a"], difference=-in_r["difference"])
    peer = {(r["model"], r["a"], r["b"]): r for r in pd.concat([in_r, turned]).to_dict("records")}
    times = {(c["a"], c["b"]): c for c in scored["reaction_time_contrasts"]}
    rows = []
    for contrast in scored["curve_contrasts"]:
        a, b = contrast["a"], contrast["b"]
        log_time = times[a, b]["log_difference"]
        boundary_in_r, time_in_r = peer["boundary", a, b], peer["log_reaction_time", a, b]
        boundaries = f"{contrast['difference']:.2f}", f"{boundary_in_r['difference']:.2f}"
        log_times = f"{log_time:.4f}", f"{time_in_r['difference']:.4f}"
        gap = abs(log_time - time_in_r["difference"]) / time_in_r["se"]
        errors = f"{times[a, b]['log_se']:.4f}", f"{time_in_r['se']:.4f}"
        rows.append([f"{a} less {b}", *boundaries, *log_times, *errors, f"{gap:.2f}"])
    header = ["Groups", "Boundary, ms", "lme4's", "Log reaction time", "lme4's"]
    header += ["Its standard error", "lme4's", "Gap in lme4's errors"]
    return (
        "The differences between those groups, beside lme4's from the report's own `analysis.R`. "
        "Both analyse the same reaction times, after the report's trimming. The targets are 1 ms "
        "for boundaries, and one standard error for log reaction time.\n\n" + table(header, rows)
    )


def main() -> None:
    real = _against_lme4()
    designs: list[tuple[str, _Study, int, list[tuple[int, int]]]] = [
        ("Boundary", _boundary_is_covered, CURVES, [(8, 1), (24, 1), (24, 6)]),
        ("d′", _d_prime_is_covered, STUDIES, [(8, 12), (24, 24)]),
        ("Share of a fault", _share_is_covered, STUDIES, [(8, 12), (24, 24)]),
        ("Threshold", _threshold_is_covered, STUDIES // 2, [(8, 20), (24, 20)]),
    ]
    covered = [
        [name, *size, studies, coverage(study, *size, studies)]
        for name, study, studies, sizes in designs
        for size in sizes
    ]
    random = np.random.default_rng(1)
    alone = np.array([_pseudo_values(truths.tracks(random, 1)).mean() for _ in range(TRACKS)])
    errors = np.array(errors_ms(PRESSES))
    write_section(
        "statistics",
        "Perception experiments and thresholds",
        "python -m benchmarks.perception",
        real,
        _contrasts_against_lme4(),
        "## Coverage\n\nSimulated listeners and items, which both vary "
        "(`benchmarks/perception_truths.py`). The target is 92 to 98%.",
        table(["Interval of", "Listeners", "Items", "Studies", "Holds the truth"], covered),
        f"## One track\n\nOver {TRACKS:,} simulated tracks of 20 sentences of five words, each "
        "fitted alone, for a listener with a slope of 15% a decibel who starts 6 dB above the "
        "threshold: "
        f"the bias is **{alone.mean() - truths.THRESHOLD:+.2f} dB** (target: under 0.5) and the "
        f"standard deviation **{alone.std():.2f} dB** (under 1.2).",
        f"## Reaction times\n\nOf {PRESSES} scripted key presses in headless Chromium, "
        f"**{np.mean(abs(errors) <= 20):.0%}** were stored within 20 ms of the truth (target: "
        f"95%). The median error was {np.median(errors):+.0f} ms, and the largest "
        f"{abs(errors).max():.0f}. The truth runs from the sound's start, by Chromium's "
        "`getOutputTimestamp`, which the page does not use, to the time "
        "stamp of the press. There is no sound card or keyboard in it: see "
        "[what they add](../docs/reference/perception.md#reaction-times).",
    )


if __name__ == "__main__":
    main()
