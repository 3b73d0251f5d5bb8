"""From a study's measures to rows of the tidy table, with every clip that has no value named."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from harness.core import prose
from harness.core.measure import Measure
from harness.core.measurements import Measurements, MeasureOutput
from harness.core.metadata import StudyMetadata
from harness.core.tidy import COMPUTED
from harness.measures.base import Meter, Reading, declared_figures, meter_for
from harness.measures.clips import Clip, Clips
from harness.measures.file import file_readings
from harness.measures.preparation import prepare_clips
from harness.measures.readings import Readings
from harness.protocols import PROTOCOLS
from harness.protocols.mushra import ANCHOR_NAME
from harness.sessions.heard_audio import render_study
from harness.stimuli.cache import StimulusFolder
from harness.stimuli.specs import Slot
from harness.study.measures import MeasureEntry
from harness.study.model import Study
from harness.study.schema import StudyFile
from harness.study.systems import display_names, variants
from synth.errors import EscuchaError, suggest

_MOST_REASONS = 10
_COLUMNS = ("measure", *Slot._fields, "domain", "set", "score", "source", "audio")


class _Unmeasured(NamedTuple):
    """A clip for which a measure has no value, and the reason."""

    measure: str
    test: str
    condition: str
    system: str
    item: str
    reason: str


class _Measured(NamedTuple):
    """One measure's description, and its reading of each clip that it covers."""

    entry: MeasureEntry
    figures: Mapping[str, Measure]
    recipe: str
    clips: Sequence[Clip]
    readings: Sequence[Reading]


def measure_study(study: Study, *, jobs: int = 1, fresh: Sequence[str] = ()) -> Measurements:
    """Render a study and return the table of its objective measures, computing what is not cached.

    The measures whose ids are in `fresh` are computed again. `jobs` is the number of processes.
    """
    meters = _meters(study.file, study.path)
    _discard(meters, fresh)
    listed = prepare_clips(study, render_study(study, jobs=jobs))
    listed.save(StimulusFolder.of_study(study.folder))
    # A faulty table or a missing library is found before the long work, not after it.
    for entry in study.file.measures:
        if entry.file:
            _from_file(entry, study.folder, listed, [])
    all_readings = [Readings(meter, listed) for meter in meters]
    for meter, readings in zip(meters, all_readings, strict=True):
        readings.check_cache()
        if readings.missing:
            meter.prepare()
    for readings in all_readings:
        readings.compute(jobs)
    metered = {
        meter.entry.id: _from_meter(meter, readings)
        for meter, readings in zip(meters, all_readings, strict=True)
    }
    return _measurements(study.file, study.folder, listed, metered, list(study.warnings))


def cached_measurements(file: StudyFile, path: Path) -> Measurements:
    """Return the objective measures that `measure_study` has cached for the study file at `path`.

    No system, command or model is run.
    """
    meters, stimuli = _meters(file, path), StimulusFolder.of_study(path.parent)
    listed = Clips.load(stimuli)
    metered = {meter.entry.id: _from_meter(meter, Readings(meter, listed)) for meter in meters}
    warnings = []
    if listed.is_stale(stimuli):
        warnings.append(
            "The stimuli have changed since they were measured. Run `escucha measure` again."
        )
    return _measurements(file, path.parent, listed, metered, warnings)


def _meters(file: StudyFile, path: Path) -> list[Meter]:
    """Create a meter for each of a study's measures that is not read from a file."""
    if not file.measures:
        raise EscuchaError(f"{path} has no `measures`. Add some, as in: measures: [{{id: wer}}]")
    meters = [meter_for(entry, path.parent) for entry in file.measures if not entry.file]
    ids = {entry.id for entry in file.measures}
    for meter in meters:
        for suffix in meter.figures:
            name = meter.entry.id + suffix
            if suffix and name in ids:
                raise EscuchaError(
                    f"{path}: the measure '{meter.entry.id}' gives '{name}' too. Rename one."
                )
    return meters


def _discard(meters: Sequence[Meter], names: Sequence[str]) -> None:
    """Invalidate the cached results of the measures with these ids, refusing an unknown id."""
    by_id = {meter.entry.id: meter for meter in meters}
    for name in names:
        if name not in by_id:
            raise EscuchaError(
                f"--fresh: no computed measure is called '{name}'. {suggest(name, by_id)} To make "
                "a system again, use `escucha render --fresh`."
            )
        by_id[name].stimuli.discard(by_id[name].recipe)


def _from_meter(meter: Meter, readings: Readings) -> _Measured:
    """Bundle a computed measure's description with its clips and their results."""
    return _Measured(meter.entry, meter.figures, meter.recipe, readings.clips, readings.all())


def _from_file(entry: MeasureEntry, folder: Path, listed: Clips, warnings: list[str]) -> _Measured:
    """Read the values of a measure that is a table in the study's `folder`, for the clips that it
    covers. Any warning is added to `warnings`.
    """
    clips = listed.covered_by(entry)
    path = folder / str(entry.file).replace("\\", "/")
    readings = file_readings(path, clips, warnings) if clips else []
    recipe = f"computed elsewhere, and read from {entry.file}"
    return _Measured(entry, declared_figures(entry), recipe, clips, readings)


def _measurements(
    file: StudyFile,
    folder: Path,
    listed: Clips,
    metered: Mapping[str, _Measured],
    warnings: list[str],
) -> Measurements:
    """Assemble all measures' values into one table, with their methods text and warnings.

    `metered` holds the computed measures by id. The others are read from their files here.
    """
    all_outputs, unmeasured, methods = [], [], []
    rows: list[dict[str, object]] = []
    for entry in file.measures:
        measured = metered.get(entry.id) or _from_file(entry, folder, listed, warnings)
        outputs = [
            MeasureOutput(
                id=entry.id + suffix,
                measure=_with_display_name(measure, entry, suffix),
                is_main=not suffix,
            )
            for suffix, measure in measured.figures.items()
        ]
        all_outputs += outputs
        rows += _rows(measured)
        lacking = list(_unmeasured(measured))
        unmeasured += lacking
        warnings += _warnings(measured, lacking)
        if any(reading.values for reading in measured.readings):
            methods.append(_method(measured, outputs[0].measure.name))
    order = [name for _, name, _ in variants(file.systems)]
    order += dict.fromkeys(clip.domain for clip in listed.heard)
    return Measurements(
        study=StudyMetadata(file.title, display_names(file), order=tuple(order), notes=file.notes),
        outputs=tuple(all_outputs),
        table=pd.DataFrame(rows, columns=None if rows else _COLUMNS),
        controls={str(test.get("id")): _controls(test, file, listed) for test in file.tests},
        unmeasured=[clip._asdict() for clip in unmeasured],
        methods=tuple(methods),
        warnings=tuple(warnings),
    )


def _controls(test: Mapping[str, object], file: StudyFile, listed: Clips) -> tuple[str, ...]:
    """Name a test's systems that serve as controls: its anchors, its reference if the protocol
    treats it as one, and the references of the objective measures that cover the test.
    """
    systems = dict.fromkeys(clip.slot.system for clip in listed.heard)
    controls = [system for system in systems if ANCHOR_NAME.fullmatch(system)]
    protocol = PROTOCOLS.get(str(test.get("protocol")))
    if protocol and protocol.REFERENCE_IS_CONTROL and test.get("reference"):
        controls.append(str(test["reference"]))
    if isinstance(anchors := test.get("anchors"), list):
        controls += [anchor for anchor in anchors if anchor in systems]
    covering = (entry for entry in file.measures if entry.covers(str(test.get("id"))))
    return (*controls, *(entry.reference for entry in covering if entry.reference))


def _with_display_name(measure: Measure, entry: MeasureEntry, suffix: str) -> Measure:
    """Return one output of a measure under the name that reports show.

    The main output, which has no `suffix`, takes the entry's `name` if it has one. Otherwise the
    entry's id is added in brackets if it differs from the built-in measure's.
    """
    if entry.name and not suffix:
        return replace(measure, name=entry.name)
    renamed = entry.measure and entry.id != entry.measure
    return replace(measure, name=f"{measure.name} ({entry.id})") if renamed else measure


def _rows(measured: _Measured) -> Iterator[dict[str, object]]:
    """Yield a table row for each value of each clip. The row of the measure's main value also has
    details such as a lag or a transcript.
    """
    for clip, reading in zip(measured.clips, measured.readings, strict=True):
        for suffix, value in reading.values.items():
            yield {
                "measure": measured.entry.id + suffix,
                **clip.slot._asdict(),
                "domain": clip.domain,
                "set": clip.set,
                "score": value,
                "source": COMPUTED,
                "audio": clip.heard,
                **({} if suffix else reading.details),
            }


def _unmeasured(measured: _Measured) -> Iterator[_Unmeasured]:
    """Yield, with the reason, each clip that could not be measured and each value a clip lacks."""
    for clip, reading in zip(measured.clips, measured.readings, strict=True):
        if reading.fault:
            yield _Unmeasured(measured.entry.id, *clip.slot, reading.fault)
        elif lacking := measured.figures.keys() - reading.values.keys():
            reason = "it is not defined for this clip"
            for suffix in sorted(lacking):
                yield _Unmeasured(measured.entry.id + suffix, *clip.slot, reason)


def _warnings(measured: _Measured, unmeasured: Sequence[_Unmeasured]) -> Iterator[str]:
    """Yield a measure's warnings: that it has no clips, or why some have no value."""
    if not measured.clips:
        yield f"Measure '{measured.entry.id}' has measured no clip. Run `escucha measure`."
    by_reason = defaultdict(list)
    for clip in unmeasured:
        by_reason[clip.measure, clip.reason].append(f"{clip.system}/{clip.item}")
    for (name, reason), clips in list(by_reason.items())[:_MOST_REASONS]:
        count = f"{len(clips):,} of {len(measured.clips):,} clips"
        named = prose.some(list(dict.fromkeys(clips)))
        yield f"Measure '{name}' has no value for {count} ({named}): {reason}."
    if rest := sum(map(len, list(by_reason.values())[_MOST_REASONS:])):
        name = measured.entry.id
        yield f"Measure '{name}' has no value for {rest:,} more, listed in `unmeasured`."


def _method(measured: _Measured, name: str) -> str:
    """Return methods sentences on the measure `name`: its method, software, reference and rates."""
    software = sorted({reading.software for reading in measured.readings} - {""})
    reference = (
        f" Its reference was {measured.entry.reference}." if measured.entry.reference else ""
    )
    versions = f" ({'; '.join(software)})" if software else ""
    return f"“{name}” is {measured.recipe}{versions}.{reference}{_rates_sentence(measured)}"


def _rates_sentence(measured: _Measured) -> str:
    """Return a sentence, with a leading space, on the sample rates of the measured audio.

    It is empty for a measure that was read from a file.
    """
    if measured.entry.file:
        return ""
    systems_by_rate: dict[int, list[str]] = defaultdict(list)
    for rate, system in sorted({(clip.sound.rate, clip.slot.system) for clip in measured.clips}):
        systems_by_rate[rate].append(system)
    if len(systems_by_rate) == 1:
        [rate] = systems_by_rate
        return f" The audio that it was given was sampled at {rate / 1000:g} kHz."
    groups = [
        f"{rate / 1000:g} kHz for {prose.listed(names)}" for rate, names in systems_by_rate.items()
    ]
    return f" The audio that it was given was sampled at {', and at '.join(groups)}."
