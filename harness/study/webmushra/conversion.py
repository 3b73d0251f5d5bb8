"""From webMUSHRA's list of pages to tests with items, and a report of what did not carry over."""

import io
import os
import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ruamel.yaml import YAML

from harness.sheets import csv_text
from harness.sheets.items import ITEM_COLUMNS
from harness.study.filenames import STUDY_NAME
from harness.study.schema import STUDY_FORMAT
from harness.study.webmushra.config import Page, flattened, plain_text, read_config
from harness.study.webmushra.pages import (
    REFERENCE,
    TEST_PAGES,
    Keys,
    Note,
    note_lost_keys,
    questions,
)

_READ_HERE = ("testname", "language", "pages")
_WEBMUSHRA_ONLY = ("testId", "bufferSize", "stopOnErrors", "remoteService")
_RESERVED_NAMES = (*ITEM_COLUMNS, REFERENCE, "anchor35", "anchor70")
_OWN_AUDIO = "audio"


@dataclass(frozen=True)
class Converted:
    files: dict[str, str]
    lost: list[str]
    missing: list[Path]

    def report(self) -> str:
        lists = {"Not carried over": self.lost, "Missing audio": list(map(str, self.missing))}
        return "".join(
            f"\n{heading}:\n" + "".join(f"  - {line}\n" for line in lines) + "\n"
            for heading, lines in lists.items()
            if lines
        )


@dataclass
class _Group:
    """Pages that differ only in their audio: they become the items of one test."""

    keys: Keys
    systems: list[str]
    instructions: str
    content: str
    rows: list[tuple[Page, dict[str, str]]] = field(default_factory=list)


@dataclass
class _Draft:
    study: Keys
    groups: list[_Group] = field(default_factory=list)
    losses: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    waiting: list[str] = field(default_factory=list)
    """The text of pages that only inform, until a test takes it as its instructions."""

    def lose(self, where: str, what: str) -> None:
        if where not in self.losses[what]:
            self.losses[what].append(where)

    def add(self, page: Page) -> None:
        kind, content = str(page.get("type")), plain_text(page.get("content"))
        note = partial(self.lose, f"page '{page.get('id') or kind}'")
        if kind in TEST_PAGES:
            self._add_trials(page, content, note)
        elif kind == "generic":
            self.waiting.append(content)
        elif kind == "consent":
            self.study["consent"] = _paragraphs(*self.waiting, content) or None
            self.waiting = []
        elif kind == "finish":
            self.study["closing_questions"] = list(questions(page, note)) or None
            self.study["wording"] = {"thanks_text": content} if content else None
        elif kind == "volume":
            return note("the volume page's own audio and text (there is always a volume check)")
        else:
            return note(f"not imported: the page type '{kind}' is unknown")
        return note_lost_keys(page, note)

    def _add_trials(self, page: Page, content: str, note: Note) -> None:
        paths = _audio_paths(page)
        if not paths:
            note(f"stimuli, since it lists none (put them in `{_OWN_AUDIO}`)")
        keys = TEST_PAGES[page["type"]](page, note)
        if "reference" in keys:
            if not paths or not isinstance(page.get("reference"), str):
                return note("not imported: it needs a `reference` and `stimuli`")
            paths = {REFERENCE: page["reference"].strip(), **paths}
        alike = (g for g in self.groups if g.keys == keys and set(g.systems) == set(paths))
        if (group := next(alike, None)) is None:
            instructions = _paragraphs(*self.waiting, content)
            self.groups.append(group := _Group(keys, list(paths), instructions, content))
        elif content != group.content or any(self.waiting):
            note("text of its own (a test has one page of instructions)")
        group.rows.append((page, paths))
        self.waiting = []
        return None


def convert(config_path: Path, folder: Path) -> Converted:
    config = read_config(config_path)
    title = plain_text(config.get("testname")) or config_path.stem
    language = config.get("language") if config.get("language") in ("es", "en") else "en"
    head = {"format": STUDY_FORMAT, "title": title, "public_title": title, "language": language}
    # webMUSHRA plays files as they are.
    draft = _Draft({**head, "audio": {"level": "untouched"}})
    _read_pages(config, draft)
    audio = sorted({path for g in draft.groups for _, paths in g.rows for path in paths.values()})
    root = _webmushra_root(config_path, audio) or folder
    files = _files(draft, Path(os.path.relpath(root.resolve(), folder.resolve())).as_posix())
    lost = [f"{what}: {', '.join(where)}" for what, where in draft.losses.items()]
    remarks = ["Converted from webMUSHRA. Not carried over:", *(f"- {line}" for line in lost)]
    comment = "".join(f"# {' '.join(line.split())}\n" for line in remarks) * bool(lost)
    files[STUDY_NAME] = comment + files[STUDY_NAME]
    return Converted(files, lost, [root / path for path in audio if not (root / path).is_file()])


def _read_pages(config: Keys, draft: _Draft) -> None:
    for key, value in config.items():
        if key not in (*_READ_HERE, *_WEBMUSHRA_ONLY) and str(value).lower() != "false":
            draft.lose("the whole test", f"`{key}` (no equivalent)")
    if config.get("language") not in (None, "es", "en"):
        draft.lose("the whole test", f"buttons in '{config['language']}' (set them in `wording`)")
    for page in flattened(config["pages"]):
        if isinstance(page, dict):
            draft.add(page)
        else:
            draft.lose("the whole test", "`random` groups (trials are shuffled within each test)")
    if any(draft.waiting):
        draft.lose("the last pages", "text that no test follows")
    if not draft.groups:
        draft.lose("the whole test", f"any test (a MOS test over `{_OWN_AUDIO}` stands in for it)")
        draft.groups.append(_Group({"protocol": "mos"}, [], "", ""))


def _audio_paths(page: Page) -> dict[str, str]:
    stimuli = page["stimuli"] if isinstance(page.get("stimuli"), dict) else {}
    return {
        f"own-{name}" if name.lower() in _RESERVED_NAMES else name: path.strip()
        for name, path in stimuli.items()
        if isinstance(path, str)
    }


def _webmushra_root(config_path: Path, audio: list[str]) -> Path | None:
    """Paths in a configuration start at webMUSHRA's own folder, somewhere above it."""
    above = config_path.resolve().parents
    return next((root for root in above if any((root / path).is_file() for path in audio)), None)


def _files(draft: _Draft, root: str) -> dict[str, str]:
    files, tests = {}, []
    systems: Keys = {}
    for number, group in enumerate(draft.groups, 1):
        name = f"{group.keys['protocol']}-{number}"
        test = {"id": name, **group.keys, "systems": group.systems or [_OWN_AUDIO], "training": 0}
        systems |= {s: {"folder": root if group.systems else s} for s in test["systems"]}
        if group.systems:
            rows = _item_rows(group, draft)
            test |= {"items": f"{name}.csv", "training": sum(r[1] == "training" for r in rows)}
            files[test["items"]] = csv_text(["id", "role", *group.systems], rows)
        tests.append(test | {"instructions": group.instructions} if group.instructions else test)
    stated = {key: value for key, value in draft.study.items() if value}
    writer, text = YAML(), io.StringIO()
    writer.representer.ignore_aliases = lambda *_: True
    writer.dump({**stated, "systems": systems, "tests": tests}, text)
    return {STUDY_NAME: text.getvalue(), **files}


def _item_rows(group: _Group, draft: _Draft) -> list[list[str]]:
    """webMUSHRA has no training pages, so they are known only by their names."""
    rows: list[list[str]] = []
    practice = [
        bool(re.search("(?i)train", f"{p.get('id')} {p.get('name')}")) for p, _ in group.rows
    ]
    for (page, paths), is_practice in zip(group.rows, practice, strict=True):
        name = str(page.get("id") or "page")
        if is_practice and all(practice):
            draft.lose(
                f"page '{name}'", "being for training (nothing else is like it, so it counts)"
            )
        unique = f"{name}-{len(rows) + 1}" if any(row[0] == name for row in rows) else name
        role = "training" if is_practice and not all(practice) else "test"
        rows.append([unique, role, *(paths[system] for system in group.systems)])
    return rows


def _paragraphs(*texts: str) -> str:
    return "\n\n".join(filter(None, texts))
