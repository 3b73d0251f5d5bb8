"""A study's design, as `check` prints it."""

from rich import box
from rich.console import Console
from rich.table import Table

from harness.running.description import audio_format, cells, voice_credits
from harness.running.schedule import Scheduler
from harness.systems.command import CommandSystem

_USUAL_LISTENERS = 30


def print_design(scheduler: Scheduler, *, total: int, guessed: int) -> None:
    study = scheduler.study
    console = Console(markup=False, emoji=False, highlight=False)
    print(study.file.title, "\n")
    width = max(map(len, study.systems))
    for name, system in study.systems.items():
        print(f"  {name:{width}}  {system.describe()}")
    if programs := [s.arguments[0] for s in study.systems.values() if isinstance(s, CommandSystem)]:
        print(
            f"\nRendering runs these programs on this computer: {', '.join(sorted(set(programs)))}"
        )
    console.print(_cell_table(scheduler))
    trials = scheduler.trials(0, 0)
    scored = sum(trial.role == "test" for trial in trials)
    print(
        f"Per listener: {len(trials)} trials ({scored} scored), "
        f"about {scheduler.minutes:.1f} minutes."
    )
    if scheduler.blocks.count > 1:
        print(f"Balanced after every {scheduler.blocks.count} listeners.")
    print(f"Stimuli: {total}, as {audio_format(scheduler)}.")
    if guessed:
        print(f"{guessed} are not made yet: lengths are guessed, and `render` checks their audio.")
    for credit in voice_credits(study):
        print(credit)


def _cell_table(scheduler: Scheduler) -> Table:
    listeners = scheduler.study.file.max_listeners or _USUAL_LISTENERS
    table = Table(box=box.SIMPLE_HEAD, collapse_padding=True)
    for heading in ("Test", "Protocol", "Domain"):
        table.add_column(heading, overflow="fold")
    for heading in ("Items", "Answers\nper cell", f"With {listeners}\nlisteners"):
        table.add_column(heading, justify="right")
    for test, domain, items, answers in cells(scheduler):
        figures = (str(items), f"{answers:.3g}", f"{answers * listeners:.0f}")
        table.add_row(test.id, test.protocol.protocol, domain or "-", *figures)
    return table
