from collections import Counter

import pytest

from harness.protocols.minimal_pairs import word_sets
from synth.errors import EscuchaError


def corpus(words):
    """Each word with its plural, so that it counts as a noun."""
    return Counter(
        {word + ending: 10 - len(ending) for word in words.split() for ending in ("", "s")}
    )


def singulars(sets):
    return {
        domain: {frozenset(words) for words in found if not words[0].endswith("s")}
        for domain, found in sets.items()
    }


def test_sets_fall_in_their_domains():
    words = "pata bata gata fuego juego cama cana caña pero perro pelo mesa misa sábana sabana"
    assert singulars(word_sets(corpus(words), "both", 8)) == {
        "plosives": {frozenset({"pata", "bata", "gata"})},
        "fricatives": {frozenset({"fuego", "juego"})},
        "nasals": {frozenset({"cama", "cana", "caña"})},
        "liquids": {frozenset({"perro", "pelo"})},
        "vowels": {frozenset({"mesa", "misa"})},
        "stress position": {frozenset({"sábana", "sabana"})},
    }


@pytest.mark.parametrize(
    "words",
    ["baca vaca", "casa caza", "pollo poyo", "alma arma", "video vídeo", "cazo casa", "hola ola"],
)
def test_a_contrast_must_be_single_and_hold_in_every_dialect(words):
    with pytest.raises(EscuchaError, match="No two words"):
        word_sets(corpus(words), "both", 8)


def test_a_word_that_lost_its_accent_is_not_offered_but_a_real_twin_is():
    counts = Counter({"único": 90, "únicos": 40, "unico": 20, "unicos": 9})
    counts += Counter({"razón": 90, "razones": 60, "razon": 20})
    counts += Counter({"término": 90, "términos": 60, "termino": 20, "terminar": 50, "termina": 30})
    assert word_sets(counts, "stress", 2) == {"stress position": [("término", "termino")]}


def test_the_items_make_a_study(escucha, tmp_path):
    words = corpus("pata bata cama cana mesa misa")
    (counts := tmp_path / "counts").write_text("".join(f"{w}\t{n}\n" for w, n in words.items()))
    done = escucha("lexicon", "pairs", "--counts", counts, "-o", tmp_path / "items.csv")
    assert "Fewer than 32 words for: plosives" in done.stderr
    (tmp_path / "study.yaml").write_text(
        "title: T\nsystems: {a: {method: td-psola}, b: {method: residual-lpc}}\n"
        "tests: [{id: mined, protocol: rhyme, items: items.csv}]\n"
    )
    assert "mined" in escucha("check", tmp_path).stdout
