"""Words said alone or in a carrier, against Praat's measurements of a native speaker.

The limits are the 10% to 90% ranges of her words in results/synthesizer.md#test-words.
"""

from dataclasses import replace

import pytest

from benchmarks.words import CARRIER, built_in_words, measure_vowels, synthetic_words
from synth.prosody import Prosody, plan
from synth.prosody.citation import cited_words
from synth.text import analyse

BUILT_IN = Prosody.built_in()
NATIVE_PHRASE_FINAL = {
    "Before the stress": {"duration_ms": (50, 120), "f0_st": (-1.4, 4.1), "level_db": (0, 8.4)},
    "Stressed, not last": {"duration_ms": (75, 150), "f0_st": (-4.6, 0.1)},
    "Stressed, last": {"duration_ms": (85, 185), "f0_st": (-5.4, 0.6)},
    "After the stress, not last": {
        "duration_ms": (51, 94),
        "f0_st": (-5.5, 2.9),
        "level_db": (-9.7, -0.7),
    },
    "Unstressed, last": {"duration_ms": (55, 130), "f0_st": (-5.4, 0.8), "level_db": (-13.3, -5.1)},
}


@pytest.mark.parametrize("method", ["td-psola", "residual-lpc"])
def test_the_built_in_words_lie_within_the_native_speakers_ranges(method):
    vowels = measure_vowels(synthetic_words(built_in_words()[::4], "allison", method))
    medians = vowels.groupby("position").median()
    for position, measures in NATIVE_PHRASE_FINAL.items():
        for measure, (low, high) in measures.items():
            assert low <= medians.loc[position, measure] <= high, (position, measure)
    assert 1.2 <= vowels["ratio"].median() <= 1.9
    assert 98 <= vowels["voicing_ms"].median() <= 170


@pytest.mark.parametrize(("word", "stress"), [("término", 0), ("termino", 1), ("terminó", 2)])
def test_in_a_lone_word_the_stress_is_the_longest_vowel_and_f0_falls_there(word, stress):
    vowels = measure_vowels(synthetic_words([word], "allison", "td-psola"))
    assert vowels["duration_ms"].argmax() == stress
    assert (vowels["f0_st"][:stress] > 0.5).all()
    assert (vowels["f0_st"][stress:] < -0.5).all()
    assert (vowels["level_db"][stress + 1 :] < -4).all()


@pytest.mark.parametrize(("word", "stress"), [("número", 0), ("numero", 1), ("numeró", 2)])
def test_in_a_carrier_the_stress_is_the_longest_vowel_and_f0_rises_there(word, stress):
    vowels = measure_vowels(synthetic_words([CARRIER.format(word)], "allison", "td-psola", 1))
    assert vowels["duration_ms"].argmax() == stress
    assert (vowels["f0_st"][:stress] < 0).all()
    assert (vowels["f0_st"][stress + 1 :] > vowels["f0_st"][stress] + 1.5).all()
    assert vowels["level_db"].abs().max() < 2


@pytest.mark.parametrize("text", ["papeles", "asa", "sol"])
def test_a_lone_word_has_the_same_durations_however_slow_the_speaker(text):
    doubled = {phone: 2 * ms for phone, ms in BUILT_IN.durations.phone_ms.items()}
    slow = replace(BUILT_IN, durations=replace(BUILT_IN.durations, phone_ms=doubled))
    (sentence,) = analyse(text)
    assert plan(sentence, slow) == plan(sentence, BUILT_IN)


@pytest.mark.parametrize(
    ("text", "cited"),
    [
        ("Pata.", ["pata"]),
        ('Diga "pata" otra vez', ["pata"]),
        ("Diga «para», por favor.", ["para"]),
        ('"Pata" es la palabra', ["pata"]),
        ('La palabra es "pata"', ["pata"]),
        ("Diga pata otra vez", []),
        ('Diga "la pata coja" otra vez', []),
        ("fácilmente", []),
    ],
)
def test_a_word_is_cited_if_it_is_alone_or_quoted(text, cited):
    (sentence,) = analyse(text)
    words = [word for group in sentence.groups for word in cited_words(sentence, group)]
    assert [word.word.spelling for word in words] == cited


@pytest.mark.parametrize("text", ["¿Mano?", '¿Dijo "mano"?'])
def test_a_cited_word_still_rises_at_the_end_of_a_question(text):
    _, f0_hz = plan(analyse(text)[0], BUILT_IN).contour()
    assert f0_hz[-1] > 1.25 * BUILT_IN.f0_hz
