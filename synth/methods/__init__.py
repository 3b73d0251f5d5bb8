"""The waveform methods. Each makes the same Target from the same Units."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from synth.methods import options as _options
from synth.methods.options import Options as Options

if TYPE_CHECKING:
    from synth.audio import Audio
    from synth.methods.timeline import Timeline
    from synth.target import Target
    from synth.units import Units


@dataclass(frozen=True)
class Method:
    """A model of options, and a module with `synthesise(timeline, options) -> samples`.

    The module is imported on first use, so that options can be checked without loading numba.
    """

    module: str
    options: type[Options]
    resynthesises: bool = True
    """Whether it can change the pitch and speed of any recording."""

    def render(self, units: Units, target: Target, options: Options | None = None) -> Audio:
        from synth.methods.timeline import Timeline

        return self.play(Timeline.of_units(units, target), options)

    def play(self, timeline: Timeline, options: Options | None = None) -> Audio:
        from synth.audio import Audio
        from synth.methods.levels import unclipped

        synthesise = import_module(f"{__name__}.{self.module}").synthesise
        samples = synthesise(timeline, options or self.options())
        return Audio(unclipped(samples), timeline.speech.rate)


METHODS: dict[str, Method] = {
    "residual-lpc": Method("residual_lpc", _options.ResidualLpcOptions),
    "td-psola": Method("td_psola", _options.JoinOptions),
    "ideal-lpc": Method("ideal_lpc", _options.IdealLpcOptions),
    "lp-psola": Method("lp_psola", _options.SmoothFilterOptions),
    "fd-psola": Method("fd_psola", _options.SmoothFilterOptions),
    "mbr-psola": Method("mbr_psola", _options.MbrPsolaOptions),
    "hnm": Method("hnm", _options.HnmOptions),
    "formant": Method("formant", _options.FormantOptions, resynthesises=False),
    "splice": Method("splice", _options.SpliceOptions, resynthesises=False),
}
