import base64
import csv
import json
import os
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

import harness
from benchmarks.scoring.studies import Simulation, as_table, score_table
from harness.analyses.best import best_systems
from harness.core.metadata import StudyMetadata
from harness.sheets import read_sheet
from tests.studies import Site, make_study, one_test

HOSTILE = ["=1+1", "<b>a&b</b>", r"a_b|$\x$ 5%", "ñ\x1b[31m"]


def answers(systems, listeners=6, items=4):
    simulation = Simulation(
        "ratings", "crossed", listeners, items, tuple(np.linspace(2, 4, systems))
    )
    return as_table(simulation.draw(np.random.default_rng(0)))


@pytest.fixture(scope="module")
def written(escucha, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    table = answers(4).assign(test="../<i>", source="simulated")
    table["system"] = [HOSTILE[int(name[1:])] for name in table["system"]]
    table.to_csv(folder / "answers.csv", index=False)
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    arguments = "score", folder / "answers.csv", "--out", folder / "out"
    assert "\x1b" not in escucha(*arguments, env=os.environ | ascii_only).stdout
    return folder / "out"


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.texts = set(), [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.texts.append(text.strip())


@pytest.mark.slow
def test_the_report_is_whole_in_itself_and_has_its_parts_in_order(written):
    page = Page((written / "report.html").read_text(encoding="utf-8"))
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
    assert not page.tags & {"script", "b", "i"}
    assert set(HOSTILE) <= set(page.texts)
    order = [page.texts.index(h) for h in ("answers", "Findings", "Contents", "Methods")]
    assert order == sorted(order)
    assert "linear mixed model" in " ".join(page.texts[order[-1] :])
    image = next(address for address in page.addresses if "svg" in address[:20])
    labels = set(ElementTree.fromstring(base64.b64decode(image.split(",")[1])).itertext())
    assert set(HOSTILE[:3]) <= labels


def test_names_stay_text_in_spreadsheets(written):
    with (written / "scores.csv").open(encoding="utf-8") as file:
        assert "'=1+1" in {row["system"] for row in csv.DictReader(file)}
    assert {row["system"] for row in read_sheet(written / "scores.csv").records()} == set(HOSTILE)
    book = openpyxl.load_workbook(written / "tables.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n", "b"}
    assert "=1+1" in {cell.value for cell in cells}
    header, first, *_ = book["scores"].values
    scores = json.loads((written / "results.json").read_text())["scores"]
    assert first[header.index("mean")] == pytest.approx(scores[0]["mean"])


def test_names_stay_text_in_markdown_and_latex(written):
    from markdown_it import MarkdownIt

    markdown = (written / "tables.md").read_text(encoding="utf-8")
    page = Page(MarkdownIt().enable("table").render(markdown))
    assert set(HOSTILE[:3]) <= set(page.texts) and "b" not in page.tags
    latex = (written / "tables.tex").read_text(encoding="utf-8")
    assert r"a\_b\textbar{}\$\textbackslash{}x\$ 5\%" in latex
    assert r"\textless{}b\textgreater{}a\&b" in latex and r"\toprule" in latex


def test_every_table_and_figure_says_who_listened(written):
    titles = re.findall("^### .*", (written / "tables.md").read_text(encoding="utf-8"), re.M)
    figures = [path.read_text(encoding="utf-8") for path in written.glob("figures/*.svg")]
    assert len(titles) >= 4 and len(figures) == len(list(written.glob("figures/*.pdf"))) == 2
    assert all("SIMULATED" in text for text in [*titles, *figures] if "Screening" not in text)


@pytest.mark.parametrize("systems", [1, 2, 3, 6, 50])
@pytest.mark.slow
def test_the_terminal_shows_every_system_within_80_columns(systems):
    table = answers(systems)
    table = table.assign(domain=table["item"] > "i1", listener_type=table["listener"] > "l2")
    table["system"] += "-with-a-name-that-goes-on"
    text = score_table(table).text(full=True)
    assert max(map(len, text.splitlines())) <= 80
    assert all(f"s{n}-with" in text for n in range(systems))


def test_one_listener_gets_means_and_the_reason_for_no_more():
    table = answers(2, listeners=1)
    text = " ".join(score_table(table).text(full=True).split())
    assert f"{table['score'][::2].mean():.2f} [n.e.]" in text
    assert "Whether they differ is not estimable: only one listener." in text


@pytest.mark.slow
def test_display_names_and_filters_from_the_command_line(escucha, tmp_path):
    answers(2, 12, 8).to_csv(tmp_path / "a.csv", index=False)
    shown = escucha(
        "score",
        tmp_path / "a.csv",
        "--name",
        "s1=Ours",
        "--where",
        "item!=i0",
        "--better",
        "higher",
    ).stdout
    assert "Ours is ahead of s0 by" in " ".join(shown.split()) and re.search(
        r"total .* 84$", shown, re.M
    )
    assert (
        "Did you mean 's1'"
        in escucha("score", tmp_path / "a.csv", "--name", "S1=x", status=2).stderr
    )


def test_tables_keep_the_order_of_the_study_and_show_the_excluded_once():
    table = answers(2).assign(domain=lambda t: t["item"], audio_seconds=2)
    table["response_seconds"] = np.where(table["listener"] == "l0", 0.1, 3)
    text = score_table(table, StudyMetadata(order=("s1", "i3", "i1"))).text(full=True)
    assert re.search(r"domain +s1 +s0", text)
    assert re.findall(r"^i\d", text, re.M)[:4] == ["i3", "i1", "i0", "i2"]
    assert re.findall(r"^total .* (\d+)$", text, re.M) == ["20", "24"]


def test_a_listeners_address_is_in_the_records_but_not_in_the_report(tmp_path):
    rows = ["session_test_id,email,trial_id,rating_stimulus,rating_score"]
    for number, reference in enumerate([100, 100, 100, 40]):
        for item in range(4):
            rows.append(f"t,person{number}@example.org,i{item},reference,{reference}")
            rows.append(f"t,person{number}@example.org,i{item},C1,{30 + 5 * item + number}")
    (tmp_path / "mushra.csv").write_text("\n".join(rows), "utf-8")
    scored = harness.score(tmp_path / "mushra.csv")
    scored.write(tmp_path / "out")
    assert list(scored.excluded["listener"]) == ["person3@example.org"]
    assert "per…" in (tmp_path / "out" / "report.html").read_text("utf-8")
    for name in "report.html", "tables.md", "tables.csv", "tables.tex", "analysis_table.csv":
        assert "example.org" not in (tmp_path / "out" / name).read_text("utf-8")


def test_a_system_that_nobody_has_heard_is_named(tmp_path, escucha):
    make_study(tmp_path, systems=["a", "b", "c", "d"], items=3)
    assert "fewer items than systems" in escucha("check", tmp_path).stderr
    site = Site(tmp_path)
    with site.store:
        site.listener().take()
        scored = harness.score(tmp_path)
        [unheard] = {"a", "b", "c", "d"} - set(scored.scores["system"])
        assert f"no answers yet for '{unheard}'" in " ".join(scored["warnings"])
        site.listener().take()
    assert "no answers yet" not in " ".join(harness.score(tmp_path)["warnings"])


def test_the_anchors_of_a_codec_test_are_never_its_best_system(tmp_path):
    test = one_test("dcr", reference="clean", anchors=["mnru"], design="full")
    systems = ["clean", "worse", "codec", "mnru"]  # A rehearsal makes the last one the best.
    make_study(tmp_path, [test], systems=systems, items=8, audio={"silence_ms": 200})
    harness.rehearse(tmp_path, listeners=12, effect=2)
    scored = harness.score(tmp_path, rehearsal=True)
    [estimates] = scored.results.tests
    assert best_systems(estimates) == ["codec"]
    scored.write(tmp_path / "out")
    assert "each end set to 200 ms" in (tmp_path / "out" / "methods.tex").read_text("utf-8")
