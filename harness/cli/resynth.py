"""`escucha resynth`"""

from pathlib import Path
from typing import Annotated

import typer

from harness.study.outputs import check_outputs
from synth.errors import EscuchaError, suggest


def command(
    audio: Annotated[Path, typer.Argument(help="A recording.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="A .wav file.")],
    method: Annotated[str, typer.Option(help="Any but formant and splice.")] = "td-psola",
    pitch: Annotated[float, typer.Option(help="Multiplies F0.")] = 1.0,
    rate: Annotated[float, typer.Option(help="Multiplies speed.")] = 1.0,
    pitch_tier: Annotated[
        Path | None,
        typer.Option(help="New F0: a Praat PitchTier, or a table of time_s and f0_hz."),
    ] = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="An option of the method.")
    ] = None,
) -> None:
    """Change the pitch and speed of a recording."""
    if output.suffix.lower() != ".wav":
        raise EscuchaError(f"Cannot write {output}. End its name in .wav.")
    check_outputs([output], [audio, pitch_tier])

    from harness.speech.pitch import naming, read_contour
    from harness.speech.speaker import named_values
    from synth.audio import read_audio
    from synth.methods.resynthesis import resynthesise, resynthesiser
    from synth.settings import configure

    given, known = named_values(option or []), resynthesiser(method).options.model_fields
    for name in given.keys() - known:
        raise EscuchaError(f"{method} has no option '{name}'. {suggest(name, known)}")
    _, options = configure({"method": method, "pitch": pitch, "rate": rate, **given})
    contour = read_contour(pitch_tier) if pitch_tier else None
    recording = read_audio(audio)
    with naming(audio):
        changed = resynthesise(
            recording, method, pitch=pitch, rate=rate, contour=contour, options=options
        )
    changed.save(output)
