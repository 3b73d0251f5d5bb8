from itertools import pairwise

from synth.text import analyse
from synth.voice.script import choose_script
from tests.synth.voice.speaker import TEXTS


def diphones(texts):
    return {pair for text in texts for s in analyse(text) for pair in pairwise(s.phones)}


def test_sentences_that_add_nothing_are_left_out():
    script = choose_script(
        ["La casa. La casa. La casa, la mesa. La mesa. ¿La mesa?"], dialect="es-419"
    )
    assert sorted(script.sentences) == ["La casa, la mesa.", "¿La mesa?"]
    assert script.missing["sentence types"] == ["wh-question", "exclamation"]
    assert "stressed u" in script.missing["stress contexts"]
    assert "p-a" in script.missing["diphones"]
    assert "k-a" not in script.missing["diphones"]


def test_the_script_holds_every_diphone_of_its_source():
    source = [*TEXTS, *(" ".join(text.strip("¿?.").split()[:3]) + "." for text in TEXTS)]
    script = choose_script(source, dialect="es-419")
    assert diphones(script.sentences) == diphones(source)
    assert len(script.sentences) < 0.7 * len(source)


def test_a_limit_is_kept_and_only_castilian_lacks_theta():
    for dialect in ("es-419", "es-ES"):
        script = choose_script(TEXTS, dialect=dialect, limit=3)
        assert len(script.sentences) == 3
        assert ("T-u" in script.missing["diphones"]) == (dialect == "es-ES")
