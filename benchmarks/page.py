"""What every benchmark needs: the reference data, the hardware, and its place in `results/`."""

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
    """Describe this machine's processor, system and Python."""
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.processor()
    software = f"{platform.system()}, Python {platform.python_version()}"
    return f"{processor}, {os.cpu_count()} cores, {software}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Write a Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def write_section(page: str, title: str, command: str, *paragraphs: str) -> None:
    """Replace a benchmark's section of `results/<page>.md`, and say how it was made."""
    replace_section(page, title, *paragraphs, f"Made by `{command}` on {hardware()}.")


def replace_section(page: str, title: str, *paragraphs: str) -> None:
    """Replace the section of `results/<page>.md` that has this title, or add it, and print it.

    Any headings among the paragraphs go one level deeper.
    """
    body = re.sub(r"^#", "##", "\n\n".join(paragraphs), flags=re.MULTILINE)
    section = f"## {title}\n\n{body}"
    path = RESULTS / f"{page}.md"
    sections = re.split(r"\n\n(?=## )", path.read_text("utf-8").rstrip())
    by_heading = {text.splitlines()[0]: text for text in sections}
    by_heading[f"## {title}"] = section
    write_whole(path, "\n\n".join(by_heading.values()) + "\n")
    print(section)
