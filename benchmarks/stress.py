"""Stress as a recogniser hears it, in natural speech and ours: `python -m benchmarks.stress`."""

import gzip
import tempfile
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from benchmarks.judges import build_daniel_dona
from benchmarks.page import ROOT, SHARED, table, write_section
from harness.listeners.recognisers.base import RATE
from harness.listeners.recognisers.cache import load_recogniser
from synth import speak
from synth.arrays import Floats
from synth.audio import Audio
from synth.text import analyse
from synth.voice.library import load_voice
from synth.voice.recordings import labelled_speech

MODEL = "openai/whisper-small"
_MARGIN_S = 0.05
_SPANISH = SHARED / "data/morphology/spa"
_INTRODUCTION = """\
The machine listener cannot judge stress in lone words, since it favours some spellings whatever it
hears. So these scores say little of our words, which are [measured with
Praat](synthesizer.md#test-words)."""
_METHOD = f"""\
The listener is a speech recogniser, `{MODEL}`, which picks each word out of the words that
differ from it only in stress. No person listened. Each cell gives the percent right, Wilson's 95%
interval and the number of words. Which word of a set is commonest comes from wordfreq's counts in
the reference data.

The natural words are the last of a recording of `allison` or `daniel-dona`, cut at their labels,
one take for each speaker. Their rivals are the forms of Apertium's Spanish dictionary that
differ only in an accent. People mostly say the commonest word of such a set, which the
recogniser also expects, so its high score on natural words is no ceiling for the built-in sets.
Those ask for the rare words just as often, and guessing gets 12 of their 32 words right.

The last row takes off each option's mean score over the spoken words of its set. That leaves only
how the score moves with the sound. It shows whether the words differ in the right direction, and
is no test that a listener could take, since it uses the whole set at once."""


class StressTrial(NamedTuple):
    """A spoken word, and the options that differ from it only in stress, itself included."""

    word: str
    options: list[str]
    audio: Audio


def main() -> None:
    forms = _forms_by_unaccented_spelling()
    with tempfile.TemporaryDirectory() as scratch:
        voices = ("allison", build_daniel_dona(Path(scratch, "voice")))
        natural = [trial for voice in voices for trial in _natural_trials(voice, forms)]
    resynthesized = [trial._replace(audio=speak(trial.word)) for trial in natural]
    built_in = list(_built_in_trials())
    listener = load_recogniser(MODEL)
    counts = pd.read_csv(_SPANISH / "counts.tsv.gz", sep="\t", index_col="form")["count"].to_dict()

    def evidence(trials: list[StressTrial]) -> list[Floats]:
        return [
            np.array(listener.evidence(trial.audio.resampled(RATE).samples, trial.options, "es"))
            for trial in trials
        ]

    built_in_evidence = evidence(built_in)
    unbiased_evidence = _without_option_bias(built_in, built_in_evidence)
    rows = [
        ["Natural words", *_scores(natural, evidence(natural), counts)],
        ["The same words by `td-psola`", *_scores(resynthesized, evidence(resynthesized), counts)],
        ["The built-in sets by `td-psola`", *_scores(built_in, built_in_evidence, counts)],
        ["Those, with the bias taken off", *_scores(built_in, unbiased_evidence, counts)],
    ]
    scores = table(["Heard", "All words", "The commonest of a set", "The rarer words"], rows)
    title = "Stress and the machine listener"
    write_section(
        "machine-listener", title, "python -m benchmarks.stress", _INTRODUCTION, scores, _METHOD
    )


def _without_option_bias(trials: list[StressTrial], evidence: list[Floats]) -> list[Floats]:
    """Subtract from each option's evidence its mean over all the spoken words of its set."""
    by_set = defaultdict(list)
    for trial, scores in zip(trials, evidence, strict=True):
        by_set[tuple(trial.options)].append(scores)
    return [
        scores - np.mean(by_set[tuple(trial.options)], axis=0)
        for trial, scores in zip(trials, evidence, strict=True)
    ]


def _scores(trials: list[StressTrial], evidence: list[Floats], counts: dict[str, int]) -> list[str]:
    """Score all the trials, those whose word is the commonest of its set, and the others."""
    commonest, rarer = [], []
    for (word, options, _), scores in zip(trials, evidence, strict=True):
        is_right = options[scores.argmax()] == word
        if word == max(options, key=lambda option: counts.get(option, 0)):
            commonest.append(is_right)
        else:
            rarer.append(is_right)
    return [_score(commonest + rarer), _score(commonest), _score(rarer)]


def _score(answers: list[bool]) -> str:
    """Format the share of right answers, with its interval and their number."""
    if not answers:
        return ""
    low, high = binomtest(sum(answers), len(answers)).proportion_ci(method="wilson")
    return f"{sum(answers) / len(answers):.0%} ({low:.0%} to {high:.0%}) of {len(answers)}"


def _built_in_trials() -> Iterator[StressTrial]:
    """Synthesize each scored word of the built-in stress test."""
    items = pd.read_csv(ROOT / "harness/protocols/items/es/stress.tsv", sep="\t")
    for _, words in items[items["role"] == "test"].groupby("set")["text"]:
        for word in words:
            yield StressTrial(word=word, options=list(words), audio=speak(word))


def _forms_by_unaccented_spelling() -> dict[str, set[str]]:
    """Group the dictionary's word forms by their spelling without accents."""
    forms = defaultdict(set)
    with gzip.open(_SPANISH / "gold.tsv.gz", "rt", encoding="utf-8") as dictionary:
        for line in dictionary:
            for form in line.split("\t")[2].split():
                forms[_unaccented(form)].add(form)
    return forms


def _unaccented(word: str) -> str:
    """Remove a word's acute accents."""
    return unicodedata.normalize("NFD", word).replace("\N{COMBINING ACUTE ACCENT}", "")


def _natural_trials(voice_name: str, forms: dict[str, set[str]]) -> Iterator[StressTrial]:
    """Cut from a voice's recordings each last word that has a rival in stress, once."""
    voice = load_voice(voice_name)
    rate = voice.speech.rate
    used = set()
    recordings = labelled_speech(voice.folder)
    for source, recording in zip(voice.manifest.recordings, recordings, strict=True):
        word = recording.sentences[-1].words[-1]
        spellings = forms.get(_unaccented(word.spelling), set())
        if len(spellings) < 2 or word.spelling not in spellings - used:
            continue
        by_stress = {analyse(form)[0].words[0].stress: form for form in sorted(spellings)}
        by_stress[word.stress] = word.spelling
        if len(by_stress) < 2:
            continue
        used.add(word.spelling)
        start = source.start + round(recording.starts_s[-len(word.phones)] * rate)
        end = source.start + round((recording.ends_s[-1] + _MARGIN_S) * rate)
        audio = Audio(voice.speech.samples[start:end], rate)
        yield StressTrial(word=word.spelling, options=list(by_stress.values()), audio=audio)


if __name__ == "__main__":
    main()
