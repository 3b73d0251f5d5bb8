"""What the page is told once: the voice, the methods with their options, and the limits."""

from typing import Any

from synth.dsp.lpc import WINDOW_MS
from synth.methods import METHODS, Method
from synth.phones import PHONES
from synth.target import DURATION_MS, F0_HZ, GAIN_DB
from synth.voice.library import load_voice
from synth.voice.manifest import Manifest
from webtest.guards import LARGEST_REQUEST_BYTES
from webtest.simulator.bodies import ORDERS
from webtest.simulator.drafts import LONGEST_S, MOST_CHARACTERS
from webtest.simulator.takes import SPECTROGRAM_HZ


def describe(voice: str) -> dict[str, Any]:
    loaded = load_voice(voice)
    manifest = loaded.manifest
    return {
        "voice": {"name": manifest.name, "credit": manifest.credit, "f0_hz": loaded.prosody.f0_hz},
        "example": example_text(manifest),
        "ipa": {symbol: features.ipa for symbol, features in PHONES.items()},
        "frame": {"window_ms": WINDOW_MS, "order": manifest.rate // 1000 + 2},
        "spectrogram_hz": SPECTROGRAM_HZ,
        "limits": {
            "duration_ms": DURATION_MS,
            "f0_hz": F0_HZ,
            "gain_db": GAIN_DB,
            "order": ORDERS,
            "seconds": LONGEST_S,
            "characters": MOST_CHARACTERS,
            "bytes": LARGEST_REQUEST_BYTES,
        },
        "methods": {name: _method(method) for name, method in METHODS.items()},
    }


def example_text(manifest: Manifest) -> str:
    if manifest.inventory == "word":
        return " ".join(manifest.vocabulary[:3])
    return "Mañana vamos a la playa."


def _method(method: Method) -> dict[str, Any]:
    options = method.options.model_json_schema()["properties"]
    return {
        "idea": method.idea,
        # An option that may be left to the method has its range in the first alternative.
        "options": [
            {"name": name, **option, **option.get("anyOf", [{}])[0]}
            for name, option in options.items()
        ],
    }
