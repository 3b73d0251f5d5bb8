"""Who is turned away, and who is paid."""

import re

import pytest

from harness import load_study
from synth.errors import EscuchaError
from tests.studies import Site, edit_study, make_study, rows_of

NATIVE = {"id": "native", "text": "Native?", "options": ["yes", "no"], "require": ["yes"]}
CODES = {"completion_code": "DONE1", "screened_out_code": "OUT2"}


@pytest.fixture
def gated(tmp_path):
    site = Site(make_study(tmp_path, questions=[NATIVE], recruitment=CODES, max_listeners=3))
    with site.store:
        yield site


def test_another_answer_ends_the_test_with_the_screened_out_code(gated, tmp_path, command):
    out = gated.listener("?participant=p1", native="no")
    assert out.next() == {
        "done": True,
        "ended": "screened_out",
        "completion": {"code": "OUT2", "url": None},
    }
    assert out.answer(1, 3) == 422
    assert "it needs headphones" not in gated.client.get("/").text
    assert gated.listener("?participant=p1", native="yes").status == 409
    [row] = rows_of(command("export", tmp_path, "--participants"))
    assert (row["participant"], row["status"], row["pay"]) == (
        "p1",
        "screened out",
        "screening only",
    )
    assert [gated.listener(native="yes").status for _ in range(4)] == [201, 201, 201, 403]
    assert gated.listener(native="no").status == 403


def test_a_typed_answer_passes_in_any_case(tmp_path):
    site = Site(
        make_study(tmp_path, questions=[{"id": "l1", "text": "L1?", "require": ["Español"]}])
    )
    with site.store:
        assert "Español" not in site.client.get("/").text
        assert not site.listener(l1=" español ").next()["done"]
        assert site.listener(l1="català").next()["ended"] == "screened_out"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"questions": [NATIVE | {"require": ["Yes!"]}]}, "none of the options"),
        ({"closing_questions": [NATIVE]}, "Move the question"),
    ],
)
def test_a_requirement_that_cannot_work_is_refused(tmp_path, keys, message):
    with pytest.raises(EscuchaError, match=message):
        load_study(make_study(tmp_path, **keys))


def test_lists_for_paying(gated, tmp_path, command, caplog):
    for name in "aa11", "x,99%0Abb22", "cc33":
        gated.listener(f"?participant={name}", native="yes").take(1 if name == "cc33" else 99)
    gated.now += 3600
    gated.listener("?participant=dd44", native="no")
    lists = ("export", tmp_path, "--participants")
    assert command(*lists, "--approve") == "aa11\n"
    assert "Left out: 1 listener" in caplog.text
    assert command(*lists, "--bonus", "1.5") == "aa11,1.50\n"
    assert command(*lists, "--bonus", "0.2", "--screened-out") == "dd44,0.20\n"
    for wrong in ["--screened-out"], ["--approve", "--bonus", "1"], ["--bonus", "1.234"]:
        with pytest.raises(EscuchaError):
            command(*lists, *wrong)


def test_those_of_an_earlier_study_or_list_are_kept_out(tmp_path, command):
    pilot = Site(make_study(tmp_path / "pilot"))
    with pilot.store:
        pilot.listener("?PROLIFIC_PID=abc").take()
    main = make_study(tmp_path / "main", recruitment={"keep_out": ["../pilot", "old.csv"]})
    (main / "old.csv").write_text("Export\n\nSubmission id;Participant id\n1;DEF\n")
    assert "Kept out: 2 earlier participants." in command("check", main)
    site = Site(main)
    with site.store:
        asked = [site.listener(f"?PROLIFIC_PID={name}") for name in ("ABC", "def", "ghi", "")]
        assert [one.status for one in asked] == [409, 409, 201, 422]
        assert (
            site.send("GET", "/api/admission?PROLIFIC_PID=abc")[1]["reason"] == "already_took_part"
        )
    (main / "old.csv").write_text("abc\ndef\n")
    with pytest.raises(EscuchaError, match="needs a column called `participant`"):
        Site(main)
    edit_study(main, recruitment={"keep_out": [str(make_study(tmp_path / "unserved"))]})
    with pytest.raises(EscuchaError, match="has no store"):
        Site(main)


def test_check_gives_the_cost(tmp_path, command):
    printed = command(
        "check", make_study(tmp_path, items=40, max_listeners=50), "--hourly-rate", 12
    )
    minutes = float(re.search(r"about ([\d.]+) minutes", printed)[1])
    each, total = map(
        float, re.search(r"([\d.]+) a listener, and ([\d.]+) for 50", printed).groups()
    )
    assert each == pytest.approx(minutes / 5, abs=0.02)
    assert total == pytest.approx(50 * each)
