import pytest

from synth.text import analyse
from synth.text.accents import accent_groups
from synth.text.phrasing import tonic_groups
from tests.synth.text.helpers import groups

PAPER = "¿El disquete viejo que me has dado es para este ordenador?"


def test_the_papers_accent_groups():
    (group,) = groups(PAPER)
    assert [accent.text for accent in accent_groups(group)] == [
        "el disquete", "viejo que me", "has dado", "es para", "este ordena", "dor",
    ]  # fmt: skip


def test_the_papers_tonic_groups():
    (group,) = groups(PAPER)
    spellings = [word.spelling for word in group.words]
    printed = [
        f"[{' '.join(spellings[t.start : t.end])}]{t.label}" for t in tonic_groups(group.words)
    ]
    assert " ".join(printed) == (
        "[el disquete]GN [viejo]GA [que me has]GComp [dado]GPart [es]GV [para este]GP [ordenador]GN"
    )


def test_a_long_subject_is_parted_from_its_predicate():
    text = "El presidente de la asociación de vecinos presentará mañana su dimisión irrevocable."
    assert [group.words[0].spelling for group in groups(text)] == ["el", "presentará"]


@pytest.mark.parametrize("word", ["casa ", "de ", "aeaeaeaeae"])
def test_no_group_exceeds_thirty_syllables(word):
    sizes = [sum(len(w.syllables) for w in group.words) for group in groups(word * 500)]
    assert len(sizes) > 10
    assert max(sizes) <= 30


@pytest.mark.parametrize(
    ("text", "kind", "tunes"),
    [
        ("Si llueve, no salgo.", "statement", ["continuation", "statement"]),
        ("Compré pan, queso y vino.", "statement", ["list", "list", "statement"]),
        ("Son 20, 31.", "statement", ["continuation", "statement"]),
        ("Sin embargo, Juan y Ana vinieron.", "statement", ["continuation", "statement"]),
        ("Qué frío, ¿no?", "yes-no-question", ["statement", "yes-no-question"]),
        ("¿Sabes dónde vive?", "yes-no-question", ["yes-no-question"]),
        ("¿De qué color es?", "wh-question", ["wh-question"]),
        ("Juan, ¿dónde vives?", "wh-question", ["continuation", "wh-question"]),
        ("¿Donde vives?", "wh-question", ["wh-question"]),
        ("¿Que no vienes?", "yes-no-question", ["yes-no-question"]),
        ("Vienes, ¿verdad?", "yes-no-question", ["statement", "yes-no-question"]),
        ("¿Té o café?", "yes-no-question", ["yes-no-question", "statement"]),
        ("¿Vienes, o te quedas?", "yes-no-question", ["yes-no-question", "statement"]),
        ("¿Té, café o leche?", "yes-no-question", ["list", "yes-no-question", "statement"]),
        ("¿Cuál, este u otro?", "wh-question", ["wh-question", "yes-no-question", "statement"]),
        ("¿O prefieres café?", "yes-no-question", ["yes-no-question"]),
        ("¿Tienes dos o tres minutos?", "yes-no-question", ["yes-no-question"]),
        ("¿Hay alguna duda o queja?", "yes-no-question", ["yes-no-question"]),
        ("¿Por qué no llamas o escribes?", "wh-question", ["wh-question"]),
        ("¡Qué bien!", "exclamation", ["exclamation"]),
    ],
)
def test_kinds_and_tunes(text, kind, tunes):
    (sentence,) = analyse(text)
    assert (sentence.kind, [group.tune for group in sentence.groups]) == (kind, tunes)
