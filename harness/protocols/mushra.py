"""`mushra`: rate all systems at once, usually beside a reference (ITU-R BS.1534)."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self, TypeAlias

from pydantic import Field, PlainValidator, field_validator, model_validator

from harness.core.form import Response
from harness.core.measure import Direction, Measure
from harness.core.schema import Name, mistake
from harness.core.trial import Mark, Trial
from harness.forms.sliders import Sliders
from harness.protocols.base import Draw, Protocol, Task
from harness.protocols.pages import balanced_pages
from harness.protocols.wording import Wording

HIDDEN_REFERENCE_SCORE = 100
MID_ANCHOR = "anchor70"
ANCHOR_NAME = re.compile(r"anchor\d+")
"""An anchor is named by its cut-off in hundreds of Hz, here and in webMUSHRA."""


def _cutoff_or_system(anchor: Any) -> int | str:
    """Read an anchor as a cut-off in Hz if it is a number, and otherwise as a system's name."""
    if not isinstance(anchor, int | str):
        raise mistake("give cut-offs in Hz or names of systems, as in [3500, mnru10].")
    try:
        cutoff = float(anchor)
    except ValueError:
        return str(anchor).strip()
    if not 500 <= cutoff <= 20000 or cutoff % 100:
        raise mistake(f"a cut-off is a multiple of 100 from 500 to 20000 Hz, not '{anchor}'.")
    return int(cutoff)


_Anchor: TypeAlias = Annotated[int | str, PlainValidator(_cutoff_or_system)]


class Mushra(Protocol):
    """A page with a slider for each of its systems, the hidden reference and the anchors."""

    reference: Name | None = None
    """The system that is played as the reference, and is also hidden among the sliders. With none,
    there are no anchors either, as is usual for synthetic speech."""
    anchors: tuple[_Anchor, ...] = (3500, 7000)
    """The anchors, each a system of the study or the cut-off of a low-pass filter in Hz."""
    per_page: Annotated[int, Field(ge=2)] | None = None
    """The most systems on a page, besides the hidden reference and the anchors. By default all are
    on one page."""
    labels: Annotated[tuple[Name, ...], Field(min_length=2, max_length=10)] | None = None
    """Your own words for the bands of the scale, from the lowest."""

    MEASURE = Measure("mean MUSHRA score", "rating", (0, 100))
    SCALE_KEY = "mushra.scale"
    REFERENCE_IS_CONTROL = True
    SWITCHING = True
    ANSWER_S = 15.0
    TASK = "rated all systems side by side, with a hidden reference (MUSHRA, ITU-R BS.1534)"

    @field_validator("plays")
    @classmethod
    def _has_no_replay_limit(cls, plays: int) -> int:
        """Refuse any value of `plays`, since MUSHRA listeners switch freely between clips."""
        raise mistake("MUSHRA listeners switch freely, so plays cannot be limited. Remove it.")

    @model_validator(mode="after")
    def _anchors_have_a_reference(self) -> Self:
        """Refuse `anchors` with no `reference`, or with the reference among them."""
        if self.anchors and "anchors" in self.model_fields_set and not self.reference:
            raise mistake("they go with a `reference`. Name one.", key="anchors")
        if self.reference in self.anchors:
            raise mistake("the reference cannot be an anchor too. Remove it.", key="anchors")
        return self

    def default_question(self, wording: Wording) -> str:
        key = "question" if self.reference else "question_without_reference"
        return wording.text(f"mushra.{key}")

    def default_instructions(self, wording: Wording) -> str:
        key = "instructions" if self.reference else "instructions_without_reference"
        return wording.text(f"mushra.{key}")

    def description(self) -> str:
        return self.TASK if self.reference else "rated all systems side by side, with no reference"

    def reference_system(self) -> str | None:
        return self.reference

    def low_passes(self) -> Mapping[str, float]:
        if not self.reference:
            return {}
        cutoffs = [anchor for anchor in self.anchors if isinstance(anchor, int)]
        return {f"anchor{cutoff // 100}": cutoff for cutoff in cutoffs}

    def anchor_systems(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(anchor for anchor in self.anchors if isinstance(anchor, str)))

    def systems_per_page(self) -> int | None:
        return self.per_page

    def treatments(self, systems: Sequence[str]) -> list[tuple[str, ...]]:
        """Return the systems of each page, with the reference and the anchors on every page.

        The list is empty if there are too few systems to compare.
        """
        controls = [name for name in systems if name in (self.reference, *self.anchor_systems())]
        rated = [name for name in systems if name not in controls]
        if len(systems) < 2 or not rated:
            return []
        if not self.per_page or len(rated) <= self.per_page:
            return [(*systems, *self.low_passes())]
        return [
            (*(rated[number] for number in page), *controls, *self.low_passes())
            for page in balanced_pages(len(rated), self.per_page)
        ]

    def own_scale(self) -> Mapping[float, str] | None:
        """Return the two ends of the sliders with their labels, if the study states `labels` and
        has no reference. Otherwise return None.

        Beside a reference, which earns 100, higher is better whatever the labels say.
        """
        if self.labels and not self.reference:
            return Sliders(1, labels=self.labels).points()
        return None

    def direction_of(self, question: str, measure: Measure) -> Direction:
        """Return which end of a question's scale is better. With a reference, the test's `better`
        key decides it for the sliders, whatever their labels.
        """
        if self.reference and self.better and question in self.QUESTION_IDS:
            return self.better
        return super().direction_of(question, measure)

    @classmethod
    def controls(cls, trial: Trial) -> tuple[str, ...]:
        # The rated clips are numbered from 1, after any reference, whose label is the wording's.
        has_reference = trial.clips[-1].label != str(len(trial.clips))
        if not has_reference:
            return ()
        anchors = sorted(clip.system for clip in trial.clips if ANCHOR_NAME.fullmatch(clip.system))
        return tuple(dict.fromkeys([trial.clips[0].system, *anchors, *trial.anchors]))

    @classmethod
    def screening_rules(cls, controls: Sequence[str]) -> tuple[str, ...]:
        return ("hidden_reference", "mid_anchor") if controls else ()

    def task(self, draw: Draw) -> Task:
        rated = draw.random.sample(draw.systems, len(draw.systems))
        heard = [(str(number), system) for number, system in enumerate(rated, 1)]
        form = self._sliders(len(rated), draw.wording)
        if not self.reference:
            return Task(heard, form)
        return Task([(draw.wording.text("reference"), self.reference), *heard], form)

    def check_task(self, task: Task, wording: Wording) -> Task:
        clips = 2 if self.reference else 1
        return Task(heard=task.heard[:clips], form=self._sliders(1, wording))

    def _sliders(self, count: int, wording: Wording) -> Sliders:
        """Build `count` sliders from 0 to 100, with the study's labels or the standard ones."""
        return Sliders(count, labels=self.labels or wording.labels(self.SCALE_KEY))

    @staticmethod
    def score(trial: Trial, response: Response) -> list[Mark]:
        assert isinstance(response, list)
        rated = trial.clips[-len(response) :]
        has_reference = len(trial.clips) > len(rated)
        marks = []
        for slot, (clip, rating) in enumerate(zip(rated, response, strict=True), 1):
            is_hidden_reference = has_reference and clip.system == trial.clips[0].system
            mark = Mark(
                measure=trial.question.measure,
                system=clip.system,
                response=rating,
                score=rating,
                expected=HIDDEN_REFERENCE_SCORE if is_hidden_reference else None,
                slot=slot,
            )
            marks.append(mark)
        return marks
