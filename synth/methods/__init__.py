"""The waveform methods. Each makes the same Target from the same Units."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from synth.methods import options as _options
from synth.methods.options import Options as Options

if TYPE_CHECKING:
    from synth.arrays import Floats
    from synth.audio import Audio
    from synth.methods.articulatory.movement import Movement
    from synth.methods.timeline import Timeline
    from synth.target import Target
    from synth.units import Units


class Timing(NamedTuple):
    """Where things fall in a method's sound."""

    edges_s: Floats
    """Where each phone begins, and where the last ends."""
    joins_s: Floats
    """Where units meet that were not neighbours in the recording."""


@dataclass(frozen=True)
class Method:
    """A model of options, and a module with `synthesise(timeline, options) -> samples`.

    The module is imported on first use, so that options can be checked without loading numba.
    """

    module: str
    options: type[Options]
    resynthesises: bool = True
    """Whether it can change the pitch and speed of any recording."""
    plays_units: bool = True
    """Whether its sound is made of the recorded units, and so has their joins."""
    follows_durations: bool = True
    """If not, the module's `half_lengths(timeline)` gives the samples of each half-phone."""
    has_tract: bool = False
    """If so, the module's `move(phones, times_ms)` gives the shape of its vocal tract."""

    def render(self, units: Units, target: Target, options: Options | None = None) -> Audio:
        from synth.methods.timeline import Timeline

        return self.play(Timeline.of_units(units, target), options)

    def play(self, timeline: Timeline, options: Options | None = None) -> Audio:
        from synth.audio import Audio
        from synth.methods.levels import unclipped

        samples = self._imported().synthesise(timeline, options or self.options())
        return Audio(unclipped(samples), timeline.speech.rate)

    def timing(self, units: Units, target: Target) -> Timing:
        """That of the sound which `render` makes."""
        import numpy as np

        from synth.methods.timeline import Timeline

        timeline = Timeline.of_units(units, target)
        edges = timeline.edges
        if not self.follows_durations:
            edges = np.append(0.0, np.cumsum(self._imported().half_lengths(timeline)))
        halves_s = edges / units.speech.rate
        is_join = (units.ends[:-1] != units.starts[1:]) & self.plays_units
        return Timing(halves_s[::2], halves_s[1:-1][is_join])

    def movement(self, target: Target, times_ms: Floats) -> Movement | None:
        """Its vocal tract at those times, if it has one."""
        return self._imported().move(target.phones, times_ms) if self.has_tract else None

    @property
    def idea(self) -> str:
        """The first paragraph of the module's docstring."""
        return str(self._imported().__doc__ or "").partition("\n\n")[0]

    def _imported(self) -> Any:
        return import_module(f"{__name__}.{self.module}")


METHODS: dict[str, Method] = {
    "residual-lpc": Method("residual_lpc", _options.ResidualLpcOptions),
    "td-psola": Method("td_psola", _options.JoinOptions),
    "ideal-lpc": Method("ideal_lpc", _options.IdealLpcOptions),
    "lp-psola": Method("lp_psola", _options.SmoothFilterOptions),
    "fd-psola": Method("fd_psola", _options.SmoothFilterOptions),
    "mbr-psola": Method("mbr_psola", _options.MbrPsolaOptions),
    "hnm": Method("hnm", _options.HnmOptions),
    "formant": Method("formant", _options.RuleOptions, resynthesises=False, plays_units=False),
    "articulatory": Method(
        "articulatory", _options.RuleOptions, resynthesises=False, plays_units=False, has_tract=True
    ),
    "splice": Method(
        "splice", _options.SpliceOptions, resynthesises=False, follows_durations=False
    ),
}
