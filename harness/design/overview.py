"""A study's design, as `check` prints it."""

from collections import Counter
from collections.abc import Iterator
from math import ceil, isfinite

from rich import box
from rich.table import Table

from harness.core.prose import several
from harness.design.description import audio_format, voice_credits
from harness.design.schedule import Scheduler
from harness.stimuli.processing.chains import read_chains
from harness.study.model import Study
from harness.systems.command import CommandSystem
from synth.errors import EscuchaError

_USUAL_LISTENERS = 30
_MOST_SLIDERS = 12
_FEWEST_ANSWERS_A_PAIR = 2


def overview(scheduler: Scheduler, *, total: int, guessed: int) -> Iterator[str | Table]:
    """Yield the lines and the table that describe a study's systems, trials and stimuli.

    `total` is the number of stimuli, and `guessed` the number whose length is not known yet.
    """
    study = scheduler.study
    yield f"{study.file.title} \n"
    yield from _system_lines(study)
    if study.file.measures:
        yield "\n`escucha measure` computes these, and runs any command on this computer:"
        for entry in study.file.measures:
            yield f"  {entry.id}: {entry.describe()}"
    yield _cell_table(scheduler)
    trials = scheduler.longest_sitting
    scored = sum(trial.role == "test" for trial in trials)
    minutes = f"about {scheduler.minutes:.1f} minutes"
    yield f"Per listener: {len(trials)} trials ({scored} scored), {minutes}."
    if scheduler.blocks.count > 1:
        yield f"Balanced after every {scheduler.blocks.count} listeners."
    for test in study.tests:
        if test.adapts:
            yield f"In '{test.id}' the pairs adapt, so its answers per cell are an average."
    yield f"Stimuli: {total}, as {audio_format(scheduler)}."
    if guessed:
        yield f"{guessed} are not made yet: lengths are guessed, and `render` checks their audio."
    yield from voice_credits(study)


def cost(scheduler: Scheduler, hourly_rate: float) -> str:
    """Return a sentence on what the listeners will cost, in the currency of the rate.

    Each listener's pay is rounded up to a cent, so that the rate is met.
    """
    if not isfinite(hourly_rate):
        raise EscuchaError("--hourly-rate must be a number, such as 12.")
    listeners = scheduler.study.file.places or _USUAL_LISTENERS
    pay = ceil(100 * hourly_rate * scheduler.minutes / 60) / 100
    return (
        f"Cost at {hourly_rate:,.2f} an hour: {pay:,.2f} a listener, and {pay * listeners:,.2f} "
        f"for {several(listeners, 'listener')}, before the platform's fee and any exclusions."
    )


def size_warnings(scheduler: Scheduler) -> Iterator[str]:
    """Warn of a test with too many systems for one page or for its items, or too many pairs for its
    listeners.
    """
    listeners = scheduler.study.file.places or _USUAL_LISTENERS
    for test in scheduler.study.tests:
        _, page = test.treatments[0]
        if test.protocol.SWITCHING and len(page) > _MOST_SLIDERS:
            yield (
                f"Test '{test.id}' has {len(page)} sliders on a page, and ITU-R BS.1534 allows "
                f"{_MOST_SLIDERS}. Share the systems among pages, as with `per_page: 4`."
            )
        rotates_systems = test.protocol.design == "rotate" and len(page) == 1
        if rotates_systems and len(test.items) < len(test.treatments) // len(test.conditions):
            remedy = "" if test.protocol.INTELLIGIBILITY else ", or use `design: full`"
            yield (
                f"Test '{test.id}' has fewer items than systems, so no listener hears every "
                f"system. Add items{remedy}."
            )
        answers = listeners / len(test.treatments) / scheduler.blocks.parts
        rotates_pairs = test.protocol.ADAPTS and test.protocol.design == "rotate"
        has_many_pairs = len(test.treatments) > len(test.conditions)
        if rotates_pairs and has_many_pairs and answers < _FEWEST_ANSWERS_A_PAIR:
            yield (
                f"With {several(listeners, 'listener')}, test '{test.id}' gets only {answers:.2g} "
                "answers for each pair of systems and item. Use `design: adaptive`, which spends "
                "the answers on the pairs that are close."
            )


def _system_lines(study: Study) -> Iterator[str]:
    """Yield a line for each system, and one that names the programs which rendering runs."""
    width = max(map(len, study.systems))
    chains = read_chains(study)
    programs = {step.command[0] for chain in chains for step in chain.commands}
    for name, system in study.systems.items():
        line = f"  {name:{width}}  {system.describe()}"
        if name in chains.of_system:
            line += f": {chains.of_system[name].describe()}"
        yield line
        if isinstance(system, CommandSystem):
            programs.add(system.keys.command[0])
    if programs:
        yield f"\nRendering runs these programs on this computer: {', '.join(sorted(programs))}"


def _cell_table(scheduler: Scheduler) -> Table:
    """Tabulate, for each test and domain of items, how many answers each system (or pair) gets in
    each condition, per listener and from all listeners.
    """
    listeners = scheduler.study.file.places or _USUAL_LISTENERS
    table = Table(box=box.SIMPLE_HEAD, collapse_padding=True)
    for heading in ("Test", "Protocol", "Domain"):
        table.add_column(heading, overflow="fold")
    for heading in ("Items", "Answers\nper cell", f"With {listeners}\nlisteners"):
        table.add_column(heading, justify="right")
    for test in scheduler.study.tests:
        shared_by: float = 1 if test.protocol.design == "full" else len(test.treatments)
        if test.has_pages:
            # The cell is one system's, which is on many pages.
            shared_by /= test.pages_per_system
        groups = scheduler.blocks.groups
        shared_by *= len(groups) / sum(map(test.is_taken_by, groups))
        for domain, items in Counter(item.domain for item in test.items).items():
            answers = items * test.protocol.pacing().repeats / shared_by / scheduler.blocks.parts
            figures = (str(items), f"{answers:.3g}", f"{answers * listeners:.0f}")
            table.add_row(test.id, test.protocol.protocol, domain or "-", *figures)
    return table
