import logging

from harness.cli.options import StudyPath


def command(study: StudyPath) -> None:
    """Validate a study; show its design and what would spoil it.

    It runs no command and downloads nothing.
    """
    from rich.console import Console

    from harness.design.overview import overview
    from harness.design.schedule import Scheduler
    from harness.stimuli.catalogue import estimate_stimuli
    from harness.stimuli.specs import list_specs, require_files
    from harness.store.studies import open_study

    loaded = open_study(study)
    specs = list_specs(loaded)
    stimuli, guessed = estimate_stimuli(loaded, specs)
    console = Console(markup=False, emoji=False, highlight=False)
    for part in overview(Scheduler(loaded, stimuli), total=len(specs), guessed=guessed):
        console.print(part, soft_wrap=isinstance(part, str))
    for warning in stimuli.warnings:
        logging.getLogger(__name__).warning(warning)
    require_files(loaded, specs)
