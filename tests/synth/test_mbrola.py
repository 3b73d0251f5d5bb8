"""What we write for MBROLA's voices, held against MBROLA itself."""

import subprocess
from itertools import product
from pathlib import Path

import pytest

from synth.audio import read_audio
from synth.mbrola import voices
from synth.pho import read_pho, symbol_sets, write_pho
from synth.phones import PHONES
from synth.prosody import Prosody, plan
from synth.target import Context, Phone, Target
from synth.text import analyse
from tests.conftest import missing, program


def planned(text, dialect="es-419"):
    return Target.joined(plan(each, Prosody.built_in()) for each in analyse(text, dialect=dialect))


def mbrola(voice, pho, folder, *options):
    """What it says on standard error."""
    if not (database := Path("/usr/share/mbrola", voice, voice)).is_file():
        missing(f"MBROLA's voice {voice} is not installed")
    command = [program("mbrola"), "-v", "0.5", *options, database, "-", folder / "out.wav"]
    done = subprocess.run(command, input=pho, capture_output=True, encoding="latin-1")
    assert done.returncode == 0, done.stderr
    return done.stderr


@pytest.mark.parametrize(
    ("voice", "wanted"),
    [
        ("mx1", "t i e n e u m p e rr o rr o x o _ n o d o s"),
        ("vz1", "t j e* n e u* m p e* rr o rr o* h o _ n o* D o* s2"),
        ("es3", "t i e n e u m p e R o R o j o _ n o d o s"),
    ],
)
def test_the_symbols_of_a_voice(voice, wanted):
    written = write_pho(planned("Tiene un perro rojo, no dos."), voice)
    assert " ".join(line.split()[0] for line in written.splitlines()).strip("_ ") == wanted


def test_es3_is_read_in_its_own_symbols():
    read = read_pho("H 80\nN 80\nR 80\nj 80\nY 80\nz 80", "es3")
    assert [phone.symbol for phone in read.phones] == ["tS", "J", "rr", "x", "L", "T"]


@pytest.mark.parametrize(
    ("voice", "ours", "wanted"),
    [
        ("es3", "a 60 100 200\na 40 50 100", "a 100 60 200 80 100\n"),
        ("es4", "l 60\nr 40\na 50", "l 60\nrr 40\na 50\n"),
        ("es4", "tS 60\nm 40\na 50", "tS 50\ne 10\nm 40\na 50\n"),
    ],
)
def test_a_missing_diphone_is_avoided_in_the_same_time(voice, ours, wanted):
    assert write_pho(read_pho(ours), voice) == wanted


@pytest.mark.parametrize("voice", symbol_sets())
def test_the_table_has_the_diphones_that_mbrola_has(voice, tmp_path):
    known = voices()[voice].diphones
    pairs = set(product({left for left, _ in known}, repeat=2))
    pho = "".join(f"{left} 20 50 100\n{right} 20\n" for left, right in sorted(pairs))
    warnings = mbrola(voice, pho, tmp_path, "-e")
    assert {pair for pair in pairs if f" {'-'.join(pair)} unk" in warnings} == pairs - known


@pytest.mark.parametrize("voice", symbol_sets())
def test_mbrola_can_say_any_two_of_our_phones_in_a_row(voice, tmp_path):
    contexts = (Context(), Context(stressed=True, coda=True))
    pairs = product(contexts, product(PHONES, repeat=2))
    phones = (Phone(each, 30, ((50, 100),), 0, context) for context, pair in pairs for each in pair)
    assert mbrola(voice, write_pho(Target(tuple(phones)), voice), tmp_path) == ""


@pytest.mark.parametrize("dialect", ["es-419", "es-ES"])
def test_mbrola_says_everyday_sentences_without_complaint(shared, dialect, tmp_path):
    lines = (shared / "data" / "sentences" / "everyday.tsv").read_text("utf-8").splitlines()
    target = planned(" ".join(line.split("\t")[-1] for line in lines[1:]), dialect)
    for voice in symbol_sets():
        assert mbrola(voice, write_pho(target, voice), tmp_path) == ""
        assert read_audio(tmp_path / "out.wav").seconds == pytest.approx(target.seconds, rel=0.01)
