"""What every benchmark needs: the reference data, the machine's description, and its own page."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from synth.files import write_whole

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "results"
SHARED = Path(os.environ.get("ESCUCHA_SHARED", ROOT.parent / "shared"))


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.processor()
    software = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}, {os.cpu_count()} cores, {software}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def write_page(name: str, title: str, command: str, *sections: str) -> None:
    """Write `results/<name>.md`, and print it."""
    page = "\n\n".join([f"# {title}", *sections, f"Made by `{command}` on {hardware()}.\n"])
    write_whole(RESULTS / f"{name}.md", page)
    print(page)
