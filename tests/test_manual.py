"""The manual's commands are real, and its links lead somewhere."""

import itertools
import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest
import typer

from benchmarks.experiments.headline import headline, score_public_test
from docs import generate_commands, generate_keys
from harness.cli.main import build
from harness.core.tidy import COLUMNS, METADATA_COLUMNS
from harness.study.loading import load_study
from tests.studies import Site, any_response, save, serving, voice_like

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
    *sorted(ROOT.glob("results/**/*.md")),
]
GUIDES = sorted(ROOT.glob("docs/**/guide-*.md"))
FENCED_BLOCK = re.compile(r"^```([^\n]*)\n(.*?)^```", re.M | re.S)


def take_as_people(folder, count, database=None):
    site = Site(folder, step_s=30, database=database)
    for number in range(count):
        listener = site.listener(f"?PROLIFIC_PID=p{number}", listener_type="expert")
        listener.take(
            respond=lambda sent, who=listener: (
                site.trial(who, sent["trial"]).question.expected or any_response(sent["form"])
            )
        )


@pytest.fixture
def users_files(tmp_path, monkeypatch):
    """Work in a folder that holds a small stand-in for each thing that a guide's reader brings."""
    monkeypatch.chdir(tmp_path)
    for rank, folder in enumerate(["old", "new", "speech"]):
        for item in range(4):
            save(tmp_path / folder / f"{item}.flac", voice_like(f0=100 + 40 * rank + item))

    mushra = ["session_test_id,session_uuid,trial_id,rating_stimulus,rating_score,rating_time"]
    votes = ["judge,clip,vote"]
    for listener, item in itertools.product(range(3), range(3)):
        mushra.append(f"t,u{listener},i{item},reference,100,1")
        mushra.append(f"t,u{listener},i{item},C1,{40 + 7 * listener + item},1")
        votes.append(f"J{listener},baseline_0{item}.wav,{1 + (listener + item) % 3}")
        votes.append(f"J{listener},proposed_0{item}.wav,{3 + listener * item % 3}")
    Path("mushra.csv").write_text("\n".join(mushra), "utf-8")
    Path("votes.csv").write_text("\n".join(votes), "utf-8")

    # It is called as `my-tts --model NAME --text TEXT --out WAV`.
    programs = tmp_path / "bin"
    save(programs / "baseline.wav", voice_like(f0=100))
    save(programs / "proposed.wav", voice_like(f0=140))
    (programs / "my-tts").write_text(f'#!/bin/sh\ncp "{programs}/$2.wav" "$6"\n', "utf-8")
    (programs / "my-tts").chmod(0o755)
    monkeypatch.setenv("PATH", str(programs), prepend=os.pathsep)


def run_shell_block(block, command):
    """Run each line. escucha's commands run in this process, but for a server, which people use."""
    for line in block.replace("\\\n", " ").splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program != "escucha":
            subprocess.run(["sh", "-ec", line], check=True)
        elif arguments[0] == "serve":
            with serving(*arguments):
                database = dict(itertools.pairwise(arguments)).get("--database")
                take_as_people(Path(arguments[1]), 2, database)
        else:
            command(*arguments)


@pytest.mark.slow
@pytest.mark.usefixtures("users_files")
@pytest.mark.parametrize("guide", GUIDES, ids=lambda guide: guide.stem)
def test_a_guide_runs_as_written(guide, command):
    """Follow a guide, and look for every file that its prose names by a path with a folder.

    A block marked `sh` is run, one with `title="PATH"` is saved there, and `text` is only shown.
    """
    text = guide.read_text("utf-8")
    for label, block in FENCED_BLOCK.findall(text):
        if title := re.search(r'title="(.+)"', label):
            Path(title[1]).write_text(block, "utf-8")
        elif label == "sh":
            run_shell_block(block, command)
        else:
            assert label == "text", f"Nothing tests this block:\n{block}"

    named_files = re.findall(r"`([\w-]+/[\w/-]+\.\w+)`", FENCED_BLOCK.sub("", text))
    assert named_files
    assert [name for name in named_files if not Path(name).is_file()] == []


@pytest.mark.parametrize("generator", [generate_commands, generate_keys])
def test_a_generated_reference_is_current(generator):
    assert generator.PAGE.read_text("utf-8") == generator.reference(), "Run make docs."


@pytest.mark.slow
def test_the_notebook_page_runs_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = (ROOT / "docs" / "reference" / "python.md").read_text("utf-8"), {}
    for block in re.findall(r"```python\n(.*?)```", text, re.S):
        if "harness.answers" in block:
            take_as_people(Path("pilot"), 2)
        exec(block, names)
    assert len(names["manifest"]) == 14 and all(
        Path(f).is_file() for f in names["manifest"]["file"]
    )
    assert names["simulated"]["listener"].nunique() == 20
    assert set(names["answers"]["source"]) == {"people"}
    assert names["planned"]["power"] >= 0.8
    assert names["scored"]["groups"][0]["system"] == "ours"
    assert "TD-PSOLA" in Path("pilot/results/report.html").read_text("utf-8")


def commands_in(text):
    """Find what follows `escucha` in code. A line of prose may begin with that name too."""
    blocks = [block.replace("\\\n", " ") for _, block in FENCED_BLOCK.findall(text)]
    spans = re.findall(r"`([^`]+)`", FENCED_BLOCK.sub("", text))
    return re.findall(r"(?:^|\$ )escucha ([a-z][^\n#|]*)", "\n".join(blocks + spans), re.M)


def test_every_command_and_option_in_the_manual_exists():
    root, seen = typer.main.get_command(build()), set()
    # The generated reference would make the last assertion true whatever the other pages say.
    for page in set(PAGES) - {generate_commands.PAGE}:
        for line in commands_in(page.read_text("utf-8")):
            words, command = line.split(), root
            while hasattr(command, "commands") and words:
                assert words[0] in command.commands, (page.name, line)
                seen.add(words[0])
                command = command.commands[words.pop(0)]
            known = {name for one in command.params for name in (*one.opts, *one.secondary_opts)}
            used = set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", line))
            assert used <= known | {"--help"}, (page.name, line)
    assert seen >= set(root.commands)


def test_every_link_leads_to_a_file_and_a_heading():
    for page in PAGES:
        for target, heading in re.findall(
            r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
        ):
            linked = page.parent / target if target else page
            assert linked.exists(), (page.name, target)
            if heading:
                titles = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
                slugs = [
                    re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles
                ]
                assert heading in slugs, (page.name, target, heading)


def test_the_manual_explains_every_column_of_the_export():
    text = (ROOT / "docs" / "reference" / "answers.md").read_text("utf-8")
    assert [
        name
        for name, meaning in (COLUMNS | METADATA_COLUMNS).items()
        if f"| `{name}` | {meaning} |" not in text
    ] == []


@pytest.mark.parametrize(
    "name", ["choices", "hoyos", "hoyos-noise", "hoyos-telephone", "mos", "sentences"]
)
def test_the_studies_of_the_experiments_open(name):
    assert all(test.items for test in load_study(ROOT / "results" / name).tests)


def test_the_readmes_table_is_what_the_public_ratings_give(shared):
    assert headline(score_public_test()) in (ROOT / "README.md").read_text("utf-8")
