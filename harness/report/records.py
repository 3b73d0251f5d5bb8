"""Results as flat records at full precision: the shape of `score --json` and of the CSV files."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

from harness.analysis.concordance import concordance
from harness.analysis.inference.means import Mean
from harness.analysis.results import (
    Computed,
    Contrast,
    Objective,
    Replies,
    Results,
    Score,
    Section,
    Validity,
)
from harness.core.tidy import ALL
from harness.report.findings import findings
from harness.report.phrases import NOT_PEOPLE, audience

FORMAT = 1
NOT_LISTS = ("format", "overall", "unscreened", "warnings")
"""The keys of the JSON that are not lists of records."""

Record = dict[str, Any]


def spread_key(name: str) -> str:
    """In records, a factor's interaction with the system is called its taste."""
    return name.replace(" ", "_").replace("by_system", "taste")


def as_json(results: Results) -> Record:
    """Everything, in values that JSON can hold. What cannot be estimated is None."""
    return {
        "format": FORMAT,
        **_record_lists(results),
        "overall": _main_lists(results.overall),
        "unscreened": _main_lists(results.unscreened),
        "warnings": list(results.warnings),
    }


def _record_lists(results: Results) -> dict[str, list[Record]]:
    sections = results.sections
    lists = _main_lists(sections)
    lists["findings"] = [_placed(s, found) for s in sections for found in _findings(results, s)]
    for name, excluded in ("excluded", True), ("flagged", False):
        reasons: dict[str, list[str]] = {}
        for verdict in results.screening or ():
            if verdict.excluded == excluded:
                reasons.setdefault(verdict.listener, []).append(verdict.reason)
        lists[name] = [{"listener": who, "reason": "; ".join(why)} for who, why in reasons.items()]
    for records in (
        _listener_type_contrasts,
        _pairs,
        _worths,
        _groups,
        _interactions,
        _confusions,
        _tests,
        _curves,
        _shifts,
    ):
        lists[records.__name__[1:]] = [_placed(s, r) for s in sections for r in records(s)]
    compared = ((section, concordance(section, sections)) for section in sections)
    lists["concordance"] = [_placed(section, asdict(found)) for section, found in compared if found]
    for replied in _shares, _marked_words, _comments:
        lists[replied.__name__[1:]] = [
            _placed(one.section, record) for one in results.replies for record in replied(one)
        ]
    return lists | _objective_lists(results.objective)


def _objective_lists(objective: Objective) -> dict[str, list[Record]]:
    def of_measure(one: Computed, record: Record) -> Record:
        return {"measure": one.id, **record, "better": one.section.measure.better}

    def mean(one: Computed, score: Score) -> Record:
        own = {k: v for k, v in _score(score).items() if k not in ("listener_type", "listeners")}
        lag = {"lag_ms": one.lags_ms[score.system]} if score.system in one.lags_ms else {}
        return own | {"unit": one.section.measure.unit} | lag

    def agreement(found: Validity) -> Record:
        return {
            "system_correlation": found.system_correlation,
            "item_correlation": found.item_correlation,
            "systems": len(found.systems),
            "clips": len(found.clips),
            "pairs": found.pairs,
            "wrong_pairs": "; ".join(map(" > ".join, found.wrong_pairs)),
        }

    return {
        "measures": [
            of_measure(one, _placed(one.section, mean(one, score)))
            for one in objective.computed
            for score in one.section.scores
        ],
        "measure_contrasts": [
            of_measure(one, _placed(one.section, contrast))
            for one in objective.computed
            for contrast in _contrasts(one.section.contrasts)
        ],
        "validity": [
            of_measure(found.computed, _placed(found.listeners, agreement(found)))
            for found in objective.validity
        ],
        "unmeasured": list(map(dict, objective.unmeasured)),
    }


def _main_lists(sections: Iterable[Section]) -> dict[str, list[Record]]:
    return {
        "scores": [_placed(s, _score(score)) for s in sections for score in s.scores],
        "contrasts": [
            _placed(s, contrast) for s in sections for contrast in _contrasts(s.contrasts)
        ],
    }


def _placed(section: Section, record: Record) -> Record:
    """A record with what tells its section from the others."""
    placed = {"test": section.test, **record, "source": section.source}
    if section.recogniser:
        placed["recogniser"] = section.recogniser
    if "question" not in section.labels:
        placed["question"] = section.question
    for name, value in section.labels.items():
        ours = name in placed and name not in ("domain", "listener_type")
        placed[f"by_{name}" if ours else name] = value
    if record.get("factor") == "condition":  # That one test is over all conditions.
        placed["condition"] = ALL
    return placed


def _interval(mean: Mean) -> Record:
    return {"ci_low": mean.low, "ci_high": mean.high, "not_estimable": mean.reason or None}


def _score(score: Score) -> Record:
    return {
        "system": score.system,
        **({"other_system": score.other_system} if score.other_system else {}),
        "domain": score.domain,
        "listener_type": score.listener_type,
        "n": score.counts.answers,
        "listeners": score.counts.listeners,
        "items": score.counts.items,
        "mean": score.mean.value,
        "adjusted_mean": score.adjusted,
        **_interval(score.mean),
        **score.extras,
    }


def _contrasts(contrasts: Iterable[Contrast]) -> Iterator[Record]:
    for contrast in contrasts:
        mean = contrast.difference
        yield {
            "domain": contrast.domain,
            **({} if contrast.listener_type == ALL else {"listener_type": contrast.listener_type}),
            "a": contrast.a,
            "b": contrast.b,
            "difference": mean.value,
            "se": mean.se,
            "p": mean.p,
            "p_holm": contrast.p_holm,
            "p_corrected": contrast.p_corrected,
            "p_holm_ranks": contrast.p_rank,
            **_interval(mean),
        }


def _listener_type_contrasts(section: Section) -> Iterator[Record]:
    return _contrasts(section.type_contrasts)


def _findings(results: Results, section: Section) -> Iterator[Record]:
    mark = f" ({audience(section)})" if section.source in NOT_PEOPLE else ""
    for finding in findings(results, section):
        yield {
            "domain": finding.contrast.domain,
            "listener_type": finding.contrast.listener_type,
            "better": finding.better,
            "worse": finding.worse,
            "text": f"{finding.text.removesuffix('.')}{mark}.",
        }


def _pairs(section: Section) -> Iterator[Record]:
    return (_score(pair) | {"p": pair.mean.p} for pair in section.pairs)


def _worths(section: Section) -> Iterator[Record]:
    for system, worth in section.details.worths.items():
        yield {"system": system, "worth": worth.value, **_interval(worth)}


def _curves(section: Section) -> Iterator[Record]:
    for curve in section.details.curves:
        boundary, slope = curve.boundary, curve.slope
        yield {
            "system": curve.system,
            "listener_type": curve.listener_type,
            "along": section.measure.along,
            "n": curve.counts.answers,
            "listeners": curve.counts.listeners,
            "boundary": boundary and boundary.value,
            **_interval(boundary or Mean(0, reason=curve.reason)),
            "slope": slope and slope.value,
            "slope_ci_low": slope and slope.low,
            "slope_ci_high": slope and slope.high,
            "constant_listeners": "; ".join(curve.constant),
        }


def _shifts(section: Section) -> Iterator[Record]:
    for version, shift in section.details.shifts.items():
        between = {"from_version": section.versions[0], "to_version": version}
        yield {**between, "shift": shift.value, "p": shift.p, **_interval(shift)}


def _shares(replies: Replies) -> Iterator[Record]:
    for share in replies.shares:
        yield {
            "system": share.system,
            "option": share.option,
            "n": share.counts.answers,
            "listeners": share.counts.listeners,
            "percent": share.percent.value,
            **_interval(share.percent),
        }


def _marked_words(replies: Replies) -> Iterator[Record]:
    for one in replies.sentences:
        for slot, (word, percent) in enumerate(one.words, 1):
            place = {"system": one.system, "item": one.item, "slot": slot}
            yield {**place, "word": word, "n": one.answers, "percent": percent}


def _comments(replies: Replies) -> Iterator[Record]:
    return map(asdict, replies.comments)


def _groups(section: Section) -> Iterator[Record]:
    for number, group in enumerate(section.groups(), 1):
        yield from ({"group": number, "system": system} for system in group)


def _interactions(section: Section) -> Iterator[Record]:
    for factor, test in section.details.interactions.items():
        figures = asdict(test)
        figures["not_estimable"] = figures.pop("reason") or None
        yield {"factor": factor, **figures}


def _confusions(section: Section) -> Iterator[Record]:
    for matrix in section.details.confusions:
        place = {"system": matrix.system, "domain": matrix.domain}
        for spoken, row in zip(matrix.labels, matrix.counts, strict=True):
            for heard, n in zip(matrix.labels, row, strict=True):
                if n:
                    yield {**place, "spoken": spoken, "heard": heard, "n": n}


def _tests(section: Section) -> Iterator[Record]:
    measure, variances = section.measure, section.variances.values if section.variances else {}
    yield {
        "protocol": section.protocol,
        "measure": section.measure.name,
        "scale": [end * measure.factor for end in measure.bounds] if measure.bounds else None,
        "better": measure.better,
        "n": section.counts.answers,
        "listeners": section.counts.listeners,
        "items": section.counts.items,
        "agreement": section.details.agreement,
        "variance_method": section.variances and section.variances.method,
        **{
            f"sd_{spread_key(name)}": variance**0.5 * section.measure.factor
            for name, variance in variances.items()
        },
    }
