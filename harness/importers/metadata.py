"""Deciding what a table's scores are: from its columns, the options, or else with a warning."""

from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

import numpy as np
import pandas as pd

from harness.core.measure import DIFFERENT, PERCENT_RIGHT, SAME, Direction, Kind, Measure
from harness.core.metadata import ScoringMetadata
from harness.core.table import Column, as_text, metadata_column
from harness.core.tidy import COMPUTED, METADATA, METADATA_COLUMNS, UNSTATED
from harness.importers.export_format import (
    ScoringRecord,
    read_scoring_json,
    with_direction_of_format_2,
)
from harness.importers.numbers import number
from harness.importers.options import Stated
from harness.importers.transcripts import COUNTED
from harness.protocols import PROTOCOLS
from harness.protocols.mushra import ANCHOR_NAME, HIDDEN_REFERENCE_SCORE
from synth.errors import EscuchaError

_GENERIC = {
    "correct": PERCENT_RIGHT,
    "proportion": Measure("proportion", "correct", (0, 1), better="neither"),
    "rating": Measure("mean rating", "rating", (1, 5), guessed=True, better="neither"),
    "quantity": Measure("mean score", "quantity", better="neither"),
}
"""What stands for the protocol of a file that names none."""
_MEASURE_COLUMNS = [name for name in METADATA_COLUMNS if name.startswith("measure_")]
_GROUP_KEYS = ["study", "test", "protocol", "version", "question", "scoring_metadata"]
_GROUP_KEYS += [*_MEASURE_COLUMNS, COUNTED]
"""Rows that agree in these share their metadata."""
_TEXT_EVIDENCE = ("role", "system", "other_system", "expected", "listener", "source")
_NUMBER_EVIDENCE = ("score", "score_max", "options", "choice", "response")


def known_protocols() -> set[str]:
    """Return the values of the column `protocol` that say what the scores are."""
    return {*PROTOCOLS, *_GENERIC}


def with_metadata(table: pd.DataFrame, stated: Stated, warnings: list[str]) -> pd.DataFrame:
    """Return an imported table with columns that say what each score is and who gave it.

    The protocol, scale and direction come from the file, from the user's options in `stated`, or
    from all the scores of a test together. Each assumption is added to `warnings`.
    """
    table = _with_recorded_protocols(table.reset_index(drop=True))
    rows = _evidence(table)
    source = _source(rows, stated.source)
    has_listeners = not source.isin([COMPUTED, UNSTATED]).all()
    is_scored = rows["score"].notna() | (rows["measure_kind"] == "comment")
    is_scored &= rows["role"].isin(["", "test"]) & (rows["system"] != "")
    groups = rows.groupby(_GROUP_KEYS, sort=False).ngroup().to_numpy()
    first_rows = np.unique(groups, return_index=True)[1]
    records = [read_scoring_json(cell) for cell in rows["scoring_metadata"].iloc[first_rows]]
    metadata = [ScoringMetadata(screening=record.screening) for record in records]
    assumptions: dict[str, list[str]] = {}
    for _, answers in rows.assign(group=groups)[is_scored].groupby("group"):
        group = answers["group"].iloc[0]
        metadata[group] = _group_metadata(answers, records[group], stated, has_listeners)
        assumed = "; ".join(_assumptions(answers, metadata[group], stated))
        assumptions.setdefault(assumed, []).append(answers["test"].iloc[0])
    if stated.scale and all(group.measure.is_share for group in metadata if group.measure):
        raise EscuchaError("--scale is for ratings and other numbers, not for right or wrong.")
    for assumed, tests in assumptions.items():
        if assumed:
            named = ", ".join(map(repr, dict.fromkeys(tests)))
            opening = f"In {named}, it" if any(tests) else "It"
            warnings.append(f"{opening} is assumed that {assumed}.")
    table[METADATA] = metadata_column(metadata, groups)
    return table.drop(columns=COUNTED, errors="ignore").assign(source=source.astype(object))


def _with_recorded_protocols(table: pd.DataFrame) -> pd.DataFrame:
    """Return an export with its column `protocol`, rebuilt from `scoring_metadata` if missing."""
    if "protocol" in table or "scoring_metadata" not in table:
        return table
    cells = as_text(table["scoring_metadata"])
    protocols = {cell: read_scoring_json(cell).protocol for cell in cells.unique()}
    return table.assign(protocol=cells.map(protocols))


def _evidence(table: pd.DataFrame) -> pd.DataFrame:
    """Return the columns that can tell what a score is. Those that the table lacks are empty."""
    rows = pd.DataFrame(index=table.index)
    for name in (*_GROUP_KEYS, *_TEXT_EVIDENCE):
        rows[name] = as_text(table[name]) if name in table else ""
    for name in _NUMBER_EVIDENCE:
        rows[name] = table.get(name, np.nan)
    # In an export of format 1, a column of one of these names is the answer to a question.
    is_declared = rows["measure_kind"].isin(get_args(Kind))
    is_declared &= rows["measure_better"].isin(get_args(Direction))
    rows.loc[~is_declared, _MEASURE_COLUMNS] = ""
    return rows


def _source(rows: pd.DataFrame, stated: str | None) -> Column:
    """Return who or what gave each row's score, such as `people` or `machine`.

    The file's column `source` decides, then `stated`, the value of `--source`. Failing both, a
    table with listener ids is taken to be from people.
    """
    in_file = rows["source"]
    if stated and (others := set(in_file.unique()) - {"", UNSTATED, stated}):
        raise EscuchaError(f"--source {stated}: the file's own column says {others.pop()}.")
    default = stated or ("people" if (rows["listener"] != "").any() else UNSTATED)
    return in_file.mask(in_file.isin(["", UNSTATED]), default)


def _group_metadata(
    answers: pd.DataFrame, record: ScoringRecord, stated: Stated, has_listeners: bool
) -> ScoringMetadata:
    """Return the measure, protocol and screening rules for the answers to one question.

    `record` is what an export stored about them, and overrules any guess. `stated` holds the user's
    options, such as `--scale`.
    """
    protocol, measure = _measure_in_file(answers, record, stated, has_listeners)
    measure = _as_stated(measure, answers["score"], stated)
    if unit := answers[COUNTED].iloc[0]:
        measure = measure.counting(unit)
    if record.protocol:
        controls, rules = record.controls, record.protocol_rules
    else:
        controls, rules = _controls_and_rules(answers, protocol)
    return ScoringMetadata(
        measure=measure,
        protocol=protocol,
        controls=controls,
        protocol_rules=rules,
        screening=record.screening,
        stopping=record.stopping,
        by=record.by,
    )


def _measure_in_file(
    answers: pd.DataFrame, record: ScoringRecord, stated: Stated, has_listeners: bool
) -> tuple[str, Measure]:
    """Return the protocol's name and the measure (kind, scale, direction) of one question.

    They come from the file's columns and an export's `record`, or are guessed from the scores.
    `stated` only informs that guess: `_as_stated` applies it.
    """
    first = answers.iloc[0]
    names_protocol = _names_its_protocol(answers)
    if names_protocol:
        name = first["protocol"].lower()
    else:
        name = _guess_protocol(answers, stated, has_listeners)
    protocol = PROTOCOLS.get(name)
    if _is_further_question(first["question"], name):
        protocol, measure = None, _GENERIC["rating"]
    else:
        measure = protocol.MEASURE if protocol else _GENERIC[name]
    if record.protocol:
        measure = record.complete(measure)
    if first["measure_kind"]:
        measure = _declared_measure(first, measure)
        if names_protocol and name in PROTOCOLS and not record.protocol:
            measure = with_direction_of_format_2(measure, protocol)
        return first["protocol"] or name, measure
    if protocol and "scale" in protocol.model_fields:
        scale = _scale_of_options(answers, measure.scale)
        measure = replace(measure, scale=scale or measure.scale, guessed=not scale)
    if not names_protocol or (protocol and not protocol.is_on_standard_scale(measure)):
        measure = replace(measure, better="neither")
    return name, measure


def _is_further_question(question: str, protocol: str) -> bool:
    """Return whether a question id is none of the protocol's own, and so came from `ask`."""
    return bool(question) and question not in getattr(PROTOCOLS.get(protocol), "QUESTION_IDS", ())


def _as_stated(measure: Measure, scores: Column, stated: Stated) -> Measure:
    """Return `measure` changed by the options `--scale`, `--better`, `--along` and `--toward`.

    An assumed scale that the scores do not fit becomes 0 to 100, or no scale. Scores outside
    `--scale` are an error.
    """
    if stated.toward:
        name = f"percent “{stated.toward}”"
        return Measure(name, "category", (0, 1), unit="%", along=stated.along or "")
    if stated.along and (measure.paired or measure.kind not in ("correct", "category")):
        raise EscuchaError(
            "--along needs answers of two kinds. Name a response with --toward, or a column of "
            "right and wrong with --column correct=NAME."
        )
    measure = replace(
        measure, better=stated.better or measure.better, along=stated.along or measure.along
    )
    if not measure.is_numeric:
        return measure
    if stated.scale:
        outside = scores[~scores.between(*stated.scale)]
        if len(outside):
            raise EscuchaError(
                f"--scale: there is a score of {outside.iloc[0]:g}. Correct one or the other."
            )
        return replace(measure, scale=stated.scale, guessed=False)
    if measure.scale and scores.between(*measure.scale).all():
        return measure
    looks_like_percent = scores.between(0, 100).all() and scores.max() > 50
    return replace(measure, scale=(0, 100) if looks_like_percent else None, guessed=True)


def _controls_and_rules(
    answers: pd.DataFrame, protocol: str
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the control systems, and the names of the protocol's listener screening rules.

    Only MUSHRA has controls here: its hidden reference and its anchors.
    """
    if protocol not in PROTOCOLS or _is_further_question(answers["question"].iloc[0], protocol):
        return (), ()
    controls = []
    if protocol == "mushra":
        is_reference = answers["expected"] == str(HIDDEN_REFERENCE_SCORE)
        anchors = filter(ANCHOR_NAME.fullmatch, answers["system"].unique())
        controls = [*answers["system"][is_reference].unique(), *sorted(anchors)]
    return tuple(controls), PROTOCOLS[protocol].screening_rules(controls)


def _names_its_protocol(answers: pd.DataFrame) -> bool:
    """Return whether the column `protocol` names a known protocol that the scores fit.

    A file may use a protocol's name for other scores, such as ready-made thresholds.
    """
    name = answers["protocol"].iloc[0].lower()
    if name not in PROTOCOLS or answers["measure_kind"].iloc[0]:
        return name in known_protocols()
    measure = PROTOCOLS[name].MEASURE
    if measure.kind == "threshold":
        return bool(answers["score_max"].notna().all())
    if measure.detection:
        return bool(answers["expected"].isin([SAME, DIFFERENT]).all())
    if measure.kind == "category" and not measure.paired:
        return bool(answers["score"].isin([0, 1]).all())
    return True


def _guess_protocol(answers: pd.DataFrame, stated: Stated, has_listeners: bool) -> str:
    """Return the name of the protocol that best fits scores from a file that names none."""
    scores = answers["score"]
    is_on_a_scale = bool(stated.scale) or answers["measure_kind"].iloc[0] in ("rating", "quantity")
    if (answers["other_system"] != "").all():
        return "preference" if scores.between(0, 1).all() and not is_on_a_scale else "cmos"
    if answers["score_max"].notna().all():
        return "transcription"
    if scores.isin([0, 1]).all() and not is_on_a_scale:
        return "correct" if (answers["expected"] != "").all() else "proportion"
    return "rating" if has_listeners else "quantity"


def _declared_measure(row: Column, usual: Measure) -> Measure:
    """Return `usual` with the name, kind, scale and direction in a row's columns `measure_*`."""
    low, high = number(row["measure_low"]), number(row["measure_high"])
    return replace(
        usual,
        name=row["measure_name"] or usual.name,
        kind=row["measure_kind"],
        scale=(low, high) if low is not None and high is not None and low < high else None,
        guessed=False,
        unit=row["measure_unit"],
        better=row["measure_better"],
        along=row["measure_along"],
    )


def _scale_of_options(
    answers: pd.DataFrame, usual: tuple[float, float] | None
) -> tuple[float, float] | None:
    """Infer the lowest and highest point of the scale in an export of format 1, or return None.

    Each row has a rating, its position among the options, and their number. If all rows have one
    rating, the result must equal `usual`, the protocol's standard scale.
    """
    seen = answers[["options", "choice", "response"]].drop_duplicates()
    seen = seen.apply(pd.to_numeric, errors="coerce").astype(float)
    low = seen["response"] - seen["choice"] + 1
    ends = set(zip(low, low + seen["options"] - 1, strict=True))
    has_even_steps = len(ends) == 1 and (len(seen) > 1 or usual in ends)
    return ends.pop() if has_even_steps and seen.notna().all(axis=None) else None


def _assumptions(answers: pd.DataFrame, metadata: ScoringMetadata, stated: Stated) -> Iterator[str]:
    """Yield what was assumed of one test's scores, each with the option that would settle it."""
    first, scores, measure = answers.iloc[0], answers["score"], metadata.measure
    assert measure
    if measure.is_numeric and not measure.bounds:
        yield (
            f"the scale may reach past the scores, which run from {scores.min():g} to "
            f"{scores.max():g} (state it with --scale LOW:HIGH)"
        )
    if first["measure_kind"] or _names_its_protocol(answers):
        return
    if measure.is_share and not (stated.along or stated.toward):
        yield "the scores are proportions (if they are on a scale, state it with --scale LOW:HIGH)"
    if measure.paired and measure.is_numeric:
        yield "a high score favours `system` (if it favours `other_system`, swap their columns)"
    if not (stated.better or stated.toward):
        yield "neither end of the scale is better (if one is, add --better higher or lower)"
    if not (stated.source or first["source"]) and first["listener"]:
        yield "the listeners are people (if not, add --source machine)"
