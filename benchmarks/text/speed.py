"""`python -m benchmarks.text.speed`: words a second, from a page to a novel's length."""

import logging
import multiprocessing
import re
import resource
import subprocess
import time
from concurrent.futures import ProcessPoolExecutor

from benchmarks.page import table, write_section
from benchmarks.text.material import reference_rows
from synth.text import iter_sentences

_RUNS = 3
_METHOD = f"""\
Processor time for the whole analysis, from raw text to phones and groups, as the least of {_RUNS}
runs. Each run is a new process, so reading the tables and meeting each word for the first time are
counted. The news is AnCora's test text, and the verse the sonnets of the stress set. No novel is
among the reference data, so the longest text is both of those, repeated: it shows that time stays
linear, and has fewer new words than a real book. The target is 20,000 words a second. espeak-ng is
run as `espeak-ng -q --ipa`, once."""


def _analysis_seconds(text: str) -> float:
    """Measure the processor time that the analysis of a text takes."""
    logging.disable(logging.WARNING)
    start = time.process_time()
    for _ in iter_sentences(text):
        pass
    return time.process_time() - start


def _seconds_in_new_process(text: str) -> float:
    """Measure that time in a new process, whose caches are empty."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_analysis_seconds, text).result()


def _espeak_seconds(text: str) -> float:
    """Measure the processor time that espeak-ng takes to transcribe a text."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = ["espeak-ng", "-q", "--ipa", "-v", "es-419", "--stdin"]
    subprocess.run(command, input=text.encode(), stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    tokens = "\n\n".join(row[0] for row in reference_rows("data/text/pos/ancora.tsv"))
    news = re.sub(r" (?=[.,;:?!)])|(?<=[(¿¡]) ", "", tokens)
    verse = "\n".join(row[0] for row in reference_rows("data/text/stress/lines.tsv"))
    both = f"{news}\n\n{verse}\n\n"
    texts = {
        "A tenth of the news": news[: len(news) // 10],
        "News": news,
        "Verse": verse,
        "Both": both,
        "Both, twice": both * 2,
        "Both, four times": both * 4,
    }
    rows: list[list[str]] = []
    for name, text in texts.items():
        words = len(text.split())
        seconds = min(_seconds_in_new_process(text) for _ in range(_RUNS))
        # espeak-ng is slow, so it reads only the first and shortest text.
        peer = f"{words / _espeak_seconds(text):,.0f}" if not rows else ""
        rows.append([name, f"{words:,}", f"{seconds:.2f}", f"{words / seconds:,.0f}", peer])
    header = ["Text", "Words", "Seconds", "Words a second", "espeak-ng"]
    command = "python -m benchmarks.text.speed"
    write_section("text", "Speed of text analysis", command, table(header, rows), _METHOD)


if __name__ == "__main__":
    main()
