"""The methods' fidelity and speed, beside Praat and WORLD: `python -m benchmarks.methods`."""

import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any, TypeVar

import numpy as np
import parselmouth
import pyworld
from parselmouth.praat import call

from benchmarks.page import SHARED, table, write_section
from benchmarks.pitch import material
from synth.audio import Audio
from synth.methods import METHODS
from synth.methods.resynthesis import resynthesise
from synth.pipeline import Settings, Utterance, utter_text

T = TypeVar("T")
_FACTORS = (0.6, 1.0, 1.8)
_PITCH, _REPEATS = 1.2, 3
_RENDERING = f"""\
## From units to sound

Every tenth sentence of `everyday.tsv` in the voice `allison`, at each pair of the pitch and rate
factors {", ".join(map(str, _FACTORS))}. F0 error is the median over the frames that Praat finds
voiced, against the Target's contour. The melody `model` imposes that contour. The default,
`natural`, [keeps the units' fine F0](../docs/methods/prosody.md#the-units-own-prosody) around
it, which counts as error here. The table gives the worst pair, and for duration the worst
sentence. `splice` keeps its units' durations and F0. Speed is at factors of 1, in processor
time, best of {_REPEATS}. WORLD synthesises the same sentences from parameters analysed
beforehand."""
_RESYNTHESIS = f"""\
## Changing a recording

Every fifth sentence of the FDA set, at 16 kHz. Speed is for F0 times {_PITCH}, analysis included,
in processor time, best of {_REPEATS}. Praat is To Manipulation, Multiply frequencies and its
overlap-add. WORLD is DIO, StoneMask, CheapTrick, D4C and synthesis. SNR is that of the worst
sentence with both factors at 1, and means little for methods that replace the recorded phases."""


def main() -> None:
    f0_errors = ["F0 error with `model`, cents", "F0 error with `natural`, cents"]
    header = ["Method", "Times real time", *f0_errors, "Duration error, ms"]
    rendering = table(header, _rendering())
    resynthesis = table(["Method", "Times real time", "SNR unchanged, dB"], _resynthesis())
    sections = (_RENDERING, rendering, _RESYNTHESIS, resynthesis)
    write_section("synthesizer", "Waveform methods", "python -m benchmarks.methods", *sections)


def _rendering() -> Iterator[list[str]]:
    rows = (SHARED / "data/sentences/everyday.tsv").read_text(encoding="utf-8").splitlines()[1::10]
    imposed, said = (
        [each for row in rows for each in utter_text(row.split("\t")[2], settings)]
        for settings in (Settings(melody="model"), Settings())
    )
    for name in METHODS:
        speed = _speed(partial(Utterance.render, method=name), said)
        if name == "splice":
            yield [f"`{name}`", speed, "", "", ""]
            continue
        cents, late_ms = np.transpose([_worst_errors(name, imposed), _worst_errors(name, said)])
        yield [f"`{name}`", speed, *(f"{worst:.2f}" for worst in (*cents, max(late_ms)))]
    analysed = [_world_analysis(each.render("td-psola")) for each in said]
    yield ["WORLD", _speed(_world_synthesis, analysed), "", "", ""]


def _worst_errors(name: str, said: Sequence[Utterance]) -> list[float]:
    errors = [_errors(name, said, *factors) for factors in product(_FACTORS, repeat=2)]
    return list(np.max(errors, axis=0))


def _errors(name: str, said: Sequence[Utterance], pitch: float, rate: float) -> tuple[float, float]:
    cents, late_ms = [], []
    for each in said:
        target = each.target.scaled(pitch=pitch, rate=rate)
        audio = METHODS[name].render(each.units, target)
        track = _sound(audio).to_pitch_ac(0.01, pitch_floor=60, pitch_ceiling=750)
        ratios = track.selected_array["frequency"] / np.interp(1000 * track.xs(), *target.contour())
        cents.append(1200 * np.abs(np.log2(ratios[ratios > 0])))
        late_ms.append(1000 * abs(audio.seconds - target.seconds))
    return float(np.median(np.concatenate(cents))), max(late_ms)


def _resynthesis() -> Iterator[list[str]]:
    clips = [clip.audio for clip in material.fda(SHARED)[::5]]
    changers: dict[str, Callable[..., Audio]] = {
        f"`{name}`": partial(resynthesise, method=name)
        for name, method in METHODS.items()
        if method.resynthesises
    }
    for name, change in (changers | {"Praat": _praat, "WORLD": _world}).items():
        snr_db = min(_snr_db(clip, change(clip, pitch=1.0)) for clip in clips)
        shown = "over 90" if snr_db > 90 else f"{snr_db:.0f}"
        yield [name, _speed(partial(change, pitch=_PITCH), clips), shown]


def _snr_db(original: Audio, copy: Audio) -> float:
    error = copy.samples[: len(original.samples)] - original.samples
    return float(10 * np.log10(np.sum(original.samples**2) / (np.sum(error**2) + 1e-20)))


def _speed(make: Callable[[T], Audio], inputs: Sequence[T]) -> str:
    speeds = []
    for _ in range(_REPEATS):
        started = time.process_time()
        seconds = sum(make(each).seconds for each in inputs)
        speeds.append(seconds / (time.process_time() - started))
    return f"{max(speeds):.0f}"


def _sound(audio: Audio) -> Any:
    return parselmouth.Sound(audio.samples.astype(np.float64), audio.rate)


def _praat(audio: Audio, pitch: float) -> Audio:
    manipulation = call(_sound(audio), "To Manipulation", 0.01, 60, 400)
    tier = call(manipulation, "Extract pitch tier")
    call(tier, "Multiply frequencies", 0, audio.seconds, pitch)
    call([tier, manipulation], "Replace pitch tier")
    return Audio(call(manipulation, "Get resynthesis (overlap-add)").values[0], audio.rate)


def _world_analysis(audio: Audio) -> list[Any]:
    return [*pyworld.wav2world(audio.samples.astype(np.float64), audio.rate), audio.rate]


def _world_synthesis(parameters: list[Any]) -> Audio:
    return Audio(pyworld.synthesize(*parameters), parameters[-1])


def _world(audio: Audio, pitch: float) -> Audio:
    f0_hz, *rest = _world_analysis(audio)
    return _world_synthesis([f0_hz * pitch, *rest])


if __name__ == "__main__":
    main()
