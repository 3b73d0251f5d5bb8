"""`escucha rehearse`."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from harness.cli.options import Full, StudyPath
from harness.core.prose import several

if TYPE_CHECKING:
    from harness.analyses.results import Results


def command(
    study: StudyPath,
    listeners: Annotated[
        int,
        typer.Option(
            min=1, max=10_000, help="How many take the study. A stopping rule may end it sooner."
        ),
    ] = 30,
    seed: int = 1,
    effect: Annotated[
        float,
        typer.Option(
            min=0, max=4, help="How much better the last system is than the first, in MOS points."
        ),
    ] = 0.5,
    careless: Annotated[
        int, typer.Option(min=0, help="How many of them answer at random, alike or in haste.")
    ] = 0,
    full: Full = False,
) -> None:
    """Have simulated listeners take the test, and score them.

    They hear nothing: they answer from planted effects. Their store replaces the last
    rehearsal's, and is kept apart from people's answers.
    """
    from harness import load_study, score
    from harness.cli.score import present
    from harness.listeners.simulated import mixed_manners, rehearse_study
    from harness.report.terminal import wrapped

    loaded = load_study(study)
    qualities = rehearse_study(loaded, mixed_manners(listeners, careless), seed=seed, effect=effect)
    planted = ", ".join(f"{name} {quality:+.2f}" for name, quality in qualities.items())
    print(f"Planted in the simulation: {planted}", file=sys.stderr)
    scored = score(study, rehearsal=True)
    present(scored, full=full)
    if stop := loaded.file.stop:
        print("\n" + wrapped(_stopping_outcome(scored.results, stop.test, listeners)))


def _stopping_outcome(results: "Results", test: str, most_listeners: int) -> str:
    """Return sentences on whether, and after how many simulated listeners, the stopping rule closed
    the study, and on which pairs of systems in `test` are settled.
    """
    from harness.analyses.stopping import Progress

    progress = Progress.of(results.tests, test)
    rules = (estimates.section.stopping for estimates in results.tests)
    closed_after = next((rule.closed_after for rule in rules if rule), None)
    if not closed_after:
        most = several(most_listeners, "listener")
        return f"The stopping rule was not met by {most}. {progress.describe(most_listeners)}"
    return (
        f"The stopping rule closed the study after {closed_after:,} simulated listeners, of at "
        f"most {most_listeners:,}. {progress.describe(closed_after)}"
    )
