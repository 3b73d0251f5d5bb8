import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synth.errors import EscuchaError
from synth.phones import PHONES, SILENCE
from synth.prosody import Prosody, group_spans, plan
from synth.text import analyse
from tests.synth.text.helpers import ipa, reading, spoken

CLEAN = 'El niño dijo "sí" en la ventana. Juan, ¿vienes mañana? ¡Qué frío!'
PIECES = [
    *"0123456789.,:;/-+$€%°ºª¿?¡!()@'\"<>&#*^\n     hyaeuxsIVX½²—…\u0301\ufffc",
    *["000", "km", "h", "de ", "la ", "las ", "el ", "siglo ", "Sr. ", "mil ", "enero ", "www."],
    *[".es", "p. m.", "mente", "que ", "ing", "USD", "<b>", "<break/>", "<emphasis>"],
    "</emphasis>",
]  # fmt: skip
PROSODY = Prosody.built_in()


def check(text):
    try:
        sentences = analyse(text)
    except EscuchaError as error:
        assert str(error).endswith(".")
        return
    assert sentences
    for sentence in sentences:
        assert all(word.phones for word in sentence.words)
        assert set(sentence.phones) <= PHONES.keys() - {SILENCE}
        target = plan(sentence, PROSODY)
        assert [p.symbol for p in target.phones if p.symbol != SILENCE] == list(sentence.phones)
        assert all(phone.duration_ms > 0 for phone in target.phones)
        assert all(0 <= at <= 100 and 50 < hz < 600 for p in target.phones for at, hz in p.f0)
        assert all(span.start_s < span.end_s for span in group_spans(sentence, target))


@settings(max_examples=100)
@given(st.text(st.characters(), max_size=40))
def test_any_unicode_gives_speech_or_a_message(text):
    check(text)


@settings(max_examples=200)
@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_any_jumble_of_figures_and_signs_gives_speech_or_a_message(text):
    check(text)


@pytest.mark.parametrize(
    "text", ["9" * 5000, "1." * 300, "a" * 500, "<a " * 200, "1/0", "0º", "@a²"]
)
def test_extremes(text):
    check(text)


@pytest.mark.parametrize(
    "variant",
    [
        unicodedata.normalize("NFD", CLEAN),
        CLEAN.replace('"sí"', "“sí”"),
        CLEAN.replace('"sí"', "«sí»"),
        CLEAN.upper(),
        f"\x1b[31m{CLEAN}\x1b[0m",
        CLEAN.replace("¿", "").replace("¡", ""),
        CLEAN.replace("ventana", "ven\xadta\u200bna"),
        CLEAN.replace("ventana", "ven-\r\ntana"),
        "\ufeff" + CLEAN.replace(" ", "\xa0 "),
        CLEAN.encode().decode("cp1252"),
    ],
)
def test_text_as_people_type_it_reads_as_the_clean_text(variant):
    def sounds(text):
        return [
            (kind, group.tune, group.pause, [word.syllables for word in group.words])
            for kind, groups in reading(text)
            for group in groups
        ]

    assert sounds(variant) == sounds(CLEAN)


def test_what_cannot_be_read_is_named(caplog):
    assert spoken("Hola 😀 мир amigo") == "hola amigo"
    assert "GRINNING FACE" in caplog.text
    assert "мир" in caplog.text


@pytest.mark.parametrize("text", ["", " \n", "¿?...", "😀"])
def test_nothing_to_say(text):
    with pytest.raises(EscuchaError, match="nothing to say"):
        analyse(text)


def test_a_wrong_dialect_gets_the_nearest():
    with pytest.raises(EscuchaError, match="es-ES"):
        analyse("hola", dialect="es-es")


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        ("Gracias por venir #FelizLunes", "gracias por venir feliz lunes"),
        ("#DíaDeLaMadre2024 y #pan_y_vino", "día de la madre dos mil veinticuatro y pan y vino"),
        ("#8M en #YouTube, #MiDNIYaVale", "ocho eme en youtube mi de ene i ya vale"),
        ("Sigue a @AnaRuiz, la #1", "sigue a arroba ana ruiz la número uno"),
        ("los siglos XII-XIII", "los siglos doce a trece"),
        ("los siglos v–iv", "los siglos cinco a cuatro"),
        ("los actos I - III", "los actos uno a tres"),
        ("arte (XVI-XVIII)", "arte dieciséis a dieciocho"),
    ],
)
def test_hashtags_and_ranges_of_numerals(typed, wanted):
    assert spoken(typed) == wanted


@pytest.mark.parametrize(
    "text",
    [
        "Hace dos días no teníamos otra solución.",
        "Aquí también había un camión rapidísimo, según la policía.",
        "Mañana podrá ver el teléfono de María González.",
        "Cantábamos en la panadería, mirándonos.",
    ],
)
def test_an_accent_that_a_word_always_has_need_not_be_typed(text):
    typed = text.translate(str.maketrans("áéíóú", "aeiou"))
    assert ipa(typed) == ipa(text)
    assert spoken(typed) == spoken(text).translate(str.maketrans("áéíóú", "aeiou"))


@pytest.mark.parametrize(
    "stressed",
    [
        "húyo inclúyo conclúyo constrúyo destrúyo incomóda incomódo ejercíto autentíca lidéres",
        "cronométro variámos contrariámos véra cáyo comisária futból beisból suméria antinómia",
        "colofónia filactéria bandóla acrómion górdon",
    ],
)
def test_a_word_spelt_rightly_keeps_its_stress_though_an_accent_would_make_another(stressed):
    assert ipa(stressed.translate(str.maketrans("áéíóú", "aeiou"))) == ipa(stressed)


def test_a_word_that_exists_without_an_accent_is_left_alone():
    said = ipa("publico hacia seria cambiamos acabamos fueron materia canon tomas quisimos")
    assert said.replace(".", "") == (
        "puˈβliko asja ˈseɾja kamˈbjamos akaˈβamos ˈfweɾon maˈteɾja ˈkanon ˈtomas kiˈsimos"
    )
