"""What the machine listener scores on noise alone, and on words that people recorded."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.experiments.running import MODEL, save_answers, take
from benchmarks.page import RESULTS, ROOT
from harness.core.tidy import MACHINE
from harness.listeners.recognisers.base import RATE
from harness.listeners.recognisers.cache import load_recogniser
from harness.stimuli.noise import speech_shaped_noise
from synth.audio import Audio
from synth.voice.named.catalogue import NAMED_VOICES
from synth.voice.named.supply import named_corpus

_WORD_S = 0.7


def take_controls(name: str, jobs: int) -> None:
    take(name, jobs, _write_noise)
    on_noise = pd.read_csv(RESULTS / name / "answers.csv", dtype=str)
    common = on_noise.iloc[0][["listener", "listener_type", "version", "role", "language"]]
    natural = pd.DataFrame(_natural_answers()).astype(str).assign(**common)
    save_answers(name, pd.concat([on_noise, natural]).fillna(""))


def _write_noise(study: Path) -> None:
    """Another stretch of noise in place of each built-in word."""
    lists = (ROOT / "harness/protocols/items/es" / f"{name}.tsv" for name in ("rhyme", "stress"))
    items = pd.concat(pd.read_csv(path, sep="\t") for path in lists)["id"]
    noise = 0.05 * speech_shaped_noise(RATE, _WORD_S * len(items)).samples
    for item, stretch in zip(items, np.array_split(noise, len(items)), strict=True):
        Audio(stretch, RATE).save(study / "noise" / f"{item}.wav")


def _natural_answers() -> Iterator[dict[str, object]]:
    """Outside a study, which would need a recording of each of the other options too."""
    listener = load_recogniser(MODEL)
    words = pd.read_csv(Path(__file__).with_name("natural-words.tsv"), sep="\t")
    clips = {
        (voice, clip.text.lower().strip(" .!¡,")): clip
        for voice in NAMED_VOICES
        for clip in named_corpus(voice).clips
    }
    for domain, word, others in words.itertuples(index=False):
        options = sorted([word, *others.split()])
        for voice in (voice for voice in NAMED_VOICES if (voice, word) in clips):
            sound = clips[voice, word].load().mono().resampled(RATE).samples
            chosen = options[np.argmax(listener.evidence(np.pad(sound, RATE // 10), options, "es"))]
            yield {
                "test": "recorded words",
                "protocol": "rhyme",
                "domain": domain,
                "system": "natural speech",
                "item": f"{word} by {voice}",
                "set": "-".join(options),
                "response": chosen,
                "expected": word,
                "score": int(chosen == word),
                "options": len(options),
                "source": MACHINE,
                "recogniser": MODEL,
            }
