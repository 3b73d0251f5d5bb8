"""Choosing what a target speaker says before each item: never the item's own sentence."""

from collections.abc import Sequence
from pathlib import PurePosixPath

from harness.core.items import Item
from harness.systems.base import System
from harness.systems.folder import FolderSystem
from synth.errors import EscuchaError


def speaker_references(
    name: str, system: System, items: Sequence[Item], pool: Sequence[Item], column: str
) -> dict[str, Item]:
    """For each item, a recording of its speaker, which is the same for all systems."""
    recordings = _recordings(system, pool, column)
    chosen = {}
    for place, item in enumerate(items):
        speaker, given = item.columns.get(column, ""), item.paths.get(name)
        if given and PurePosixPath(given).stem != item.id:
            chosen[item.id] = Item(f"reference for {item.id}", paths={name: given})
            continue
        others = [
            one
            for one in recordings
            if (not speaker or one.columns.get(column) == speaker)
            and PurePosixPath(one.id).name != item.id
            and not (item.text and one.text == item.text)
        ]
        if not others:
            whose = f" of '{speaker}'" if speaker else ""
            where = f"in a folder called '{speaker}' " if speaker else ""
            raise EscuchaError(
                f"'{name}' has no recording{whose} other than {item.where}. Add one {where}there."
            )
        chosen[item.id] = others[place % len(others)]
    return chosen


def _recordings(system: System, pool: Sequence[Item], column: str) -> Sequence[Item]:
    """A file that is no item's is by the speaker whose name its folder, or its start, has."""
    if not isinstance(system, FolderSystem):
        return pool
    of_items = {path: item for item in pool if (path := system.path(item)).is_file()}
    speakers = sorted({item.columns.get(column, "") for item in pool} - {""}, key=len, reverse=True)
    recordings = list(of_items.values())
    for file, path in system.files.items():
        if path not in of_items:
            named = (
                s for s in speakers if file == s or file.startswith((f"{s}/", f"{s}_", f"{s}-"))
            )
            recordings.append(Item(file, columns={column: next(named, "")}))
    return recordings
