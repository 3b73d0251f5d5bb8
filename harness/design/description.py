"""A study's design in words: for `check`, and for a paper's methods paragraph."""

from collections.abc import Mapping

from harness.core.prose import listed
from harness.design.pairing import AT_RANDOM
from harness.design.schedule import Scheduler
from harness.stimuli.processing.chains import Chain, read_chains
from harness.study.model import ListeningTest, Study
from harness.study.systems import display_names
from harness.systems.base import System
from harness.systems.derived import DerivedSystem
from harness.systems.folder import FolderSystem
from harness.systems.method import MethodSystem
from synth.voice.library import voice_credit

_LEVEL_PHRASES = {
    "active-speech": "an active speech level of {:g} dBov (ITU-T P.56)",
    "loudness": "a loudness of {:g} LUFS (ITU-R BS.1770)",
}


def methods_sentences(scheduler: Scheduler) -> list[str]:
    """Return the sentences of a paper's methods paragraph: the study's systems, tests, conditions,
    audio format and requirements for taking part.
    """
    study = scheduler.study
    names = display_names(study.file)
    systems = [
        names.get(name, name) + _origin_clause(system) for name, system in study.systems.items()
    ]
    subject = "systems were" if len(systems) > 1 else "system was"
    sentences = [f"The {subject} {listed(systems)}."]
    chains = read_chains(study)
    for name, system in study.systems.items():
        if isinstance(system, DerivedSystem):
            origin = names.get(system.input_system, system.input_system)
            steps = chains.of_system[name].describe()
            sentences.append(f"For {names.get(name, name)}, the audio of {origin} was {steps}.")
    for test in study.tests:
        sentences.append(_test_sentences(test, names))
    for name in study.file.conditions:
        sentences += _condition_sentences(name, chains.before[name], chains.after[name])
    if groups := study.file.groups:
        within = ", evenly within each listener type" if study.file.listener_types else ""
        sentences.append(f"Listeners were assigned in turn to the groups {listed(groups)}{within}.")
    if scheduler.blocks.parts > 1:
        sentences.append(f"Each listener heard one of {scheduler.blocks.parts} balanced parts.")
    sentences.append(
        "Trials were blind, in a random order per listener, and training trials were not scored."
    )
    sentences.append(f"All stimuli were {audio_format(scheduler)}.")
    for question in study.file.questions:
        if question.require:
            labels = question.options or {}
            answers = " or ".join(f"“{labels.get(value, value)}”" for value in question.require)
            sentences.append(f"Only those took part who answered “{question.text}” with {answers}.")
    if check := study.file.screening.headphones:
        sentences.append(f"Listeners first had to pass a headphone check ({check}).")
    return [*sentences, *voice_credits(study)]


def audio_format(scheduler: Scheduler) -> str:
    """Describe the stimuli's rate, channels and level, as in "16 kHz mono 16-bit WAV, at ..."."""
    settings = scheduler.study.file.audio
    stimuli = scheduler.stimuli
    encoding = "16-bit WAV"
    if stimuli.rate:
        channels = "mono" if stimuli.channels == 1 else "stereo"
        encoding = f"{stimuli.rate / 1000:g} kHz {channels} {encoding}"
    if settings.silence_ms is not None:
        encoding += f", with the silence at each end set to {settings.silence_ms} ms"
    if settings.level not in _LEVEL_PHRASES:
        return f"{encoding}, at their own levels"
    level = _LEVEL_PHRASES[settings.level].format(settings.level_db - stimuli.lowered_db)
    return f"{encoding}, at {level}, set per {settings.per}"


def voice_credits(study: Study) -> list[str]:
    """Return the credit of each of the synthesizer's voices that the study uses."""
    voices = {
        system.settings.voice
        for system in study.systems.values()
        if isinstance(system, MethodSystem)
    }
    credits = [voice_credit(voice) for voice in sorted(voices)]
    return [credit for credit in credits if credit]


def _origin_clause(system: System) -> str:
    """Return how a system's audio was made, in brackets, if our synthesizer made or changed it.

    Folders and commands say nothing to a paper's reader, and may hold private paths.
    """
    if isinstance(system, MethodSystem):
        # "method (settings)" becomes "method; settings", to avoid brackets within brackets.
        description = system.describe().replace(" (", "; ", 1).removesuffix(")")
        return f" ({description})"
    if isinstance(system, FolderSystem) and system.resynthesis:
        return f" (recordings passed through {system.resynthesis.method})"
    return ""


def _test_sentences(test: ListeningTest, names: Mapping[str, str]) -> str:
    """Describe one test: its task, questions, reference, anchors and design."""
    protocol = test.protocol
    task = protocol.description() + _scale_clause(test)
    sentences = [f"In the test “{test.id}”, listeners {task}."]
    if protocol.question:
        sentences.append(f"The question was “{protocol.question}”.")
    if reference := protocol.reference_system():
        sentences.append(f"The reference was {names.get(reference, reference)}.")
    anchors = [f"{hz / 1000:g} kHz ({name})" for name, hz in protocol.low_passes().items()]
    if anchors:
        sentences.append(f"As an anchor, it was also low-passed at {listed(anchors)}.")
    if anchor_systems := [names.get(name, name) for name in protocol.anchor_systems()]:
        sentences.append(f"The anchors included {listed(anchor_systems)}.")
    if test.has_pages:
        sentences.append(
            f"A page held {protocol.systems_per_page()} of the systems, besides any hidden "
            "reference and anchors, in a cyclic incomplete block design in which every pair of "
            "systems met about equally often."
        )
    for ask in protocol.ask:
        sentences.append(f"They were also asked “{ask.text}” ({ask.id}).")
    repeats = protocol.pacing().repeats
    if repeats > 1:
        sentences.append(f"Each stimulus was presented {_times(repeats)}.")
    sentences.append(_design_sentence(test))
    if protocol.groups:
        noun = "group" if len(protocol.groups) == 1 else "groups"
        sentences.append(f"It was taken only by the {noun} {listed(protocol.groups)}.")
    return " ".join(sentences)


def _scale_clause(test: ListeningTest) -> str:
    """Return ", on a scale from ... to ...", or nothing if the score is not the rating itself."""
    measure = test.measure
    points = test.examples()[-1].form.points()
    if not points or measure.scale != (min(points), max(points)):
        return ""
    low = _scale_end(min(points), measure.labels[0])
    high = _scale_end(max(points), measure.labels[1])
    return f", on a scale from {low} to {high}"


def _scale_end(value: float, label: str) -> str:
    """Write an end of a scale, with its label if that says more than the number."""
    number = f"{value:g}"
    return number if label in ("", number) else f"{number} (“{label}”)"


def _design_sentence(test: ListeningTest) -> str:
    """Say how many items a test had, how they were shared out, and how often they could play."""
    protocol = test.protocol
    items = f"{len(test.items)} items"
    if len(test.domains) > 1:
        items += f" in {len(test.domains)} domains"
    if test.adapts:
        design = (
            "each heard once by a listener. Its pair of systems was chosen from all answers so "
            f"far, to settle the ranking soonest, or in {AT_RANDOM:.0%} of trials at random. "
            "The two orders of a pair took turns"
        )
    elif protocol.design == "between":
        heard = "pair of systems" if test.measure.paired else "system"
        design = f"and each listener heard one {heard} throughout (a between-subjects design)"
    elif protocol.design == "rotate" and len(test.treatments) > 1:
        design = "rotated in a Latin square so that each listener was scored once on an item"
    else:
        design = "each heard from every system"
    plays = f"; a clip could be played {_times(protocol.plays)}" if protocol.plays else ""
    return f"There were {items}, {design}{plays}."


def _times(count: int) -> str:
    """Write a count as "once", "twice" or "3 times"."""
    return {1: "once", 2: "twice"}.get(count, f"{count} times")


def _condition_sentences(name: str, before: Chain, after: Chain) -> list[str]:
    """Describe the condition `name`, from the processing steps that it applies `before` the systems
    and `after` them.
    """
    sentences = []
    if before.steps:
        sentences.append(
            f"In the condition “{name}”, the audio was {before.describe()} before the systems "
            "processed it, and any reference was not degraded in this way."
        )
    if after.steps:
        sentences.append(
            f"In the condition “{name}”, after each system, the audio was {after.describe()}."
        )
    return sentences or [f"In the condition “{name}”, the audio was clean."]
