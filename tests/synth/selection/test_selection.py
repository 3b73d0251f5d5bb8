from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest

from synth import speak
from synth.errors import EscuchaError
from synth.phones import PHONES
from synth.pipeline import Settings, select_units, utter_text
from synth.selection.costs import flaws
from synth.target import Phone, Target
from synth.voice.library import load_voice
from synth.voice.phone_set import NUMBERS, PHONEME_OF
from tests.synth.voice.speaker import TEXTS


def joins(text, **settings):
    units = [each.units for each in utter_text(text, Settings(**settings))]
    return sum((each.ends[:-1] != each.starts[1:]).sum() for each in units)


def test_recorded_sentences_have_far_fewer_joins_than_new_ones():
    recorded = " ".join(source.text for source in load_voice("allison").manifest.recordings[:8])
    new = " ".join(TEXTS[:8])
    assert joins(recorded) / len(recorded) < 0.6 * joins(new) / len(new)


def test_weights_trade_joins_for_fit():
    text = " ".join(TEXTS[:5])
    assert joins(text, join_weight=5) < joins(text) < joins(text, join_weight=0)


def test_units_are_the_right_half_of_the_right_phoneme():
    halves = load_voice("allison").halves
    (utterance,) = utter_text("Mi tío compra fruta fresca.", Settings())
    chosen = halves[np.searchsorted(halves["start"], utterance.units.starts)]
    wanted = [NUMBERS[phone.symbol] for phone in utterance.target.phones]
    assert list(PHONEME_OF[chosen["phone"]]) == list(PHONEME_OF[wanted].repeat(2))
    assert list(chosen["second"]) == [0, 1] * len(wanted)


def test_every_phone_can_be_said_and_a_substitute_is_announced_once(caplog):
    target = Target(tuple(Phone(symbol, 80) for symbol in PHONES))
    for _ in range(2):
        units = select_units(target, Settings(f0_weight=0.123))
    assert (units.ends > units.starts).all()
    assert caplog.text.count("has no 'T', so it says 's'") == 1


def test_a_diphone_inventory_has_one_unit_for_each_type():
    halves = load_voice("allison").halves
    recorded = set(zip(halves["phone"][1::2], halves["near"][1::2], strict=True))
    used = defaultdict(set)
    for each in utter_text(" ".join(TEXTS), Settings(inventory="diphone")):
        phones = [NUMBERS[phone.symbol] for phone in each.target.phones]
        for place, diphone in enumerate(pairwise(phones)):
            used[diphone].add((each.units.starts[2 * place + 1], each.units.ends[2 * place + 2]))
    assert len(used.keys() & recorded) > 150
    assert all(len(used[diphone]) == 1 for diphone in used.keys() & recorded)


def test_a_word_inventory_keeps_phrases_whole():
    # The pauses at each end are joins too.
    assert joins("El líder ha dejado la conferencia.", inventory="word") <= 4 + 1
    assert joins("Hola lunes cuarenta.", inventory="word") == 4 + 2


def test_a_word_inventory_names_the_words_that_it_lacks():
    with pytest.raises(EscuchaError, match=r"no recording of: jirafa, azul\."):
        speak("Hola, jirafa azul.", inventory="word", method="splice")


def test_a_unit_with_the_spectrum_of_another_vowel_falls_from_best_to_below_average():
    halves = np.array(load_voice("allison").halves)
    own, other = (np.flatnonzero(halves["phone"] == NUMBERS[vowel]) for vowel in "ai")
    before = flaws(halves)
    best = own[np.argmin(before[own])]
    for field in "cepstra", "head", "tail":
        halves[field][best] = halves[field][other].mean(axis=0)
    assert flaws(halves)[best] > np.median(before[own])
