"""Whose store this is, so that one study is never served into or scored from another's.

A study may be moved, retitled and redesigned, so no one thing names it. The store keeps a few
traits of the study that last served it, and the further from home it is met, the more must agree.
"""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from pydantic import BaseModel

from harness.core.digests import digest
from harness.store import tables
from harness.study.loading import load_study, read_study_file
from harness.study.model import Study
from harness.study.schema import StudyFile
from harness.study.systems import variants
from synth.errors import EscuchaError

_TEST_IN_FINGERPRINT = re.compile(r"the design of test '(.*)'", re.DOTALL)


class Traits(BaseModel):
    """Format 1 recorded only the systems and the tests."""

    systems: list[str]
    tests: list[str]
    title: str | None = None
    place: str | None = None
    """A digest of the study file's path."""
    items: str | None = None
    """A digest of the tests' items."""


def traits_of(study: Study) -> Traits:
    items = [[item.id, item.text] for test in study.tests for item in test.items]
    return _stated(study.path, study.file).model_copy(update={"items": digest(items)})


def check_owner(connection: sa.Connection, study: Path, name: str, file: Path | None) -> None:
    """Refuse the store of another study. It only reads."""
    try:
        ours = _stated(study, read_study_file(study)[1])
    except EscuchaError:
        return  # Only `backup` gets here, which a slip in the study file must not stop.
    newest_first = sa.select(tables.versions).order_by(tables.versions.c.number.desc())
    known = [_recorded(version) for version in connection.execute(newest_first)]
    inside = file is not None and study.resolve().parent in list(file.resolve().parents)[:2]
    unused = connection.scalar(sa.select(tables.listeners.c.number).limit(1)) is None
    if known and not any(_is_same(study, ours, one, inside, unused) for one in known):
        title = f"'{known[0].title}', " if known[0].title else ""
        raise EscuchaError(
            f"{name} is another study's store: {title}with the systems "
            f"{', '.join(known[0].systems)} and the tests {', '.join(known[0].tests)}. Give "
            f"{study} a store of its own: check --database and ESCUCHA_DATABASE, or move a copied "
            "store out of its folder. If it is the same study, put its title and systems back."
        )


def _is_same(study: Path, ours: Traits, theirs: Traits, inside: bool, unused: bool) -> bool:
    """`inside` is whether the store lies in the study's folder, or in one such as `backups`."""
    systems, tests = {*ours.systems} & {*theirs.systems}, {*ours.tests} & {*theirs.tests}
    same_place, same_title = ours.place == theirs.place, ours.title == theirs.title
    if inside and same_place:
        return True
    if inside or same_place:
        return unused or same_title or bool(systems or (theirs.title is None and tests))
    # Two studies may well share a reference, or a baseline.
    if not tests or 2 * len(systems) <= min(len(ours.systems), len(theirs.systems)):
        return False
    if same_title or theirs.title is None:
        return True
    # Moved and retitled, or else a sibling from the same template.
    if {*ours.systems} != {*theirs.systems}:
        return False
    with suppress(EscuchaError):
        return traits_of(load_study(study)).items == theirs.items
    return True


def _stated(path: Path, file: StudyFile) -> Traits:
    return Traits(
        systems=[name for _, name, _ in variants(file.systems)],
        tests=[str(test.get("id")) for test in file.tests],
        title=file.title,
        place=digest(str(path.resolve())),
    )


def _recorded(version: sa.Row[Any]) -> Traits:
    about = version.about
    if "study" in about:
        return Traits(**about["study"])
    # `order` has the systems and then the domains. The first sentence describes each system.
    described = about["methods"][0]
    systems = [n for n in about["order"] if f": {n}, " in described or f"; {n}, " in described]
    tests = filter(None, map(_TEST_IN_FINGERPRINT.fullmatch, version.fingerprint))
    return Traits(systems=systems, tests=[match[1] for match in tests])
