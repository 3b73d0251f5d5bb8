"""Stress as a recogniser hears it, in natural speech and ours: `python -m benchmarks.stress`."""

import gzip
import tempfile
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from scipy.stats import binomtest

from benchmarks.judges import build_daniel_dona
from benchmarks.page import ROOT, SHARED, table, write_page
from harness.listeners.recognisers.base import RATE
from harness.listeners.recognisers.cache import load_recogniser
from synth import speak
from synth.audio import Audio
from synth.text import analyse
from synth.voice.library import load_voice
from synth.voice.recordings import labelled_speech

MODEL = "openai/whisper-small"
_MARGIN_S = 0.05
_METHOD = f"""\
The listener is a speech recogniser, `{MODEL}`, which picks each word out of the words that
differ from it only in stress. No person listened. Intervals are Wilson's 95%.

The natural words are the last of a recording of `allison` or `daniel-dona`, cut at their labels,
one take for each speaker. Their rivals are the forms of Apertium's Spanish dictionary that
differ only in an accent. People mostly say the commonest word of such a set, which the
recogniser also expects. The built-in sets ask for the rare ones just as often, so their ceiling
is lower than this one."""

Trial = tuple[str, list[str], Audio]


def main() -> None:
    listener, twins = load_recogniser(MODEL), _twins()
    with tempfile.TemporaryDirectory() as scratch:
        voices = ("allison", build_daniel_dona(Path(scratch, "voice")))
        natural = [trial for voice in voices for trial in _last_words(voice, twins)]
    items = pd.read_csv(ROOT / "harness/protocols/items/es/stress.tsv", sep="\t")
    sets = [list(words) for _, words in items[items["role"] == "test"].groupby("set")["text"]]
    groups = {
        "Natural words": natural,
        "The same words by `td-psola`": [(word, its, speak(word)) for word, its, _ in natural],
        "The built-in sets by `td-psola`": [(w, its, speak(w)) for its in sets for w in its],
    }
    rows = []
    for name, trials in groups.items():
        right = 0
        for word, rivals, audio in trials:
            evidence = listener.evidence(audio.resampled(RATE).samples, rivals, "es")
            right += rivals[evidence.index(max(evidence))] == word
        low, high = binomtest(right, len(trials)).proportion_ci(method="wilson")
        rows.append([name, f"{right / len(trials):.0%}", f"{low:.0%} to {high:.0%}", len(trials)])
    results = table(["Heard", "Right", "Interval", "Words"], rows)
    write_page("stress", "Stress", "python -m benchmarks.stress", results, _METHOD)


def _twins() -> dict[str, set[str]]:
    """Dictionary forms, by their spelling without accents."""
    twins = defaultdict(set)
    with gzip.open(SHARED / "data/morphology/spa/gold.tsv.gz", "rt", encoding="utf-8") as gold:
        for form in (form for line in gold for form in line.split("\t")[2].split()):
            twins[_bare(form)].add(form)
    return twins


def _bare(word: str) -> str:
    return unicodedata.normalize("NFD", word).replace("\N{COMBINING ACUTE ACCENT}", "")


def _last_words(name: str, twins: dict[str, set[str]]) -> Iterator[Trial]:
    voice, seen = load_voice(name), set()
    for source, said in zip(voice.manifest.recordings, labelled_speech(voice.folder), strict=True):
        word = said.sentences[-1].words[-1]
        forms = twins.get(_bare(word.spelling), set())
        if len(forms) < 2 or word.spelling not in forms - seen:
            continue
        by_stress = {analyse(form)[0].words[0].stress: form for form in sorted(forms)}
        if len(rivals := list((by_stress | {word.stress: word.spelling}).values())) > 1:
            seen.add(word.spelling)
            times_s = said.starts_s[-len(word.phones)], said.ends_s[-1] + _MARGIN_S
            start, end = (source.start + round(time * voice.speech.rate) for time in times_s)
            yield word.spelling, rivals, Audio(voice.speech.samples[start:end], voice.speech.rate)


if __name__ == "__main__":
    main()
