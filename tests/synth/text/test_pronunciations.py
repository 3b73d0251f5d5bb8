import pytest

from synth.errors import EscuchaError
from synth.text import check_pronunciations, read_pronunciations
from tests.synth.text.helpers import ipa, spoken


def test_an_entry_overrides_the_rules_whatever_its_case():
    own = {"Xola": "sola", "DNI": "/ˈdi.ni/", "C++": "ce más más", "San Xoán": "san joán"}
    assert ipa("XOLA, dni", pronunciations=own) == "ˈso.la ˈdi.ni"
    assert spoken("C++ en San Xoán, xolas", pronunciations=own) == "ce más más en san joán xolas"


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"sql": "sql"}, "'sql'.*cannot be said"),
        ({"a": ""}, "cannot be said"),
        ({"a": "/ǂa/"}, "'a'.*not a sound"),
        ({"a": "/pst/"}, "vowel"),
        ({"мир": "mir"}, "Latin letters"),
        ({"a": 3}, "not text"),
    ],
)
def test_faulty_entries(entries, message):
    with pytest.raises(EscuchaError, match=message):
        check_pronunciations(entries)


@pytest.mark.parametrize(
    "content",
    [
        "# mine\nxola\tsóla\n\nsql\tese cu ele\n".encode(),
        'palabra;pronunciación\r\nXola;sóla\r\nsql;"ese cu ele"\r\n;\r\n'.encode("cp1252"),
        "pronunciation,word\nsóla,xola\nese cu ele,sql".encode("utf-8-sig"),
        "xola = sóla\nsql: ese cu ele".encode("utf-16"),
    ],
)
def test_files_as_people_save_them(tmp_path, content):
    (path := tmp_path / "words.txt").write_bytes(content)
    assert read_pronunciations(path) == {"xola": "sóla", "sql": "ese cu ele"}


@pytest.mark.parametrize("second", ["solo", "xola\tjola", "b\t/ǂ/"])
def test_a_fault_is_named_with_its_line(tmp_path, second):
    (path := tmp_path / "words.txt").write_text(f"xola\tsola\n{second}\n", encoding="utf-8")
    with pytest.raises(EscuchaError, match=r"words\.txt, line 2"):
        read_pronunciations(path)
