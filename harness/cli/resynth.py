"""The command `escucha resynth`, which changes the pitch and speed of a recording."""

from pathlib import Path
from typing import Annotated

import typer

from harness.study.outputs import check_outputs
from synth.errors import EscuchaError


def command(
    audio: Annotated[Path, typer.Argument(help="A recording.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="A .wav file.")],
    method: Annotated[
        str, typer.Option(help="Any method but formant, articulatory and splice.")
    ] = "td-psola",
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

    from harness.speech.method_options import check_option_names, parse_options
    from harness.speech.pitch import errors_naming, read_contour
    from synth.audio import read_audio
    from synth.methods.resynthesis import resynthesise, resynthesiser
    from synth.settings import configure

    option_values = parse_options(option or [])
    check_option_names(option_values, method, resynthesiser(method).options.model_fields)
    _, options = configure({"method": method, "pitch": pitch, "rate": rate, **option_values})
    contour = read_contour(pitch_tier) if pitch_tier else None
    recording = read_audio(audio)
    with errors_naming(audio):
        changed = resynthesise(
            recording, method, pitch=pitch, rate=rate, contour=contour, options=options
        )
    changed.save(output)
