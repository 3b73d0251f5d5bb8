import pytest
from bs4 import BeautifulSoup

import harness
from synth import EscuchaError
from tests.studies import SYSTEMS, edit_study, make_study, one_test


def page_of(folder):
    return BeautifulSoup((folder / "index.html").read_text("utf-8"), "lxml")


def shown(folder):
    return [
        a["aria-label"].split(", ")[1] for a in page_of(folder).select("figure:first-child audio")
    ]


def test_the_page_has_the_stimuli_of_items_drawn_from_the_seed(tmp_path, command):
    study, out = make_study(tmp_path / "study", items=16), tmp_path / "out"
    command("samples", study, "-o", out, "--count", 4)
    first, files = shown(out), harness.render(study).set_index(["system", "item"])["file"]
    assert sorted(int(item[1:]) // 2 % 2 for item in first) == [0, 0, 1, 1]
    assert "4 of 16 items, drawn at random (seed 1)" in page_of(out).text
    for audio in page_of(out).select("audio"):
        with open(files[*audio["aria-label"].split(", ")], "rb") as heard:  # noqa: PTH123
            assert (out / audio["src"]).read_bytes() == heard.read()
    command("samples", study, "-o", out, "--count", 4)
    assert shown(out) == first
    (out / "clips" / "mine.wav").touch()
    edit_study(study, seed=2)
    command("samples", study, "-o", out, "--count", 4)
    assert shown(out) != first and len(list(out.glob("clips/*"))) == 8 + 1


def test_listed_items_are_said_to_be_chosen_and_text_stays_text(tmp_path, command):
    markup = "<script>alert(1)</script>"
    study = make_study(tmp_path, [one_test("mushra", anchors=[3500])], title=markup)
    command("samples", study, "-o", out := tmp_path / "out", "--item", "i3", "--credit", markup)
    page = page_of(out)
    assert shown(out) == ["i3"] and "chosen by the authors" in page.text
    assert "random" not in page.text and page.h1.text == page.footer.p.text == markup
    names = [caption.text for caption in page.select("figcaption")]
    assert names == [f"{SYSTEMS[0]} (reference)", SYSTEMS[1], "anchor35"]
    with pytest.raises(EscuchaError, match=r"no item 'i33'. Did you mean 'i3'"):
        command("samples", study, "-o", out, "--item", "i33")


def test_a_voice_is_credited(tmp_path, command):
    study = make_study(tmp_path, items=1, systems=[])
    edit_study(study, systems={"psola": {"method": "td-psola"}})
    command("samples", study, "-o", tmp_path / "out")
    assert "Allison Smith" in page_of(tmp_path / "out").footer.text


def test_another_page_is_never_replaced(tmp_path, command):
    (tmp_path / "index.html").write_text("My home page")
    with pytest.raises(EscuchaError, match="is kept"):
        command("samples", make_study(tmp_path / "study"), "-o", tmp_path)
    assert (tmp_path / "index.html").read_text() == "My home page"
