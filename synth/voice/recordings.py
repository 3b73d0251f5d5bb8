"""A voice's recordings as labelled speech, from which prosody is learnt and measured."""

from pathlib import Path

import numpy as np

from synth.prosody import Recording
from synth.text import analyse
from synth.voice.labels import Labels
from synth.voice.manifest import Manifest, read_manifest
from synth.voice.phone_set import SYMBOLS


def labelled_speech(folder: Path, manifest: Manifest | None = None) -> list[Recording]:
    """One for each of `manifest.recordings`. The text is analysed afresh."""
    manifest = manifest or read_manifest(folder)
    halves, f0_hz = np.load(folder / "halves.npy"), np.load(folder / "f0.npy")
    by_recording = np.split(halves, np.flatnonzero(np.diff(halves["recording"])) + 1)
    tracks = np.split(f0_hz, np.cumsum([source.f0_frames for source in manifest.recordings])[:-1])
    recordings = []
    for source, own, track in zip(manifest.recordings, by_recording, tracks, strict=True):
        edges = np.append(own["start"][::2], own["end"][-1]) - source.start
        labels = Labels(tuple(SYMBOLS[n] for n in own["phone"][::2]), edges / manifest.rate)
        sentences = analyse(source.text, dialect=manifest.dialect, markup="plain")
        starts_s, ends_s = labels.times_of(sentences)
        recordings.append(Recording(sentences, starts_s, ends_s, track, manifest.f0_step_s))
    return recordings
