"""`python -m benchmarks.measures [SECTION...]`.

It needs the extras `measures` and `peers`, and Resemblyzer as `docs/reference/measures.md`
describes.
"""

import sys
from importlib import import_module

from benchmarks.page import write_section

TITLES = {
    "peers": "Objective measures beside their peers",
    "codecs": "Agreement with listeners",
    "methods": "Every method by every objective measure",
    "size": "Objective measures of a large study",
}


def main() -> None:
    for name in sys.argv[1:] or TITLES:
        command = f"python -m {__package__} {name}"
        sections = import_module(f"{__package__}.{name}").sections()
        write_section("measures", TITLES[name], command, *sections)


if __name__ == "__main__":
    main()
