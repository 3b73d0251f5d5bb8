"""What to watch while tuning the voice: `python -m benchmarks.voice [OPTION=VALUE...]`.

With options of `say`, it prints one row for them and leaves the results alone. The sentences and
words beside this file are for tuning, and those of the other benchmarks for reporting.
"""

import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.page import table, write_section
from harness.listeners.recognisers.base import RATE
from harness.listeners.recognisers.cache import load_recogniser
from harness.listeners.recognisers.whisper import Whisper
from synth import speak
from synth.arrays import Floats
from synth.phones import SILENCE
from synth.pipeline import utter_text
from synth.settings import configure
from synth.voice.library import load_voice
from synth.voice.phone_set import NUMBERS

MODEL = "openai/whisper-base"
ROWS: dict[str, dict[str, Any]] = {
    "allison": {},
    "allison, clarity_weight 0": {"clarity_weight": 0},
    "allison, inventory diphone": {"inventory": "diphone"},
    "estefania": {"voice": "estefania"},
}
_MOST_SURPRISE = 20.0
_HEADER = ["Voice", "Surprise", "Consonants and vowels", "Words a minute"]
_HEADER += ["Joins a second", "Spectral jump, dB", "F0 jump, semitones"]
_METHOD = f"""\
These are the figures that the voice was tuned on, so they flatter it: the fair ones are in
[word error rate](synthesizer.md#word-error-rate) and [Hoyos's
table](machine-listener.md#hoyoss-table-in-quiet). The listener is a speech recogniser, `{MODEL}`.
No person listened.

Surprise is minus the log probability that it gives the right text of a sentence, capped at
{_MOST_SURPRISE:g}, and averaged over `benchmarks/voice/sentences.tsv`. It moves long before a word
error does. The percentages are of the words in `benchmarks/voice/words.tsv` that it picks out of
their sets. A language model wrote both lists. The sets that differ in stress are left out, since
[the recogniser cannot judge them](machine-listener.md#stress-and-the-machine-listener), and the
prosody of lone words is not tuned.

Joins are those inside speech. A jump is the median step between the two recordings at a join,
before a method smooths it and imposes the F0; that of F0 is at voiced joins."""


def measure(listener: Whisper, options: dict[str, Any]) -> list[str]:
    sentences, words = (
        pd.read_csv(Path(__file__).with_name(f"{name}.tsv"), sep="\t")
        for name in ("sentences", "words")
    )
    words = words[~words["domain"].str.startswith("stress")]

    def said(text: str) -> Floats:
        return speak(text, **options).resampled(RATE).samples

    def surprise(text: str, sound: Floats) -> float:
        [likelihood] = listener.log_probabilities(listener.encoded(sound), [text], "es")
        return min(-likelihood, _MOST_SURPRISE)

    def is_right(word: str, its_set: str) -> bool:
        rivals = words["text"][words["set"] == its_set].tolist()
        return rivals[np.argmax(listener.evidence(said(word), rivals, "es"))] == word

    sounds = list(map(said, sentences["text"]))
    with ThreadPoolExecutor(2) as pool:
        surprises = list(pool.map(surprise, sentences["text"], sounds))
        right = np.array(list(pool.map(is_right, words["text"], words["set"])))
    seconds = sum(map(len, sounds)) / RATE
    spectral, f0 = np.hstack(list(_jumps(sentences["text"], options)))
    return [
        f"{np.mean(surprises):.2f}",
        f"{right.mean():.1%}",
        f"{60 * sentences['text'].str.split().str.len().sum() / seconds:.0f}",
        f"{len(spectral) / seconds:.1f}",
        f"{np.median(spectral):.1f}",
        f"{np.nanmedian(f0):.1f}",
    ]


def _jumps(texts: Sequence[str], options: dict[str, Any]) -> Iterator[Floats]:
    """For each sentence, a row of steps in spectrum and one in F0, with a column for each join."""
    settings, _ = configure(options)
    halves = load_voice(settings.voice).halves
    for text in texts:
        for utterance in utter_text(text, settings):
            chosen = halves[np.searchsorted(halves["end"], utterance.units.ends)]
            before, after = chosen[:-1], chosen[1:]
            spoken = (before["phone"] != NUMBERS[SILENCE]) & (after["phone"] != NUMBERS[SILENCE])
            joined = spoken & (before["end"] != after["start"])
            steps = (before["tail"] - after["head"])[joined]
            voiced = np.minimum(before["voicing"], after["voicing"])[joined] > 0.9
            f0 = np.where(voiced, np.abs(steps[:, -1]), np.nan)
            yield np.array([np.linalg.norm(steps[:, 1:-1], axis=1), f0])


def main(arguments: list[str]) -> None:
    listener = load_recogniser(MODEL)
    assert isinstance(listener, Whisper)
    if arguments:
        options = dict(argument.split("=") for argument in arguments)
        print(table(_HEADER, [[" ".join(arguments), *measure(listener, options)]]))
        return
    rows = [[name, *measure(listener, options)] for name, options in ROWS.items()]
    command = "python -m benchmarks.voice"
    write_section("synthesizer", "Tuning the voice", command, table(_HEADER, rows), _METHOD)


if __name__ == "__main__":
    main(sys.argv[1:])
