"""The reference sets, and espeak-ng's reading of them."""

import re
import subprocess
import unicodedata
from collections.abc import Sequence

from benchmarks.page import SHARED

_ESPEAK_VOICES = {"es-419": "es-419", "es-ES": "es"}
_DROPPED = re.compile(r"[\s\u0300-\u036f\u02b0-\u02ff\u200d./\[\]‿'-]")
_ALIKE = str.maketrans("βvðɣgŋɱzjɪwʊɛɔʎɟχɹɬ", "bbdɡɡnnsiiuueoʝʝxɾl")


def reference(name: str) -> list[list[str]]:
    lines = (SHARED / name).read_text(encoding="utf-8").splitlines()
    return [line.split("\t") for line in lines[1:]]


def espeak(texts: Sequence[str], dialect: str = "es-419") -> list[str]:
    """IPA for each text. A marker word between them keeps the answers in step."""
    marker = "kakakaka"
    source = "".join(f"{text}\n\n{marker}.\n\n" for text in texts)
    command = ["espeak-ng", "-q", "--ipa", "-v", _ESPEAK_VOICES[dialect], "--stdin"]
    done = subprocess.run(command, input=source, capture_output=True, encoding="utf-8", check=True)
    answers = re.split("(?:k[ˈˌ]?a){4}", re.sub(r"\(\w+\)", "", done.stdout))[:-1]
    if len(answers) != len(texts):
        raise RuntimeError(f"espeak-ng gave {len(answers)} answers for {len(texts)} texts")
    return [" ".join(answer.split()) for answer in answers]


def fold(ipa: str) -> str:
    """Remove the differences between one transcriber's conventions and another's."""
    text = _DROPPED.sub("", unicodedata.normalize("NFD", ipa)).replace("ʧ", "tʃ")
    text = re.sub("ɟʝ|dʒ|jj", "ʝ", text).translate(_ALIKE)
    text = re.sub("(?:^|(?<=[aeo]))i(?=[aeou])", "ʝ", re.sub("[rɾ]{2}", "r", text))
    text = re.sub("[mɲ](?![aeiou])", "n", re.sub("r(?![aeiou])", "ɾ", text))
    return re.sub("[bdɡ](?![aeiouɾrl])", lambda stop: "ptk"["bdɡ".index(stop[0])], text)
