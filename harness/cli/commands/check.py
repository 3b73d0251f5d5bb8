import logging

from harness.cli.options import StudyPath


def command(study: StudyPath) -> None:
    """Validate a study; show its design and what would spoil it.

    It runs no command and downloads nothing.
    """
    from harness.cli.design import print_design
    from harness.running.schedule import Scheduler
    from harness.stimuli.orders import list_orders, require_files
    from harness.stimuli.survey import survey
    from harness.study.loading import load_study

    loaded = load_study(study)
    orders = list_orders(loaded)
    stimuli, guessed = survey(loaded, orders)
    print_design(Scheduler(loaded, stimuli), total=len(orders), guessed=guessed)
    for warning in stimuli.warnings:
        logging.getLogger(__name__).warning(warning)
    require_files(loaded, orders)
