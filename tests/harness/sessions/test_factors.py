"""The columns of an items file, from the question to the score tables."""

import pytest

import harness
from synth import EscuchaError
from tests.studies import Site, make_study, one_test, save, voice_like

ITEMS = """id,text,set,Speaker,system,room
i0,pata,p,Ana,=1,a
i1,bata,p,Ana,x,b
i2,pata,p,Luis,x,c
i3,bata,p,Luis,x,d
"""


def study_of(folder, test, items=ITEMS, **keys):
    make_study(folder, [test], **keys)
    (folder / "items.csv").write_text(items, "utf-8")
    return folder


def test_every_column_reaches_the_export_and_the_archive_and_splits_tables(tmp_path, command):
    room = [{"id": "room", "text": "Where are you?"}]
    site = Site(study_of(tmp_path, one_test("mos"), questions=room))
    site.listener(room="kitchen").take()
    row = harness.answers(tmp_path).query("item == 'i0'").iloc[0]
    assert row[["text", "speaker", "item_system"]].tolist() == ["pata", "Ana", "=1"]
    assert (row["room"], row["item_room"]) == ("kitchen", "a")
    command("export", tmp_path, "-o", tmp_path / "all.csv")
    command("archive", tmp_path)
    (tmp_path / "items.csv").unlink()
    for given in tmp_path, tmp_path / "all.csv", tmp_path / "archive.zip":
        tests = harness.score(given, by="Speaker")["tests"]
        assert [(test["speaker"], test["n"]) for test in tests] == [("Ana", 2), ("Luis", 2)]


def test_a_column_added_after_the_answers_came_splits_them_too(tmp_path):
    Site(study_of(tmp_path, one_test("mos"), "id,text\ni0,a\ni1,b\n")).listener().take()
    (tmp_path / "items.csv").write_text("id,text,length\ni0,a,short\ni1,b,long\n")
    assert Site(tmp_path).sessions.version == 1
    assert [t["length"] for t in harness.score(tmp_path, by="length")["tests"]] == ["long", "short"]


def test_a_column_may_stand_in_the_question(tmp_path):
    save(tmp_path / "gold.wav", voice_like())
    gold = [{"audio": "gold.wav", "answer": 5, "columns": {"text": "oro"}}]
    test = one_test("mos", question="{speaker} says {TEXT} {nothing}", training=0, gold=gold)
    asked = {trial["question"] for trial in Site(study_of(tmp_path, test)).listener().take()}
    said = {f"{who} says {word}" for who in ("Ana", "Luis") for word in ("pata", "bata")}
    assert asked == {f"{text} {{nothing}}" for text in (*said, "… says oro")}
    (tmp_path / "items.csv").write_text(ITEMS.replace("Luis", "Eva"), "utf-8")
    with pytest.raises(EscuchaError, match="the columns in the question"):
        Site(tmp_path)


def test_a_word_set_may_have_several_talkers(tmp_path):
    trials = Site(study_of(tmp_path, one_test("rhyme"))).listener().take()
    options = [sorted(option["value"] for option in trial["form"]["options"]) for trial in trials]
    assert options == [["bata", "pata"]] * 4
    (tmp_path / "items.csv").write_text("id,text,set\ni0,pata,p\ni1,bata,p\ni2,pata,p\n")
    with pytest.raises(EscuchaError, match="add a column that names them"):
        harness.load_study(tmp_path)
