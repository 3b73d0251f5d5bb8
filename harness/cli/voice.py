"""`escucha voice`: the commands that list, inspect, record and build voices."""

import json
import sys
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from harness.cli.options import DEFAULT_PORT, LOOPBACK, AsJson, Port
from harness.study.outputs import check_outputs
from synth.phones import Dialect

command = typer.Typer(no_args_is_help=True, help="List, inspect, record and build voices.")


@command.command("list")
def list_voices(as_json: AsJson = False) -> None:
    """List the named voices, which are fetched and built on first use."""
    from synth.voice.named.catalogue import DEFAULT_VOICE, NAMED_VOICES, voice_folder

    rows = [
        {
            "name": name,
            "default": name == DEFAULT_VOICE,
            "built": voice_folder(name).is_dir(),
            "download_mb": voice.download_mb,
            "description": voice.description,
            "credit": voice.credit,
        }
        for name, voice in NAMED_VOICES.items()
    ]
    if as_json:
        print(json.dumps(rows, indent=1))
        return
    for row in rows:
        state = "built" if row["built"] else f"{row['download_mb']} MB to fetch on first use"
        if row["default"]:
            state = f"the default, {state}"
        print(f"{row['name']} ({state})")
        print(f"  {row['description']}.\n  {row['credit']}.")


@command.command()
def info(
    voice: Annotated[str, typer.Argument(help="A name from `voice list`, or a folder.")],
    as_json: AsJson = False,
) -> None:
    """Show a voice's minutes, coverage, range, prosody and credit."""
    from synth.voice.library import load_voice
    from synth.voice.summary import summarise

    summary = summarise(load_voice(voice))
    print(summary.model_dump_json(indent=1) if as_json else summary.text())


@command.command()
def build(
    corpus: Annotated[
        str, typer.Argument(help="A folder of recordings with their text, or a named voice.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to make.")],
    dialect: Annotated[Dialect, typer.Option(help="The speaker's pronunciation.")] = "es-419",
    inventory: Annotated[
        Literal["full", "diphone", "word"],
        typer.Option(help="Every half-phone, one unit per diphone, or whole words and phrases."),
    ] = "full",
    textgrids: Annotated[
        Path | None, typer.Option(help="A folder of corrected TextGrids, used as they are.")
    ] = None,
    credit: Annotated[
        str, typer.Option(help="The speaker and licence, to go with the voice.")
    ] = "",
    sample_rate: Annotated[
        int | None,
        typer.Option(
            min=8000,
            max=48000,
            help="By default the recordings' own, or 22050 if theirs is over 24000.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Build a voice from one speaker's recordings."""
    from synth.voice.builder import build_voice
    from synth.voice.named.catalogue import NAMED_VOICES
    from synth.voice.named.supply import named_corpus
    from synth.voice.transcripts import read_corpus, with_textgrids

    if corpus in NAMED_VOICES and not Path(corpus).is_dir():
        recordings = named_corpus(corpus)
    else:
        recordings = read_corpus(Path(corpus))
    if textgrids:
        recordings = with_textgrids(recordings, textgrids)
    recordings = replace(recordings, name=output.resolve().name, credit=credit or recordings.credit)
    build_voice(recordings, output, dialect=dialect, inventory=inventory, rate=sample_rate)
    info(str(output.absolute()), as_json)


@command.command()
def script(
    texts: Annotated[list[Path], typer.Argument(help="Files of Spanish text to choose from.")],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="Write the `name|text` list here, and do not print it."
        ),
    ] = None,
    dialect: Annotated[Dialect, typer.Option(help="The speaker's pronunciation.")] = "es-419",
    limit: Annotated[int | None, typer.Option(min=1, help="Pick at most this many.")] = None,
    as_json: AsJson = False,
) -> None:
    """Pick the fewest sentences that cover the diphones, stress contexts and sentence types."""
    from synth.files import read_text, write_whole
    from synth.voice.script import choose_script

    check_outputs([output], texts)
    chosen = choose_script(map(read_text, texts), dialect=dialect, limit=limit)
    if output:
        write_whole(output, chosen.listing())
    if as_json:
        print(json.dumps(asdict(chosen), indent=1))
    elif output:
        print(chosen.report())
    else:
        print(chosen.listing(), end="")
        print(chosen.report(), file=sys.stderr)


@command.command()
def record(
    script: Annotated[
        Path, typer.Argument(help="What to read: a script from `voice script`, or an items file.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder for the recordings.")],
    # Its own port, so that it can run beside a study and the simulator.
    port: Port = DEFAULT_PORT + 2,
) -> None:
    """Serve a page that records a speaker line by line, on this computer only."""
    from harness.speech.scripts import read_script
    from synth.voice.prompts import prompt_path
    from webtest.recorder.site import recorder_site, warm_up
    from webtest.recorder.takes import Takes
    from webtest.serving import address, run

    def announce(port: int) -> None:
        print(f"Recorder: {address(LOOPBACK, port)}", flush=True)
        print("Press Ctrl-C to stop. The same command resumes.", file=sys.stderr)

    takes = Takes(output, read_script(script))
    check_outputs([prompt_path(takes.sound_path(line)) for line in takes.lines], [script])
    takes.prepare()
    warm_up()
    run(recorder_site(takes), LOOPBACK, port, ready=announce)
