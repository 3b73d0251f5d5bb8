"""The vowels of `articulatory` beside published ones: `python -m benchmarks.vowels`."""

import numpy as np
import parselmouth

from benchmarks.page import table, write_section
from synth.pipeline import render
from synth.settings import configure
from synth.target import Phone, Target

PUBLISHED_HZ = {
    "i": (286, 2147),
    "e": (458, 1814),
    "a": (638, 1353),
    "o": (460, 1019),
    "u": (322, 992),
}
_F0_HZ = 110
_METHOD = f"""\
Each vowel is held for 300 ms at {_F0_HZ} Hz in a man's tract (`formant_scale` 1). Its formants
are the medians by Praat's Burg method, with five formants up to 5,000 Hz. The published ones are
the means of four men in Bradlow (1995), *JASA* 97, 1916-1924, as others quote them: the paper
itself was not opened. The vowels were fitted to values near these, so this checks the tube and
is no independent test. By default a voice with a higher F0 gets a shorter tract: that of
`allison` has formants about 14% higher."""


def formants_hz(vowel: str) -> list[float]:
    settings, options = configure({"method": "articulatory", "formant_scale": 1})
    audio = render(Target((Phone(vowel, 300, ((50, _F0_HZ),)),)), settings, options)
    sound = parselmouth.Sound(audio.samples.astype(float), audio.rate)
    found = sound.to_formant_burg(0.01, maximum_formant=5000)
    return [float(np.median([found.get_value_at_time(n, t) for t in found.xs()])) for n in (1, 2)]


def main() -> None:
    rows = []
    for vowel, published in PUBLISHED_HZ.items():
        pairs = zip(formants_hz(vowel), published, strict=True)
        rows.append([vowel, *(f"{hz:.0f} | {its} | {hz / its - 1:+.1%}" for hz, its in pairs)])
    header = ["Vowel", "F1, Hz", "Published", "Off by", "F2, Hz", "Published", "Off by"]
    command = "python -m benchmarks.vowels"
    write_section(
        "synthesizer", "The vowels of `articulatory`", command, table(header, rows), _METHOD
    )


if __name__ == "__main__":
    main()
