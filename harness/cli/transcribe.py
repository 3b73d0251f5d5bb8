"""`escucha transcribe`"""

from pathlib import Path
from typing import Annotated

import typer

from harness.cli.options import AsJson
from synth.errors import EscuchaError


def command(
    text: Annotated[str | None, typer.Argument(help="Plain text, HTML or SSML.")] = None,
    file: Annotated[Path | None, typer.Option(help="Read the text from a file.")] = None,
    dialect: Annotated[str, typer.Option(help="es-419 or es-ES.")] = "es-419",
    pronunciations: Annotated[
        Path | None, typer.Option(help="A file of words and how to say them.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show how each line of a Spanish text is read: words, sounds, stress and groups."""
    if (text is None) == (file is None):
        raise EscuchaError("Give one thing to transcribe: TEXT or --file.")

    from harness.speech.text_analysis import analysed_lines, print_json, print_readable
    from synth.files import read_text
    from synth.text import read_pronunciations

    own = read_pronunciations(pronunciations) if pronunciations else {}
    lines = analysed_lines(read_text(file) if file else text or "", dialect, own, source=file)
    (print_json if as_json else print_readable)(lines)
