import sys
from typing import Annotated

import typer

from harness.cli.options import StudyPath


def command(
    study: StudyPath,
    listeners: Annotated[int, typer.Option(min=1, max=10_000, help="With `stop`, the most.")] = 30,
    seed: int = 1,
    effect: Annotated[
        float,
        typer.Option(
            min=0, max=4, help="How much better the last system is than the first, in MOS points."
        ),
    ] = 0.8,
    careless: Annotated[
        int, typer.Option(min=0, help="How many of them answer at random, alike or in haste.")
    ] = 0,
) -> None:
    """Have simulated listeners take the test, and score them.

    They hear nothing: they answer from planted effects. Their store replaces the last
    rehearsal's, and is kept apart from people's answers.
    """
    from harness import score
    from harness.analysis.stopping import standing
    from harness.cli.score import present
    from harness.listeners.simulated import mixed_manners, rehearse_study
    from harness.report.stopping import saving
    from harness.report.terminal import wrapped
    from harness.store.studies import open_study

    loaded = open_study(study)
    qualities = rehearse_study(loaded, mixed_manners(listeners, careless), seed=seed, effect=effect)
    planted = ", ".join(f"{name} {quality:+.2f}" for name, quality in qualities.items())
    print(f"Planted in the simulation: {planted}", file=sys.stderr)
    present(scored := score(study, rehearsal=True))
    if stop := scored.results.facts.stop:
        print("\n" + wrapped(saving(stop, standing(scored.results.sections), listeners)))
