"""Planning a study: the variances to assume, and the answer as a record and in words."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from math import inf, sqrt
from random import Random
from statistics import fmean

from harness.analyses.results import Results
from harness.analyses.scores import overall_contrasts
from harness.core.prose import listed
from harness.design.blocks import Blocks
from harness.forms.transcripts import compare_transcript
from harness.presentation.tables import Cell, Table
from harness.report.terminal import table_text, wrapped
from harness.scoring.publishing import JSON_FORMAT, Record
from harness.statistics.power import MOST, Design, Plan, Spreads
from harness.study.model import ListeningTest, Study
from synth.errors import EscuchaError, suggest

_USUAL_ITEM_COUNTS = (8, 12, 20, 30, 50, 100, 200)
_FIVE_POINT_RANGE = 4
_USUALLY_UNDERSTOOD = 0.88
"""The share of words that a rehearsal's listeners understand, over all of them and all items."""
_DESIGNS = {
    "within": "Each listener hears every system, and each item once.",
    "crossed": "Each listener hears every item in every system.",
    "between": "Each listener hears one system, in every item.",
}


class Planned(Record):
    """The result of a power analysis, as the dictionary that `escucha plan --json` prints.

    Its string form is the text that `escucha plan` prints.
    """

    def __init__(
        self,
        plan: Plan,
        listeners: int | None,
        items: int | None,
        origin: str,
        layout: "Layout | None" = None,
    ) -> None:
        fewest = 2 * plan.systems if plan.design == "between" else 2
        if (listeners is not None and listeners < fewest) or (items is not None and items < 2):
            raise EscuchaError(f"This design needs at least {fewest} listeners and 2 items.")
        super().__init__(_solve(plan, listeners, items))
        self._text = _in_words(plan, self, origin, layout)

    def __str__(self) -> str:
        return self._text


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What a power analysis needs to know of one test of a study: who hears what, how often."""

    test: ListeningTest
    design: Design
    systems: int
    items: int
    """The items that are sampled. A set of words is one."""
    listener_share: float
    """The share of the study's listeners who take the test."""
    answers: float
    """The mean number of scores that one of them gives, over all systems and conditions."""

    @classmethod
    def of(cls, study: Study, test_id: str | None) -> "Layout":
        """Work out a test's layout from the study's assignment of stimuli to listeners.

        `test_id` may be None if the study has only one test.
        """
        test = _test_to_plan(study, test_id)
        blocks = Blocks(study=study)
        sittings = [blocks.assignments(block)[test.id] for block in range(blocks.count)]
        scores = sum(len(assignment.systems) for sitting in sittings for assignment in sitting)
        takers = sum(map(bool, sittings))
        systems = {system for _, treatment in test.treatments for system in treatment}
        if len(systems) < 2:
            raise EscuchaError(
                f"Test '{test.id}' has one system, so there is no difference to find."
            )
        design: Design = "within"
        if test.protocol.design == "between":
            design = "between"
        elif test.protocol.design == "full" or test.protocol.SWITCHING:
            design = "crossed"
        return cls(
            test=test,
            design=design,
            systems=len(systems),
            items=len({item.set or item.id for item in test.items}),
            listener_share=takers / blocks.count,
            answers=scores * test.protocol.pacing().repeats / takers,
        )

    def applied_to(self, plan: Plan) -> Plan:
        """Return a copy of a power analysis, with this test's design, systems and conditions."""
        conditions = len(self.test.conditions)
        cells = self.items * conditions * (self.systems if self.design == "crossed" else 1)
        return replace(
            plan,
            design=self.design,
            systems=self.systems,
            answers_per_item=self.answers / cells,
            listener_share=self.listener_share,
            conditions=conditions,
        )

    def assumed_spreads(self, percent_right: float | None) -> tuple[Spreads, str]:
        """Return default standard deviations on this test's scale, and a phrase on their origin.

        They are those of simulated listeners. `percent_right` is the expected score of a test with
        right answers, or None for a typical one.
        """
        measure = self.test.measure
        latent = Spreads()
        # Each word has effects of its own, which a set averages.
        shrinkage = sqrt(self.items / len(self.test.items))
        latent = replace(
            latent, item=latent.item * shrinkage, item_by_system=latent.item_by_system * shrinkage
        )
        if not measure.is_share:
            if percent_right is not None:
                raise EscuchaError(f"Test '{self.test.id}' has ratings. Remove --percent-right.")
            low, high = measure.scale or (1, 5)
            origin = f"assumed for a scale from {low:g} to {high:g}"
            return latent.times((high - low) / _FIVE_POINT_RANGE), origin
        guessing, words = self._guessing_and_words()
        if percent_right is None:
            percent_right = 100 * (guessing + (1 - guessing) * _USUALLY_UNDERSTOOD)
        if percent_right <= 100 * guessing:
            raise EscuchaError(f"Guessing gives {guessing:.0%} right. Raise --percent-right.")
        origin = f"assumed, as in a rehearsal, for {percent_right:.3g}% right"
        return latent.as_percent_right(percent_right, guessing, words), origin

    def description(self) -> str:
        """Write sentences on the test's numbers of systems, items and answers per listener."""
        test = self.test
        items = f"{self.items:,} items"
        if self.items < len(test.items):
            items = (
                f"{len(test.items):,} words in {self.items:,} sets, and a set counts as one item"
            )
        text = f"The test “{test.id}” has {self.systems} systems and {items}."
        if self.listener_share < 1:
            text += f" Of all the listeners, {self.listener_share:.0%} take it."
        if len(test.conditions) > 1:
            text += f" The power is that within one of its {len(test.conditions)} conditions."
        return f"{text} A listener gives {round(self.answers, 1):g} answers."

    def _guessing_and_words(self) -> tuple[float, float]:
        """Return the mean chance of a right guess, and the mean number of words in an answer."""
        test = self.test
        if test.measure.kind == "count":
            unit = test.measure.counted
            return 0, fmean(compare_transcript(i.text, "", unit=unit).words for i in test.items)
        if test.measure.contrast:
            return fmean(1 / len(test.word_sets[item.set]) for item in test.items), 1
        task = test.examples()[-1]
        _, options = task.form.place(task.form.guess(Random(0), constant=True))
        return (1 / options if options else 0), 1


def _test_to_plan(study: Study, test_id: str | None) -> ListeningTest:
    """Return the test with this id, or the study's only test if the id is None.

    Refuse a test of pairs, categories or thresholds, whose power cannot be computed.
    """
    ids = [test.id for test in study.tests]
    if test_id is None and len(ids) > 1:
        raise EscuchaError(f"The study's tests are {listed(ids)}. Choose one with --test ID.")
    if test_id is not None and test_id not in ids:
        raise EscuchaError(f"--test: there is no test '{test_id}'. {suggest(test_id, ids)}")
    test = study.test(test_id or ids[0])
    if test.measure.paired or test.measure.kind not in ("rating", "correct", "count"):
        raise EscuchaError(
            f"Test '{test.id}' is of pairs, categories or thresholds, whose power `plan` cannot "
            "work out. `escucha rehearse` shows how wide its intervals will be."
        )
    return test


def choose_spreads(
    pilot: Results | None,
    percent_right: float | None,
    stated: Mapping[str, float],
    layout: Layout | None = None,
) -> tuple[Spreads, str]:
    """Return the standard deviations for a power analysis, and a phrase on their origin.

    They come from the first that is given of a pilot's results, a test's layout and
    `percent_right`, or else suit a five-point scale. Values in `stated`, by name, override them.
    """
    names = [field.name for field in fields(Spreads)]
    if unknown := sorted(stated.keys() - names):
        name = unknown[0]
        raise EscuchaError(f"There is no standard deviation '{name}'. {suggest(name, names)}")
    if not all(0 <= sd < inf for sd in stated.values()) or stated.get("noise") == 0:
        raise EscuchaError("Give finite standard deviations, and more than 0 for --sd-noise.")
    if percent_right is not None and not 0 < percent_right < 100:
        raise EscuchaError("--percent-right must lie between 0 and 100.")
    if pilot:
        spreads = _spreads_of_pilot(pilot)
        origin = "from the pilot, with a standard error added to the variance of each interaction"
    elif layout:
        spreads, origin = layout.assumed_spreads(percent_right)
    elif percent_right is not None:
        spreads = Spreads.at_percent_right(percent_right)
        origin = f"assumed for {percent_right:g}% right"
    else:
        spreads = Spreads()
        origin = "assumed for a five-point scale"
    if stated:
        origin = "as stated" if len(stated) == len(names) else f"as stated or else {origin}"
    return replace(spreads, **stated), origin


def _spreads_of_pilot(pilot: Results) -> Spreads:
    """Return the standard deviations that the mixed model estimated in a pilot's only test.

    Power depends most on the interactions, which a small pilot often puts at zero. So their
    variances are taken one standard error above the estimates.
    """
    if len(pilot.scored_tests) != 1:
        tests = ", ".join(f"'{estimates.section.title}'" for estimates in pilot.scored_tests)
        raise EscuchaError(
            f"The pilot's tests are: {tests or 'none'}. Choose one with --where test=ID."
        )
    [estimates] = pilot.scored_tests
    [test] = estimates.rows("tests")
    if not test.variance_method or all(c.p is None for c in overall_contrasts(estimates)):
        raise EscuchaError(
            "The pilot cannot show how answers vary. It needs ratings or right-or-wrong "
            "answers that differ, for two systems, two listeners and two items at least."
        )
    # A factor that the design could not tell from another has no column.
    return Spreads(
        listener=getattr(test, "sd_listener", 0),
        item=getattr(test, "sd_item", 0),
        listener_by_system=getattr(test, "upper_sd_listener_by_system", 0),
        item_by_system=getattr(test, "upper_sd_item_by_system", 0),
        noise=test.sd_noise,
    )


def _solve(plan: Plan, listeners: int | None, items: int | None) -> Record:
    """Run a power analysis, and return the dictionary that `escucha plan --json` prints.

    Given only listeners or only items, it finds how many of the other reach the target power. Given
    both, it finds their power.
    """
    if items and not listeners:
        listeners = plan.listeners_needed(items)
    elif listeners and not items:
        items = plan.items_needed(listeners)
    fewest_items = plan.fewest_items()
    item_counts = set(_USUAL_ITEM_COUNTS)
    if fewest_items and fewest_items > 50:
        item_counts |= {2 * fewest_items, 4 * fewest_items}
    stopping = []
    if items:
        gaps = [times * abs(plan.difference) for times in (0, 1, 2)]
        stopping = [{"gap": g, "listeners": plan.listeners_with_stopping(items, g)} for g in gaps]
    return {
        "format": JSON_FORMAT,
        **asdict(plan),
        "listeners": listeners,
        "items": items,
        "power": plan.power(listeners, items) if listeners and items else None,
        "power_ceiling": plan.power(MOST, items) if items else plan.power(listeners or MOST, MOST),
        "fewest_items": fewest_items,
        "choices": [
            {"items": n, "listeners": plan.listeners_needed(n)} for n in sorted(item_counts)
        ],
        "stopping": stopping,
    }


def _in_words(plan: Plan, record: Record, origin: str, layout: Layout | None) -> str:
    """Write the text that `escucha plan` prints, from the dictionary that `_solve` returned.

    `origin` says where the standard deviations came from.
    """
    among = f" for one pair among {plan.systems} systems" if plan.systems > 2 else ""
    rows = []
    for choice in record["choices"]:
        listeners = (
            "no number is enough" if choice["listeners"] is None else f"{choice['listeners']:,}"
        )
        rows.append([Cell(f"{choice['items']:,}"), Cell(listeners)])
    table = Table(
        title=(
            f"To find a difference of {plan.difference:g}{among}, with {plan.target:.0%} power at "
            f"the {100 * plan.alpha:g}% level"
        ),
        columns=["items", "listeners"],
        rows=rows,
        stubs=0,
    )
    spreads = [f"{name.replace('_', ' ')} {sd:.3g}" for name, sd in asdict(plan.spreads).items()]
    paragraphs = [_verdict(plan, record)]
    if record["stopping"]:
        cases = [
            f"{c['listeners']:.0f} if it is {c['gap']:g}" for c in reversed(record["stopping"])
        ]
        paragraphs.append(
            "A study can instead close itself once its result is clear (`stop`, with a margin of "
            f"{abs(plan.difference):g}). Its number of listeners then depends on the true "
            f"difference, and is on average {listed(cases)}."
        )
    design = layout.description() if layout else _DESIGNS[plan.design]
    paragraphs.append(f"{design} Standard deviations, {origin}: {', '.join(spreads)}.")
    return "\n\n".join([table_text(table), *map(wrapped, paragraphs)])


def _verdict(plan: Plan, record: Record) -> str:
    """Write sentences on the power that a design reaches, and the fewest items that could do."""
    listeners, items, fewest_items = record["listeners"], record["items"], record["fewest_items"]
    sentences = []
    if listeners and items:
        power = record["power"]
        sentences.append(f"{listeners:,} listeners and {items:,} items give {power:.0%} power.")
    if record["power_ceiling"] < plan.target:
        ceiling = f"the power cannot pass {record['power_ceiling']:.0%}"
        if items:
            sentences.append(
                f"More listeners cannot help: {items:,} items are too few, and {ceiling}."
            )
        elif listeners:
            sentences.append(
                f"More items cannot help: {listeners:,} listeners are too few, and {ceiling}."
            )
    least = f"at least {fewest_items:,}" if fewest_items else f"over {MOST:,}"
    sentences.append(f"However many listen, it takes {least} items.")
    return " ".join(sentences)
