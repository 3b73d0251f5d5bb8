import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import parselmouth
import pytest

from synth import EscuchaError, speak
from synth.pho import read_pho
from synth.pipeline import Settings, render, text_to_pho, utter_text
from synth.target import Phone, Target

TEXT = "La niña compró pan. ¿Vienes mañana?"


def median_f0(audio):
    sound = parselmouth.Sound(audio.samples.astype(float), audio.rate)
    f0 = sound.to_pitch().selected_array["frequency"]
    return np.median(f0[f0 > 0])


def test_pitch_multiplies_f0_and_rate_divides_duration():
    plain, changed = speak(TEXT), speak(TEXT, pitch=0.75, rate=1.25)
    assert median_f0(changed) / median_f0(plain) == pytest.approx(0.75, rel=0.05)
    assert plain.seconds / changed.seconds == pytest.approx(1.25, rel=0.001)


def test_threads_give_the_same_samples():
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(speak, [TEXT] * 4)
    assert all(np.array_equal(first.samples, other.samples) for other in others)


def test_the_pho_of_a_text_sounds_like_the_text():
    direct, again = speak(TEXT), render(read_pho(text_to_pho(TEXT, Settings())), Settings())
    assert again.seconds == pytest.approx(direct.seconds, abs=0.002)
    assert median_f0(again) == pytest.approx(median_f0(direct), rel=0.03)


def test_a_methods_option_reaches_it():
    coarse, fine = (speak("Hola.", method="ideal-lpc", order=order).samples for order in (4, 18))
    assert not np.allclose(coarse, fine, atol=0.01)


def test_the_pieces_of_a_long_target_keep_its_contour():
    phones = [Phone("a", 9000, ((50, 100.0 + 10 * step),)) for step in range(8)]
    target = Target(tuple(part for phone in phones for part in (phone, Phone("_", 3000))))
    pieces = list(target.pieces())
    times = np.arange(0, 1000 * target.seconds, 500)
    assert [piece.seconds for piece in pieces] == [36, 36, 24]
    assert np.interp(times, *Target.joined(pieces).contour()) == pytest.approx(
        np.interp(times, *target.contour())
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"pitch": value}, "at least 0.25 and at most 4") for value in (0, -1, np.nan, 1e9)),
        ({"rate": "fast"}, "rate cannot be fast"),
        ({"method": "psola"}, "Did you mean '..-psola'"),
        ({"method": "residual-lpc", "ordr": 12}, "Did you mean 'order'"),
        ({"method": "residual-lpc", "order": 999}, "at most 64"),
        ({"melody": "happy"}, "'natural', 'model' or 'flat'"),
        ({"voice": "alison"}, "Did you mean 'allison'"),
    ],
)
def test_a_wrong_option_is_refused_with_the_remedy(options, message):
    with pytest.raises(EscuchaError, match=message):
        speak("Hola.", **options)


def test_importing_the_package_loads_nothing_heavy():
    code = "import synth, sys; sys.exit('numpy' in sys.modules or 'pydantic' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("text", ["¿Quieres vino o limonada?", "¿Vienes mañana o el lunes?"])
def test_a_question_of_alternatives_rises_on_the_first_and_falls_on_the_last(text):
    (said,) = utter_text(text, Settings())
    audio = said.render("td-psola")
    pitch = parselmouth.Sound(audio.samples.astype(float), audio.rate).to_pitch(0.005)
    times, f0 = pitch.xs(), pitch.selected_array["frequency"]
    first_s = Target(said.target.phones[: 1 + len(said.sentence.groups[0].phones)]).seconds
    first, last = (f0[(f0 > 0) & (times < end_s)] for end_s in (first_s, audio.seconds))
    rise = 12 * np.log2(first[-20:].max() / np.median(first[-70:-30]))
    fall = 12 * np.log2(np.median(last[-8:]) / np.median(last[-70:-30]))
    assert rise > 4 and fall < -1
