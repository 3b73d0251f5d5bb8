"""An artificial speaker, whose phone boundaries and F0 are known exactly."""

from pathlib import Path

import numpy as np

from synth.audio import Audio
from synth.phones import PHONES
from synth.text import analyse

RATE = 16000
F0_HZ = 125
MARGIN_S = 0.2
_TUNING = Path(__file__).parents[3] / "benchmarks" / "voice" / "sentences.tsv"
TEXTS = [line.split("\t")[2] for line in _TUNING.read_text(encoding="utf-8").splitlines()[61:101]]


def _sound(symbol, start, length, random):
    """Two spectral peaks that belong to this phone alone, on harmonics or on noise."""
    phone, number = PHONES[symbol], list(PHONES).index(symbol)
    peaks = (300 + 130 * (number % 6), 1200 + 350 * (number // 6) + 3000 * (not phone.voiced))
    pulses = (start + np.arange(length)) % (RATE // F0_HZ) == 0
    source = pulses if phone.voiced else random.normal(size=length)
    hz = np.fft.rfftfreq(length, 1 / RATE)
    shape = sum(1 / (1 + 1j * (hz - peak) / 100) for peak in peaks)
    sound = np.fft.irfft(np.fft.rfft(source) * shape, length)
    return sound / sound.std() * {"vowel": 0.1, "plosive": 0.02}.get(phone.manner, 0.04)


def record(text, seed=0):
    """The sound of a text, and the time at which each of its phones starts."""
    random = np.random.default_rng(seed)
    parts, starts = [np.zeros(round(MARGIN_S * RATE))], []
    for symbol in (phone for sentence in analyse(text) for phone in sentence.phones):
        starts.append(sum(map(len, parts)))
        parts.append(_sound(symbol, starts[-1], random.integers(800, 1700), random))
    samples = np.concatenate([*parts, parts[0]])
    return Audio(samples + random.normal(0, 1e-4, len(samples)), RATE), np.array(starts) / RATE


def write_corpus(folder, texts=TEXTS):
    for number, text in enumerate(texts):
        record(text, number)[0].save(folder / "wavs" / f"s{number:02}.wav")
    lines = [f"s{number:02}|{text}\n" for number, text in enumerate(texts)]
    (folder / "metadata.csv").write_text("".join(lines), encoding="utf-8")
    return folder
