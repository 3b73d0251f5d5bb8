"""Real listening tests against lme4: `python -m benchmarks.scoring.real_sets`."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import harness
from benchmarks.page import SHARED, table, write_section
from harness.scored import Scored
from synth.arrays import Floats

_VOCODER = r"trial_id:method_a_(?P<system>.*)_(?P<item>\d+)\.wav"


@dataclass(frozen=True)
class RealSet:
    """A public listening test in the reference data, and how to read it."""

    file: str
    credit: str
    model: str | None
    """The fullest of lme4's fits."""
    columns: dict[str, str] = field(default_factory=dict)

    def path(self, shared: Path) -> Path:
        return shared / "data/listening" / self.file

    def score(self, shared: Path, scale: tuple[float, float] | None = None) -> Scored:
        """Score the file without screening. In every set, a higher score is the better one."""
        path = self.path(shared)
        return harness.score(
            path, columns=self.columns, scale=scale, better="higher", screening=False
        )

    def expected(self, shared: Path) -> Any:
        """Read the reference counts, means and lme4 fits that lie beside the file."""
        path = self.path(shared)
        whole = json.loads(path.with_name("expected.json").read_text(encoding="utf-8"))
        return whole.get("files", {}).get(path.name, whole)


SPANISH_MOS = RealSet(
    "spanish-tts-mos/subjective_results_corrected.csv",
    "Sosa Welford, 2025",
    "lmm",
    {"system": "stimuli_service", "item": "stimuli"},
)
SETS = (
    RealSet("webmushra-tts-mushra/mushra.csv", "Vainer, 2020", "lmm_with_interactions"),
    RealSet(
        "webmushra-vocoder-lss/lss.csv",
        "yangarbiter, 2021",
        "lmm_with_interactions",
        {"system": _VOCODER, "item": _VOCODER},
    ),
    SPANISH_MOS,
    RealSet(
        "tts-noise-transcripts/IBBSS_data.csv",
        "Manzini and Black, 2018",
        "lmm",
        {"system": "synthName"},
    ),
    RealSet(
        "microprosody-preference/collected_data.txt",
        "Krug and others, 2021",
        "glmm_with_interactions",
        {"system": "mode", "score": "result"},
    ),
    RealSet("vcc2020/english_task1_quality.csv.gz", "Zhao and others, 2020", None),
    RealSet("vcc2020/japanese_task1_quality.csv.gz", "Zhao and others, 2020", None),
)
_METHOD = """\
People listened, in the public tests credited above; they are scored here without screening. Counts
are those of answers, listeners, systems and items, and each system's answers and mean. Each
difference is compared with that of the fullest model that lme4 was fitted with, in units of lme4's
standard error; the targets are at most 1, and a median ratio of standard errors from 0.8 to 1.25.

- The MUSHRA file has no listener id. The 40 listeners are inferred from the order of its rows.
- lme4's model of the transcripts is of each answer's word error rate, with the noise level as a
  fixed effect and no interactions. Ours is of the words right,
  so its sign is turned for the comparison.
- lme4's model of the preferences is logistic. Its log odds are turned into proportions by the slope
  at the two systems' mean.
- Our errors follow each pair's own scatter, where lme4 has one for all systems: hence the range.
- There is no lme4 fit of the Voice Conversion Challenge, so only counts and means are compared."""


def mismatches(ours: dict[str, Any], expected: Any) -> list[str]:
    """Name the counts and means of `score --json` that differ from the reference's."""
    [test] = ours["tests"]
    totals = {s["system"]: s for s in ours["scores"] if s["domain"] == s["listener_type"] == "all"}
    counts = {"rows": test["n"], "systems": len(totals), **test}
    wrong = [name for name, number in expected["counts"].items() if counts[name] != number]
    for system, reference in expected["per_system"].items():
        score = _in_reference_terms(totals[system])
        for name in score.keys() & reference.keys():
            if abs(score[name] - reference[name]) > 1e-6 * max(score[name], 1):
                wrong.append(f"{system} {name}")
    return wrong


def _in_reference_terms(score: dict[str, Any]) -> dict[str, Any]:
    """Add the names and units that the reference has for a test of transcription."""
    if "wer" not in score:
        return score
    return score | {
        "mean": score["wer_per_answer"] / 100,
        "pooled_wer": score["wer"] / 100,
        "hits": score["words_right"],
        "edits": score["word_edits"],
    }


def against_lme4(ours: dict[str, Any], expected: Any, model: str) -> tuple[Floats, Floats]:
    """Return each contrast's distance from lme4's, in standard errors, and the errors' ratio."""
    contrasts = {}
    for contrast in ours["contrasts"]:
        contrasts[contrast["a"], contrast["b"]] = contrast["difference"], contrast["se"]
        contrasts[contrast["b"], contrast["a"]] = -contrast["difference"], contrast["se"]
    distances, ratios = [], []
    for name, theirs in expected[model]["contrasts"].items():
        a, b = name.split(" - ")
        to_our_unit = -100 if "wer" in ours["scores"][0] else 1
        if model.startswith("glmm"):
            share = np.mean([expected["per_system"][system]["mean"] for system in (a, b)])
            to_our_unit = share * (1 - share)
        difference, se = contrasts[a, b]
        their_se = theirs["se"] * abs(to_our_unit)
        distances.append(abs(difference - to_our_unit * theirs["estimate"]) / their_se)
        ratios.append(se / their_se)
    return np.array(distances), np.array(ratios)


def _row(real: RealSet) -> list[object]:
    ours, expected = real.score(SHARED).to_dict(), real.expected(SHARED)
    row = [real.file, real.credit, ", ".join(mismatches(ours, expected)) or "equal"]
    if not real.model:
        return [*row, "", "", "", ""]
    distances, ratios = against_lme4(ours, expected, real.model)
    ratio = f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})"
    return [*row, ours["tests"][0]["variance_method"], len(ratios), f"{distances.max():.2f}", ratio]


def main() -> None:
    header = ["File", "By", "Counts and means", "Variances by", "Contrasts", "Largest distance"]
    rows = table([*header, "Ratio of errors: median (range)"], map(_row, SETS))
    command = "python -m benchmarks.scoring.real_sets"
    write_section("statistics", "Real listening tests against lme4", command, rows, _METHOD)


if __name__ == "__main__":
    main()
