"""Our test words beside a native speaker's, measured with Praat: `python -m benchmarks.words`."""

import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import parselmouth

from benchmarks.judges import build_daniel_dona
from benchmarks.page import ROOT, table, write_section
from synth.arrays import Floats
from synth.audio import Audio
from synth.methods import METHODS
from synth.phones import PHONES, SILENCE
from synth.pipeline import Settings, utter_text
from synth.prosody.citation import vowel_positions
from synth.text.sentence import Sentence
from synth.voice.library import load_voice
from synth.voice.recordings import labelled_speech

NATIVE_VOICE = "estefania"
COMPARED_METHODS = ("td-psola", "residual-lpc")
CARRIER = 'Diga "{}" otra vez'
VCV_CONSONANTS = "p t k b d g f s j ch y m n ñ l r rr"

POSITIONS = {
    "pretonic": "Before the stress",
    "stressed": "Stressed, not last",
    "stressed last": "Stressed, last",
    "only": "Stressed, last",
    "posttonic": "After the stress, not last",
    "unstressed last": "Unstressed, last",
}
"""The column of the tables in which each position of a vowel is counted."""
_COLUMNS = list(dict.fromkeys(POSITIONS.values()))
_UNSTRESSED_COLUMNS = [column for column in _COLUMNS if not column.startswith("Stressed")]
_PITCH_STEP_S = 0.005
_FEWEST_VALUES = 5
_INDEFINITE_ARTICLES = ("una", "unos", "unas")

_INTRODUCTION = f"""\
The native speaker is that of the voice `{NATIVE_VOICE}`. Her cells give the median and, in
brackets, the 10% to 90% range. Ours give the median. Our durations, F0 and levels were
[taken from these recordings](../docs/methods/prosody.md#cited-words), so the tables show that
the audio has them. They do not show that she is typical, or that listeners hear the stress: no
person has listened, and [the machine listener cannot judge
it](machine-listener.md#stress-and-the-machine-listener)."""
_METHOD = f"""\
- **Her words.** `Native, phrase-final` is the last word of each recording of one or two words,
  most of which are an article and a noun. `Native, alone` is those of one word, which are few.
  `Native, phrase-medial` is every word of two syllables or more inside an intonation group, but
  for the indefinite articles. She recorded no carrier sentence and no nonsense syllable.
- **Our words** are those of the built-in rhyme and stress tests, without their training items.
  The carrier is `{CARRIER.format("…")}`. The syllables are *a*, a consonant and *a*, for each of
  *{VCV_CONSONANTS}*, with the stress on either vowel. `daniel-dona` is built as for
  [the word error rates](synthesizer.md#word-error-rate).
- **Durations** are between labels: those of our aligner in her recordings, and the phone edges
  of the method in ours. The ratio is of the stressed vowel to each other vowel of its word.
- **Voicing** needs no exact label. It is the length of the stretch in which Praat finds F0, for
  stressed vowels that have a voiceless consonant or a pause on each side.
- **F0** is the median over a vowel of Praat's autocorrelation track, in semitones from the
  speaker's median. The search runs from an octave under that median to an octave over it.
- **Level** is Praat's intensity over a vowel, less that over its word's stressed vowel.
- A cell with fewer than {_FEWEST_VALUES} values is empty."""


@dataclass(frozen=True)
class SpokenWord:
    """One word of a sentence, in the audio of that sentence."""

    audio: Audio
    sentence: Sentence
    index: int
    """Which of the sentence's words it is."""
    starts_s: Floats
    """The start of each phone of the sentence."""
    ends_s: Floats
    median_hz: float
    """The speaker's median F0."""


def built_in_words() -> list[str]:
    """Return the scored words of the built-in rhyme and stress tests."""
    folder = ROOT / "harness/protocols/items/es"
    items = pd.concat(pd.read_csv(folder / f"{name}.tsv", sep="\t") for name in ("rhyme", "stress"))
    return items["text"][items["role"] == "test"].tolist()


def synthetic_words(
    texts: Iterable[str], voice: str, method: str, index: int = 0
) -> Iterator[SpokenWord]:
    """Say each text, and yield its word of that index."""
    median_hz = load_voice(voice).prosody.f0_hz
    for text in texts:
        (utterance,) = utter_text(text, Settings(voice=voice))
        assert utterance.sentence
        edges_s = METHODS[method].timing(utterance.units, utterance.target).edges_s
        spoken = np.array([phone.symbol != SILENCE for phone in utterance.target.phones])
        yield SpokenWord(
            audio=utterance.render(method),
            sentence=utterance.sentence,
            index=index,
            starts_s=edges_s[:-1][spoken],
            ends_s=edges_s[1:][spoken],
            median_hz=median_hz,
        )


def native_words() -> Iterator[SpokenWord]:
    """Yield every stressed word of the native speaker's recordings of one sentence."""
    voice = load_voice(NATIVE_VOICE)
    starts = [source.start for source in voice.manifest.recordings]
    sounds = np.split(voice.speech.samples, starts[1:])
    for samples, recording in zip(sounds, labelled_speech(voice.folder), strict=True):
        sentence, *others = recording.sentences
        if others or sentence.kind.endswith("question"):
            continue
        audio = Audio(samples, voice.speech.rate)
        for index, word in enumerate(sentence.words):
            if word.stress is not None:
                yield SpokenWord(
                    audio=audio,
                    sentence=sentence,
                    index=index,
                    starts_s=recording.starts_s,
                    ends_s=recording.ends_s,
                    median_hz=voice.prosody.f0_hz,
                )


def ends_short_phrase(spoken: SpokenWord) -> bool:
    """Tell whether a word is the last of a sentence of one or two words."""
    return spoken.index + 1 == len(spoken.sentence.words) <= 2


def is_phrase_medial(spoken: SpokenWord) -> bool:
    """Tell whether a word has two syllables or more and does not end its intonation group."""
    word = spoken.sentence.words[spoken.index]
    group_ends = np.cumsum([len(group.words) for group in spoken.sentence.groups])
    is_inside = spoken.index + 1 not in group_ends
    return is_inside and len(word.syllables) > 1 and word.spelling not in _INDEFINITE_ARTICLES


def measure_vowels(words: Iterable[SpokenWord]) -> pd.DataFrame:
    """Return a row for each vowel: its position, duration, ratio, voicing, F0 and level."""
    return pd.DataFrame([row for spoken in words for row in _vowel_rows(spoken)])


def _vowel_rows(spoken: SpokenWord) -> list[dict[str, object]]:
    """Measure each vowel of one word."""
    sentence = spoken.sentence
    sound = parselmouth.Sound(spoken.audio.samples.astype(float), spoken.audio.rate)
    pitch = sound.to_pitch_ac(
        _PITCH_STEP_S, pitch_floor=spoken.median_hz / 2, pitch_ceiling=spoken.median_hz * 2
    )
    first = sum(len(word.phones) for word in sentence.words[: spoken.index])
    positions = vowel_positions(sentence.words[spoken.index])
    columns = {first + offset: POSITIONS[position] for offset, position in positions.items()}
    stressed = next((at for at, column in columns.items() if column.startswith("Stressed")), None)
    if stressed is None:
        return []

    durations_ms = 1000 * (spoken.ends_s - spoken.starts_s)
    levels_db = {
        at: sound.extract_part(spoken.starts_s[at], spoken.ends_s[at]).get_intensity()
        for at in columns
    }
    padded = (SILENCE, *sentence.phones, SILENCE)
    rows = []
    for at, column in columns.items():
        start_s, end_s = spoken.starts_s[at], spoken.ends_s[at]
        row = {
            "position": column,
            "duration_ms": durations_ms[at],
            "f0_st": 12 * np.log2(_median_f0_hz(pitch, start_s, end_s) / spoken.median_hz),
            "level_db": levels_db[at] - levels_db[stressed],
            "ratio": np.nan,
            "voicing_ms": np.nan,
        }
        if at != stressed:
            row["ratio"] = durations_ms[stressed] / durations_ms[at]
        elif not PHONES[padded[at]].voiced and not PHONES[padded[at + 2]].voiced:
            row["voicing_ms"] = _voicing_ms(pitch, (start_s + end_s) / 2)
        rows.append(row)
    return rows


def _median_f0_hz(pitch: parselmouth.Pitch, start_s: float, end_s: float) -> float:
    """Return the median F0 between two times, or NaN if no frame there is voiced."""
    f0_hz, times_s = pitch.selected_array["frequency"], pitch.xs()
    voiced_hz = f0_hz[(start_s <= times_s) & (times_s < end_s) & (f0_hz > 0)]
    return float(np.median(voiced_hz)) if len(voiced_hz) else np.nan


def _voicing_ms(pitch: parselmouth.Pitch, time_s: float) -> float:
    """Return the length of the voiced stretch around a time, or NaN if that time is unvoiced."""
    is_voiced = pitch.selected_array["frequency"] > 0
    frame = np.abs(pitch.xs() - time_s).argmin()
    if not is_voiced[frame]:
        return np.nan
    stretches = np.cumsum(~is_voiced)
    return float(1000 * _PITCH_STEP_S * np.sum(is_voiced & (stretches == stretches[frame])))


def _cell(values: pd.Series, decimals: int, *, with_range: bool) -> str:
    """Format the median, and if asked the 10% to 90% range."""
    if values.count() < _FEWEST_VALUES:
        return ""
    low, median, high = (f"{value:z.{decimals}f}" for value in values.quantile([0.1, 0.5, 0.9]))
    return f"{median} ({low} to {high})" if with_range else median


def _cells(
    vowels: pd.DataFrame, measure: str, decimals: int, columns: list[str], *, with_range: bool
) -> list[str]:
    """Summarise one measure for each of these positions."""
    by_position = (vowels[measure][vowels["position"] == column] for column in columns)
    return [_cell(values, decimals, with_range=with_range) for values in by_position]


def _tables(speakers: dict[str, pd.DataFrame]) -> list[str]:
    """Make the tables of durations, F0 and level, with a row for each speaker or system."""
    durations, f0, levels = [], [], []
    for name, vowels in speakers.items():
        with_range = name.startswith("Native")
        cells = partial(_cells, vowels, with_range=with_range)
        words = vowels["position"].str.startswith("Stressed").sum()
        ratio = _cell(vowels["ratio"], 2, with_range=with_range)
        voicing = _cell(vowels["voicing_ms"], 0, with_range=with_range)
        durations.append([name, words, *cells("duration_ms", 0, _COLUMNS), ratio, voicing])
        f0.append([name, *cells("f0_st", 1, _COLUMNS)])
        levels.append([name, *cells("level_db", 1, _UNSTRESSED_COLUMNS)])
    return [
        table(["Duration, ms", "Words", *_COLUMNS, "Ratio", "Voicing"], durations),
        table(["F0, semitones", *_COLUMNS], f0),
        table(["Level, dB", *_UNSTRESSED_COLUMNS], levels),
    ]


def _by_every_system(
    texts: list[str], voices: dict[str, str], index: int = 0
) -> dict[str, pd.DataFrame]:
    """Measure a word of each text as said by each voice with each compared method."""
    return {
        f"{name}, {method}": measure_vowels(synthetic_words(texts, voice, method, index))
        for name, voice in voices.items()
        for method in COMPARED_METHODS
    }


def main() -> None:
    native = list(native_words())
    final = measure_vowels(filter(ends_short_phrase, native))
    alone = measure_vowels(spoken for spoken in native if len(spoken.sentence.words) == 1)
    medial = measure_vowels(filter(is_phrase_medial, native))
    words = built_in_words()
    syllables = [f"a{consonant}{last}" for consonant in VCV_CONSONANTS.split() for last in "aá"]
    with tempfile.TemporaryDirectory() as scratch:
        voices = {"allison": "allison", "estefania": "estefania"}
        voices["daniel-dona"] = build_daniel_dona(Path(scratch, "voice"))
        ours_alone = _by_every_system(words, voices)
        ours_carried = _by_every_system([CARRIER.format(word) for word in words], voices, index=1)
        ours_syllables = _by_every_system(syllables, voices)
    write_section(
        "synthesizer",
        "Test words",
        "python -m benchmarks.words",
        _INTRODUCTION,
        "## Words said alone",
        *_tables({"Native, phrase-final": final, "Native, alone": alone, **ours_alone}),
        "## Words in a carrier sentence",
        *_tables({"Native, phrase-medial": medial, **ours_carried}),
        "## Vowel-consonant-vowel syllables",
        *_tables(ours_syllables),
        "## Method",
        _METHOD,
    )


if __name__ == "__main__":
    main()
