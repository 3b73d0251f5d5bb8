"""Learnt prosody on held-out recordings, and questions on audio: `python -m benchmarks.prosody`."""

import subprocess
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np
import parselmouth

from benchmarks.page import SHARED, table, write_section
from synth import speak
from synth.arrays import Floats
from synth.audio import Audio, read_audio
from synth.prosody import Prosody, Recording, learn
from synth.prosody.durations import phone_durations
from synth.prosody.intonation import contours
from synth.prosody.recording import SpokenGroup, spoken_groups
from synth.voice.builder import build_voice
from synth.voice.library import ensure_voice
from synth.voice.recordings import labelled_speech
from synth.voice.transcripts import read_corpus

FOLDS = 5
RISE_ST = 2.0
_HELD_OUT = f"""\
Each voice's recordings are dealt into {FOLDS} folds, and each fold is predicted from the others.
Errors are root mean squares. F0 is compared in vowels and sonorants, at the recorded durations. The
falling line is the least-squares line over an intonation group, fitted to the same training folds.
`Built in` is the model with nothing learnt but the median F0. The labels come from our own aligner
and pitch tracker, whose errors are in every column. espeak-ng learns nothing from a speaker, so it
has no figure here."""
_ENDINGS = f"""\
The sentences are those of `everyday.tsv`, said by `allison`, and by espeak-ng as `es-419`. Praat
measures F0 on the audio. A sentence ends in a rise when the median of its last 50 ms of voicing
lies {RISE_ST:g} semitones or more above that of the 250 ms of voicing before. Every yes/no
question is planned with a rise; those that miss end in some 40 ms at a low pitch, either voicing
left in the unit of a final s, or an octave drop where a unit is shifted furthest."""


def held_out_errors(recordings: Sequence[Recording]) -> dict[str, float]:
    errors: dict[str, list[Floats]] = defaultdict(list)
    for fold in range(FOLDS):
        training = [each for n, each in enumerate(recordings) if n % FOLDS != fold]
        model = learn(training)
        seen = [group for each in training for group in spoken_groups(each, model.f0_hz)]
        unseen = [g for each in recordings[fold::FOLDS] for g in spoken_groups(each, model.f0_hz)]
        for name, predictor in (("learnt", model), ("built in", Prosody.built_in())):
            errors[f"F0 {name}"] += _contour_errors(unseen, predictor)
            errors[f"ms {name}"] += [
                phone_durations(g.group, predictor.durations)[0] - g.durations_ms for g in unseen
            ]
        line, means = _falling_line(seen), _phone_means(seen)
        errors["F0 line"] += [np.polyval(line, _progress(g)) - g.semitones for g in unseen]
        errors["ms mean"] += [[means[p] for p in g.group.phones] - g.durations_ms for g in unseen]
    return {name: float(np.sqrt(np.mean(np.concatenate(e) ** 2))) for name, e in errors.items()}


def final_movement_st(audio: Audio) -> float:
    """How far F0 rises at the end, by Praat."""
    sound = parselmouth.Sound(audio.samples.astype(np.float64), audio.rate)
    f0 = sound.to_pitch(0.005, pitch_floor=60, pitch_ceiling=500).selected_array["frequency"]
    voiced = f0[f0 > 0]
    return float(12 * np.log2(np.median(voiced[-10:]) / np.median(voiced[-60:-10])))


def rises(say: Callable[[str], Audio]) -> dict[str, str]:
    lines = (SHARED / "data/sentences/everyday.tsv").read_text(encoding="utf-8").splitlines()[1:]
    rows = [line.split("\t") for line in lines]
    risen = Counter(kind for _, kind, text in rows if final_movement_st(say(text)) >= RISE_ST)
    return {kind: f"{risen[kind]} of {n}" for kind, n in Counter(row[1] for row in rows).items()}


def _progress(group: SpokenGroup) -> Floats:
    return np.asarray(group.times_ms / group.durations_ms.sum())


def _falling_line(groups: Sequence[SpokenGroup]) -> Floats:
    times = np.concatenate([_progress(group) for group in groups])
    return np.polyfit(times, np.concatenate([group.semitones for group in groups]), 1)


def _phone_means(groups: Sequence[SpokenGroup]) -> dict[str, float]:
    lengths = defaultdict(list)
    for group in groups:
        for phone, duration in zip(group.group.phones, group.durations_ms, strict=True):
            lengths[phone].append(duration)
    overall = float(np.mean(np.concatenate([group.durations_ms for group in groups])))
    return defaultdict(lambda: overall, {p: float(np.mean(ms)) for p, ms in lengths.items()})


def _contour_errors(groups: Sequence[SpokenGroup], model: Prosody) -> list[Floats]:
    errors: list[Floats] = []
    numbers = np.cumsum([group.opens_sentence for group in groups])
    for _, numbered in groupby(zip(numbers, groups, strict=True), key=lambda pair: pair[0]):
        sentence = [group for _, group in numbered]
        durations = [spoken.durations_ms for spoken in sentence]
        planned = contours([spoken.group for spoken in sentence], durations, model.intonation)
        for spoken, points in zip(sentence, planned, strict=True):
            edges = np.concatenate([[0], np.cumsum(spoken.durations_ms)])
            positions, heights = np.array(points).T
            times = np.interp(positions, np.arange(len(edges)), edges)
            errors.append(np.interp(spoken.times_ms, times, heights) - spoken.semitones)
    return errors


def _espeak(text: str) -> Audio:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "said.wav"
        subprocess.run(["espeak-ng", "-v", "es-419", "-w", path, text], check=True)
        return read_audio(path)


def _voices() -> dict[str, list[Recording]]:
    voices = {name: labelled_speech(ensure_voice(name)) for name in ("allison", "estefania")}
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder) / "voice"
        build_voice(read_corpus(SHARED / "data/recordings/daniel-dona"), built, dialect="es-ES")
        return voices | {"daniel-dona": labelled_speech(built)}


def main() -> None:
    errors = {name: held_out_errors(recordings) for name, recordings in _voices().items()}
    f0 = [
        [name, *(f"{e[f'F0 {k}']:.2f}" for k in ("learnt", "line", "built in"))]
        for name, e in errors.items()
    ]
    ms = [
        [name, *(f"{e[f'ms {k}']:.1f}" for k in ("learnt", "mean", "built in"))]
        for name, e in errors.items()
    ]
    systems: dict[str, Callable[[str], Audio]] = {
        "td-psola": speak,
        "td-psola, melody `model`": lambda text: speak(text, melody="model"),
        "residual-lpc": lambda text: speak(text, method="residual-lpc"),
        "espeak-ng": _espeak,
    }
    endings = {name: rises(say) for name, say in systems.items()}
    write_section(
        "text",
        "Intonation and durations",
        "python -m benchmarks.prosody",
        "## On recordings left out of training",
        table(["F0 error, semitones", "Learnt", "Falling line", "Built in"], f0),
        table(["Duration error, ms", "Learnt", "Each phone's mean", "Built in"], ms),
        _HELD_OUT,
        "## Sentences that end in a rise",
        table(["System", *endings["td-psola"]], [[n, *c.values()] for n, c in endings.items()]),
        _ENDINGS,
    )


if __name__ == "__main__":
    main()
