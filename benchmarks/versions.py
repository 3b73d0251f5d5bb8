"""What the judges make of a new version of the audio: `python -m benchmarks.versions PEER`.

PEER is a checkout that has the previous `SYNTHESIZER_VERSION`. Its stored judgements of sentences
are compared with the present ones, so measure the present version first. Its test words are made
and heard again, so that both versions have the same machine listener.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import jiwer
import numpy as np
import pandas as pd

from benchmarks.experiments.running import MODEL
from benchmarks.page import RESULTS, table, write_section
from benchmarks.processes import ESCUCHA
from harness.listeners.recognisers.base import RATE
from harness.listeners.recognisers.cache import load_recogniser
from synth.arrays import Floats
from synth.audio import read_audio
from synth.methods import METHODS
from synth.version import SYNTHESIZER_VERSION

_CONSONANT_DOMAINS = ("plosives", "fricatives", "nasals", "liquids")
_RESAMPLES = 2000
_PREVIOUS = f"Version {SYNTHESIZER_VERSION - 1}"
_METHOD = f"""\
Each table gives the previous [version of the
audio](../docs/methods/methods.md#versions-of-the-audio), and the change from it to the present
one, whose own figures are in the linked section. No person listened. Brackets are 95% bootstrap
intervals over sentences or word sets, paired for a change. Letter errors are character errors,
and the consonants are the {", ".join(_CONSONANT_DOMAINS)} of the rhyme test. A judge's answers
may also differ a little between processors."""


def letter_errors(folder: Path) -> dict[str, Floats]:
    """Return, for each system, a row per sentence of 100 times its letter errors and its length."""
    by_system = {}
    for system, stored in _read_json(folder / "intelligibility.json").items():
        rows = []
        for clip in stored["id, errors, said, heard"]:
            _, _, said, heard = clip.split("\t")
            rows.append((100 * jiwer.cer(said, heard) * len(said), len(said)))
        by_system[system] = np.array(rows)
    return by_system


def predicted_quality(folder: Path) -> dict[str, Floats]:
    """Return, for each system, a row per sentence of its predicted score and 1."""
    return {
        system: np.array([(float(score), 1) for score in stored["scores"].split()])
        for system, stored in _read_json(folder / "naturalness.json").items()
    }


def consonant_answers() -> pd.DataFrame:
    """Return the machine listener's stored answers to our own methods' consonants, in quiet."""
    answers = pd.read_csv(RESULTS / "hoyos" / "answers.csv")
    return answers[answers["domain"].isin(_CONSONANT_DOMAINS) & answers["system"].isin(METHODS)]


def answered_again(answers: pd.DataFrame, peer: Path) -> pd.DataFrame:
    """Return the same trials, scored on the audio that another checkout makes for them."""
    listener = load_recogniser(MODEL)
    words_by_set = answers.groupby("set")["expected"].unique()
    scores = []
    with TemporaryDirectory() as study:
        shutil.copy(RESULTS / "hoyos" / "study.yaml", study)
        environment = os.environ | {"PYTHONPATH": str(peer)}
        subprocess.run([ESCUCHA, "render", study], env=environment, check=True)
        manifest = pd.read_csv(Path(study, "stimuli", "manifest.csv"))
        paths = manifest.set_index(["test", "system", "item"])["path"]
        for trial in answers.itertuples():
            audio = read_audio(Path(study, "stimuli", paths[trial.test, trial.system, trial.item]))
            options = sorted(words_by_set[trial.set])
            evidence = listener.evidence(audio.resampled(RATE).samples, options, "es")
            scores.append(int(options[np.argmax(evidence)] == trial.expected))
    return answers.assign(score=scores)


def consonants_right(answers: pd.DataFrame) -> dict[str, Floats]:
    """Return, for each system, a row per word set of 100 times its right answers and its size."""
    return {
        str(system): rows.groupby("set")["score"].agg(["sum", "size"]).to_numpy() * [100, 1]
        for system, rows in answers.groupby("system")
    }


def _read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def _ratio(counts: Floats) -> Floats:
    """Divide the sum of the numerators by that of the denominators, over the last but one axis."""
    totals = counts.sum(axis=-2)
    return np.asarray(totals[..., 0] / totals[..., 1])


def _comparison(
    title: str, previous: dict[str, Floats], present: dict[str, Floats], decimals: int
) -> str:
    """Make a table of each system's previous figure and its change, with bootstrap intervals."""

    def cell(value: Floats, resampled: Floats, sign: str) -> str:
        low, high = np.percentile(resampled, [2.5, 97.5])
        style = f"{sign}z.{decimals}f"
        return f"{value:{style}} ({low:{style}} to {high:{style}})"

    rows = []
    for system, before in previous.items():
        if system == "espeak-ng":
            continue
        after = present[system]
        draws = np.random.default_rng(0).integers(len(before), size=(_RESAMPLES, len(before)))
        resampled_before = _ratio(before[draws])
        resampled_change = _ratio(after[draws]) - resampled_before
        change = _ratio(after) - _ratio(before)
        cells = [cell(_ratio(before), resampled_before, ""), cell(change, resampled_change, "+")]
        rows.append([system, *cells])
    return table([title, _PREVIOUS, "Change"], rows)


def main(peer: Path) -> None:
    previous = peer / "results"
    answers = consonant_answers()
    write_section(
        "synthesizer",
        "The last change to the audio",
        "python -m benchmarks.versions PEER",
        _METHOD,
        _comparison(
            "[Letter errors](synthesizer.md#word-error-rate), %",
            letter_errors(previous),
            letter_errors(RESULTS),
            decimals=1,
        ),
        _comparison(
            "[Predicted quality](synthesizer.md#predicted-naturalness)",
            predicted_quality(previous),
            predicted_quality(RESULTS),
            decimals=2,
        ),
        _comparison(
            "[Consonants right in quiet](machine-listener.md#hoyoss-table-in-quiet), %",
            consonants_right(answered_again(answers, peer)),
            consonants_right(answers),
            decimals=1,
        ),
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
