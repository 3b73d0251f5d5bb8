"""A study's design in words: for `check`, and for a paper's methods paragraph."""

from harness.design.schedule import Scheduler
from harness.study.model import ListeningTest, Study
from harness.study.schema import Condition
from harness.systems.method import MethodSystem
from synth.voice.library import voice_credit

_MEASURES = {
    "active-speech": "an active speech level of {:g} dBov (ITU-T P.56)",
    "loudness": "a loudness of {:g} LUFS (ITU-R BS.1770)",
}


def methods_sentences(scheduler: Scheduler) -> list[str]:
    study = scheduler.study
    systems = "; ".join(f"{name}, {system.describe()}" for name, system in study.systems.items())
    sentences = [f"The systems were: {systems}.", *map(_test_sentence, study.tests)]
    sentences += [
        f"In condition '{name}' the audio was {_condition(condition)}."
        for name, condition in study.file.conditions.items()
    ]
    if scheduler.blocks.parts > 1:
        sentences.append(f"Each listener heard one of {scheduler.blocks.parts} balanced parts.")
    sentences.append(
        "Trials were blind, in a random order per listener, and training trials were not scored."
    )
    sentences.append(f"All stimuli were {audio_format(scheduler)}.")
    if check := study.file.screening.headphones:
        sentences.append(f"Listeners first had to pass a headphone check ({check}).")
    return [*sentences, *voice_credits(study)]


def audio_format(scheduler: Scheduler) -> str:
    audio, stimuli = scheduler.study.file.audio, scheduler.stimuli
    shape = f"{stimuli.rate / 1000:g} kHz {'mono' if stimuli.channels == 1 else 'stereo'} "
    level = "their own levels"
    if audio.level in _MEASURES:
        measure = _MEASURES[audio.level].format(audio.level_db - stimuli.lowered_db)
        level = f"{measure}, set per {audio.per}"
    return f"{shape if stimuli.rate else ''}16-bit WAV, at {level}"


def voice_credits(study: Study) -> list[str]:
    voices = {s.settings.voice for s in study.systems.values() if isinstance(s, MethodSystem)}
    return [credit for voice in sorted(voices) if (credit := voice_credit(voice))]


def _test_sentence(test: ListeningTest) -> str:
    protocol = test.protocol
    design = "with every system heard on every item"
    if protocol.design == "rotate" and len(test.treatments) > 1:
        design = "rotated in a Latin square so that no listener was scored twice on an item"
    plays = f"; a clip could be played {_times(protocol.plays)}" if protocol.plays else ""
    return f"Test '{test.id}' ({protocol.protocol}) had {len(test.items)} items, {design}{plays}."


def _times(count: int) -> str:
    return {1: "once", 2: "twice"}.get(count, f"{count} times")


def _condition(condition: Condition) -> str:
    changes = ["limited to the telephone band (300 to 3400 Hz)"] if condition.band else []
    if condition.snr_db is not None:
        noise = condition.noise or "speech-shaped noise (ITU-T P.50)"
        changes.append(f"mixed with {noise} at an SNR of {condition.snr_db:g} dB")
    return " and ".join(changes) or "clean"
