"""One measure's reading of each clip: from the cache, or else computed and kept there at once."""

from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from functools import cached_property
from importlib.metadata import version
from math import isfinite

from threadpoolctl import threadpool_limits

from harness.core.digests import digest
from harness.measures.base import Meter, Reading, UnmeasurableError
from harness.measures.clips import Clip, Clips, Sound
from synth.progress import track

PENDING = Reading(fault="not computed yet; run `escucha measure`")
_FORMAT = 1


class Readings:
    def __init__(self, meter: Meter, listed: Clips) -> None:
        self._meter, self._listed = meter, listed
        self.clips = listed.covered_by(meter.entry)
        self._keys: dict[int, str] = {}
        self._known: dict[str, Reading] = {}
        self._faults: dict[int, Reading] = {}
        for place, clip in enumerate(self.clips):
            if fault := self._fault(clip):
                self._faults[place] = Reading(fault=fault)
                continue
            audio = [clip.sound.digest, *(sound.digest for sound in self._references(clip))]
            key = digest(["reading", _FORMAT, meter.recipe, audio, meter.inputs(clip)])
            note = meter.stimuli.read_note(key)
            self._keys[place], self._known[key] = key, Reading(**note) if note else PENDING

    @property
    def missing(self) -> Mapping[str, Clip]:
        """What there is to compute, by its key. Clips with the same audio share one."""
        return {
            key: self.clips[place]
            for place, key in self._keys.items()
            if self._known[key] is PENDING or (self._known[key].fault and self._meter.RETRIES)
        }

    def compute(self, jobs: int) -> None:
        """Take the readings that are missing. The meter must be prepared."""
        if not (missing := self.missing):
            return
        pool = ThreadPoolExecutor(jobs)
        try:
            with threadpool_limits(1):
                # In this thread, Ctrl-C ends a command at once. A pool lets its clips finish.
                taken = (pool.map if jobs > 1 else map)(self._take, missing, missing.values())
                shown = track(taken, f"Measuring {self._meter.entry.id}", total=len(missing))
                self._known.update(zip(missing, shown, strict=True))
        finally:
            pool.shutdown(cancel_futures=True)

    def all(self) -> list[Reading]:
        """One for each of `clips`."""
        readings = [
            self._faults.get(place) or self._known[self._keys[place]]
            for place in range(len(self.clips))
        ]
        if (fault := self._meter.SYSTEM_FAULT) is None:
            return readings
        systems = [clip.slot[:3] for clip in self.clips]
        balance = Counter(s for s, r in zip(systems, readings, strict=True) if r.fault == fault)
        balance.subtract(s for s, r in zip(systems, readings, strict=True) if r.values)
        return [
            Reading(fault=fault) if reading.values and balance[system] >= 0 else reading
            for system, reading in zip(systems, readings, strict=True)
        ]

    def _take(self, key: str, clip: Clip) -> Reading:
        try:
            reading = self._meter.read(clip, tuple(s.digest for s in self._references(clip)))
            if not all(map(isfinite, reading.values.values())):
                raise UnmeasurableError("its value is not a number")
        except UnmeasurableError as error:
            reading = Reading(fault=str(error))
        reading = replace(reading, software=self._software)
        self._meter.stimuli.write_note(key, asdict(reading))
        return reading

    @cached_property
    def _software(self) -> str:
        return ", ".join(f"{name} {version(name)}" for name in self._meter.PACKAGES)

    def _references(self, clip: Clip) -> Sequence[Sound]:
        if not (system := self._meter.entry.reference):
            return []
        if own := self._listed.references.get((clip.slot.test, system, clip.slot.item)):
            return [own]
        pool = self._listed.pools.get((clip.slot.test, system), []) if self._meter.ANY_TEXT else []
        return [sound for sound in pool if not self._unfit(sound)]

    def _fault(self, clip: Clip) -> str:
        if fault := self._unfit(clip.sound):
            return f"the clip is {fault}"
        if not (system := self._meter.entry.reference):
            return ""
        if (clip.slot.test, system) not in self._listed.pools:
            return PENDING.fault
        if not (references := self._references(clip)):
            return f"the reference '{system}' has no audio for it"
        return f"its reference is {fault}" if (fault := self._unfit(references[0])) else ""

    def _unfit(self, sound: Sound) -> str:
        if not sound.sounding_s:
            return "silent"
        if sound.sounding_s < self._meter.SHORTEST_S:
            return f"too short (under {self._meter.SHORTEST_S:g} s of sound)"
        too_long = sound.seconds > self._meter.LONGEST_S
        return f"longer than the limit of {self._meter.LONGEST_S:g} s" if too_long else ""
