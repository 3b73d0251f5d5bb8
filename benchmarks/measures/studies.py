"""The studies that these benchmarks measure. They stay in `build/`, so a second run is quick."""

import json
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np

from benchmarks.experiments.running import MODEL
from benchmarks.page import ROOT, SHARED
from benchmarks.processes import ESCUCHA
from harness.core.digests import digest, file_digest
from synth import prosody
from synth.audio import Audio
from synth.methods import METHODS
from synth.phones import SILENCE
from synth.pipeline import Settings, render
from synth.prosody import Recording
from synth.target import Phone, Target
from synth.voice.builder import build_voice
from synth.voice.library import ensure_voice, load_voice
from synth.voice.named.catalogue import DEFAULT_VOICE
from synth.voice.named.supply import named_corpus
from synth.voice.recordings import labelled_speech

BUILD = ROOT / "build" / "measures"
CODECS = SHARED / "data" / "listening" / "codec-mushra"
NATURAL = "natural"
SENTENCES = 12
_WORDS = range(6, 13)
_SHORTEST_PAUSE_MS, _MARGIN_MS = 1, 100


def write_study(folder: Path, **keys: object) -> Path:
    """JSON is YAML."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "study.yaml").write_text(json.dumps(keys, indent=1), "utf-8")
    return folder


def measured(study: Path) -> Path:
    subprocess.run(
        [ESCUCHA, "measure", study, "--jobs", "2"], check=True, stdout=subprocess.DEVNULL
    )
    return study


def against(reference: str, *names: str) -> list[dict[str, str]]:
    return [{"id": name, "reference": reference} for name in names]


def codec_study() -> Path:
    """The clips of the public MUSHRA test, as they are."""
    return write_study(
        BUILD / "codecs",
        title="Seven neural codecs",
        speech_language="en",
        systems={path.name: {"folder": str(path)} for path in sorted(CODECS.glob("audio/*"))},
        audio={"level": "untouched"},
        measures=[*against("ref", "estoi", "mcd", "f0", "speaker"), {"id": "predicted_mos"}],
    )


def methods_study() -> Path:
    """Its audio is made again whenever a file of the synthesizer has changed."""
    folder = BUILD / "methods"
    stamp, current = folder / "synth.digest", _synthesizer(ROOT / "synth")
    if not stamp.is_file() or stamp.read_text("utf-8") != current:
        _say_held_out(folder)
        stamp.write_text(current, "utf-8")
    return write_study(
        folder,
        title="The methods",
        systems={name: {"folder": f"audio/{name}"} for name in (NATURAL, *METHODS)},
        tests=[{"id": "sentences", "protocol": "mos", "items": "items.tsv"}],
        measures=[
            *against(NATURAL, "mcd", "f0", "estoi", "speaker"),
            {"id": "predicted_mos"},
            {"id": "wer", "model": MODEL},
        ],
    )


def _synthesizer(package: Path) -> str:
    files = (p for p in sorted(package.rglob("*")) if p.is_file() and "__pycache__" not in p.parts)
    return digest([SENTENCES, *map(file_digest, files)])


def _say_held_out(folder: Path) -> None:
    """Every method says held-out sentences of the voice, with their recorded durations and F0."""
    voice = load_voice(DEFAULT_VOICE)
    shutil.rmtree(folder / "audio", ignore_errors=True)
    labelled = zip(
        voice.manifest.recordings, labelled_speech(ensure_voice(DEFAULT_VOICE)), strict=True
    )
    fit = {
        source.text: (source.name, recording)
        for source, recording in labelled
        if len(recording.sentences) == 1
        and len(source.text.split()) in _WORDS
        and all(word.isalpha() for word in source.text.replace(",", "").rstrip(".").split())
    }
    texts = Random(1).sample(sorted(fit), SENTENCES)
    corpus, held_out = named_corpus(DEFAULT_VOICE), folder / "voice"
    kept = tuple(clip for clip in corpus.clips if clip.text not in texts)
    build_voice(replace(corpus, clips=kept), held_out, dialect=voice.manifest.dialect)
    clips, lines = {clip.name: clip for clip in corpus.clips}, ["id\ttext"]
    for text in texts:
        name, recording = fit[text]
        item, target = name.replace("/", "-"), _as_recorded(recording, voice.prosody)
        lines.append(f"{item}\t{text}")
        sounds: dict[str, Audio] = {
            method: render(target, Settings(method=method, voice=str(held_out)))
            for method in METHODS
        }
        for system, sound in {NATURAL: clips[name].load(), **sounds}.items():
            sound.save(folder / "audio" / system / f"{item}.wav")
    (folder / "items.tsv").write_text("\n".join(lines) + "\n", "utf-8")


def _as_recorded(recording: Recording, model: prosody.Prosody) -> Target:
    planned = prosody.plan(recording.sentences[0], model).phones
    spoken = [phone for phone in planned if phone.symbol != SILENCE]
    times_s = np.arange(len(recording.f0_hz)) * recording.f0_hop_s
    phones, last_s = [Phone(SILENCE, _MARGIN_MS)], recording.starts_s[0]
    for phone, start_s, end_s in zip(spoken, recording.starts_s, recording.ends_s, strict=True):
        if (pause_ms := 1000 * (start_s - last_s)) >= _SHORTEST_PAUSE_MS:
            phones.append(Phone(SILENCE, pause_ms))
        voiced = (start_s <= times_s) & (times_s < end_s) & (recording.f0_hz > 0)
        places = 100 * (times_s[voiced] - start_s) / (end_s - start_s)
        f0 = tuple(zip(places.tolist(), recording.f0_hz[voiced].tolist(), strict=True))
        phones.append(replace(phone, duration_ms=max(1000 * (end_s - start_s), 1), f0=f0))
        last_s = end_s
    return Target((*phones, Phone(SILENCE, _MARGIN_MS)))
