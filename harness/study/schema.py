"""The study file's schema, apart from its systems and tests."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self
from urllib.parse import quote

from pydantic import (
    Field,
    StringConstraints,
    ValidationError,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from harness.core.form import Form
from harness.core.metadata import ScreeningRules
from harness.core.schema import Name, StudySection, mistake
from harness.forms.choice import Choice, Option, Options
from harness.forms.text import Text
from harness.protocols import DEFAULT_TEST
from harness.protocols.wording import built_in_wording
from harness.study.measures import MeasureEntry
from synth.errors import suggest

STUDY_FORMAT = 1
_PARTICIPANT = "{participant}"

_Address = Annotated[str, StringConstraints(pattern=r"^https?://\S+$")]
_Count = Annotated[int, Field(ge=1)]


class QuestionnaireItem(StudySection):
    """A question about the listener, asked once. With no options, the answer is typed."""

    id: Name
    """The name of its column in the export. The question `listener_type` splits the tables."""
    text: Name
    """The question, as the listener reads it."""
    options: Options | None = None
    """The answers to choose from, as a list or as a mapping from value to label. Without them, the
    answer is typed."""
    optional: bool = False
    """Whether the listener may skip it."""
    require: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    """The answers that let a listener take part. Any other screens them out."""

    @model_validator(mode="after")
    def _requires_options(self) -> Self:
        """Refuse a required answer that is not among the options."""
        for value in self.require or ():
            if self.options and value not in self.options:
                message = f"'{value}' is none of the options. {suggest(value, self.options)}"
                raise mistake(message, key="require")
        return self

    def admits(self, answer: object) -> bool:
        """Return whether an answer lets the listener take part.

        In a typed answer, letter case and surrounding spaces are ignored.
        """
        if self.require is None:
            return True
        if self.options:
            return answer in self.require
        return str(answer).strip().casefold() in map(str.casefold, self.require)

    def form(self, skip_label: str) -> Form:
        """Build the question's form. An optional choice gains an option labelled `skip_label`."""
        if self.options is None:
            return Text(required=not self.optional)
        labels = {**self.options, "": skip_label} if self.optional else self.options
        return Choice(tuple(Option(value, label) for value, label in labels.items()))


class AudioSettings(StudySection):
    """The `audio` section: the level, rate, channels and silence that all stimuli share."""

    level: Literal["active-speech", "loudness", "untouched"] = "active-speech"
    """How level is measured: `active-speech` (ITU-T P.56, method B), or `loudness` (ITU-R BS.1770)
    for music. `untouched` leaves levels as they are."""
    level_db: Annotated[float, Field(ge=-60, le=-6)] = -26
    """The level of the stimuli, in decibels relative to full scale: dBov for `active-speech`, and
    LUFS for `loudness`."""
    per: Literal["clip", "system"] = "clip"
    """`clip` brings every clip to that level. `system` gives each system one gain, which keeps the
    differences between its clips."""
    rate: Annotated[int, Field(ge=8000, le=96000)] | None = None
    """The sample rate in Hz. By default it is the lowest among the systems."""
    channels: Annotated[int, Field(ge=1, le=2)] | None = None
    """The number of channels. By default it is 2 if every file is stereo, and otherwise 1."""
    silence_ms: Annotated[int, Field(ge=0, le=5000)] | None = None
    """Each end of a clip is trimmed of sound that is 40 dB below its loudest 10 ms, and is then
    given this much silence. By default the ends are left alone."""


class Condition(StudySection):
    """A way of degrading every system alike. With no keys, the audio is clean.

    Its steps stay plain mappings here, and `harness.stimuli` validates them.
    """

    before: tuple[Mapping[str, Any], ...] = ()
    """Processing steps for the input of the systems that have `from`."""
    after: tuple[Mapping[str, Any], ...] = ()
    """Processing steps for every system's output."""
    snr_db: Annotated[float, Field(ge=-30, le=60)] | None = None
    """A shorthand for adding noise afterwards, at this signal-to-noise ratio in dB."""
    noise: Name | None = None
    """The audio file of that noise. By default it is speech-shaped."""
    band: Literal["telephone"] | None = None
    """A shorthand for filtering afterwards. Its only value is `telephone`."""

    @field_validator("noise")
    @classmethod
    def _default_by_name(cls, noise: str) -> str | None:
        """Read `speech-shaped` as the default masker, and not as a file's name."""
        return None if noise == "speech-shaped" else noise

    @model_validator(mode="after")
    def _noise_has_a_level(self) -> Self:
        """Refuse `noise` with no `snr_db`."""
        if "noise" in self.model_fields_set and self.snr_db is None:
            raise mistake("say how loud it is with `snr_db`.", key="noise")
        return self

    @model_validator(mode="after")
    def _has_steps_or_shorthand(self) -> Self:
        """Refuse the shorthand beside lists of steps, which would leave their order open."""
        if self.shorthand_keys and (self.before or self.after):
            message = "beside `before` or `after`, write it as a step in one of them."
            raise mistake(message, key=self.shorthand_keys[0])
        return self

    @property
    def shorthand_keys(self) -> list[str]:
        """Those of the keys `snr_db`, `noise` and `band` that the condition states."""
        return [key for key in ("snr_db", "noise", "band") if key in self.model_fields_set]


class Recruitment(StudySection):
    """The `recruitment` section: how listeners come from a platform, and return to it."""

    participant_parameter: Name = "PROLIFIC_PID"
    """The parameter of the link that holds the participant's id. The parameter `participant` always
    works too."""
    other_parameters: tuple[Name, ...] = ("STUDY_ID", "SESSION_ID")
    """Other parameters of the link to store beside the id."""
    participant_required: bool = False
    """Whether a link without an id is refused."""
    completion_code: Name | None = None
    """The code that is shown to a listener who has finished."""
    completion_url: _Address | None = None
    """The address to which that listener returns. `{participant}` in it stands for the id, and
    makes the id required."""
    screened_out_code: Name | None = None
    """The code for a listener who is screened out, or finds the study full or closed."""
    screened_out_url: _Address | None = None
    """The address to which that listener returns."""
    keep_out: tuple[Name, ...] = ()
    """The paths of earlier studies, or of lists of ids, whose participants may not take part."""

    @property
    def needs_participant(self) -> bool:
        """Whether a listener must arrive with a participant id."""
        addresses = f"{self.completion_url} {self.screened_out_url}"
        return self.participant_required or bool(self.keep_out) or _PARTICIPANT in addresses

    def completion(self, state: str, participant: str | None) -> tuple[str | None, str | None]:
        """Return the completion code and the return address for a session that ended in `state`."""
        if state == "finished":
            code, url = self.completion_code, self.completion_url
        elif state == "screened_out":
            code, url = self.screened_out_code, self.screened_out_url
        else:
            return None, None
        if url:
            url = url.replace(_PARTICIPANT, quote(participant or "", safe=""))
        return code, url


class Stop(StudySection):
    """The `stop` section: the rule that closes a study once one test has its answer."""

    test: Name
    """The id of the test whose systems are compared."""
    margin: Annotated[float, Field(gt=0)]
    """The smallest difference between systems that matters, in points of the scale or in percentage
    points."""


class StudyFile(StudySection):
    """The keys of a study file. The manual's reference of keys is made from the docstrings here.

    `systems` and `tests` stay plain mappings here, since their keys depend on their kinds.
    """

    format: int = STUDY_FORMAT
    """The version of this file format."""
    title: Name
    """The study's name in reports. Listeners never see it."""
    public_title: Name | None = None
    """The title that listeners see. By default it is a neutral one."""
    notes: tuple[Name, ...] = ()
    """Paragraphs to show in the report."""
    language: Name = "es"
    """The language of the listener's pages: `ca`, `de`, `en`, `es`, `fr`, `ja`, `pt` or `zh`, or
    any other for which you give a `wording`."""
    speech_language: Name | None = None
    """The language of the audio, if it is not `language`. Stating `en` chooses the English built-in
    items."""
    seed: int = 1
    """The number from which every random order and noise follows."""
    consent: Name | None = None
    """The text to which listeners agree before they start. Replace the neutral default with the
    text that your ethics board approved."""
    debriefing: Name | None = None
    """Text for the last page, which listeners see when their session has ended."""
    wording: Mapping[str, Name] | Name = Field(default={})
    """Your own phrases for the listener's pages: the path of a wording file, or single phrases by
    their keys."""
    pronunciations: Mapping[str, str] = {}
    """Words that the synthesizer should say otherwise, each with a respelling or `/IPA/`."""
    systems: Annotated[Mapping[Name, Mapping[str, Any] | None], Field(min_length=1)]
    """The things that are compared, by name. Each is a folder, a command, a method of the
    synthesizer, a continuum, or is made `from` another."""
    tests: Annotated[tuple[Mapping[str, Any], ...], Field(min_length=1)]
    """The tasks that listeners do, in order. Only a study with `measures` may leave them out."""
    measures: tuple[MeasureEntry, ...] = ()
    """The objective measures to compute on the stimuli."""
    questions: tuple[QuestionnaireItem, ...] = ()
    """The questions that listeners answer about themselves before the trials."""
    closing_questions: tuple[QuestionnaireItem, ...] = ()
    """The questions that listeners answer after the trials."""
    audio: AudioSettings = AudioSettings()
    """The level and format that all the stimuli share."""
    conditions: Mapping[Name, Condition] = {}
    """Ways of degrading every system alike, such as noise, by name."""
    trials_per_listener: _Count | None = None
    """The most scored trials for one listener. By default each listener hears every item."""
    break_every: _Count = 60
    """The number of trials between offers of a break."""
    max_listeners: _Count | Mapping[Name, _Count] | None = None
    """The number of listeners at which the study is full, or a quota for each listener type. By
    default there is no limit."""
    groups: tuple[Name, ...] = ()
    """The names of the groups to which listeners are assigned in turn."""
    stop: Stop | None = None
    """A rule that closes the study once one test has its answer."""
    abandon_after_minutes: Annotated[float, Field(gt=0)] = 30
    """A listener who is silent for this long counts as having left, and their place is given out
    again. They may still come back and finish."""
    screening: ScreeningRules = ScreeningRules()
    """The headphone check, and the rules by which listeners are excluded."""
    recruitment: Recruitment = Recruitment()
    """How listeners come from a crowd platform, and return to it."""

    @model_validator(mode="before")
    @classmethod
    def _measures_need_no_test(cls, keys: Any) -> Any:
        """Give a study with only `measures` the default test, which supplies its stimuli."""
        if isinstance(keys, dict) and keys.get("measures") and not keys.get("tests"):
            return keys | {"tests": [DEFAULT_TEST]}
        return keys

    @field_validator("language")
    @classmethod
    def _is_language_code(cls, language: str) -> str:
        """Refuse what is not shaped like a BCP 47 tag, by which screen readers choose a voice."""
        if not re.fullmatch(r"[a-z]{2,3}(-[A-Za-z0-9]{2,8})*", language):
            raise mistake(f"'{language}' is no language code. Write one such as de or pt-BR.")
        return language

    @field_validator("wording", mode="before")
    @classmethod
    def _replaces_known_phrases(cls, wording: Any) -> Any:
        """Refuse a `wording` that is neither a path nor texts for phrases of the pages."""
        if isinstance(wording, str) and wording.strip():
            return wording
        if not isinstance(wording, dict):
            raise mistake("give the path of a wording file, or phrases by their keys.")
        known = built_in_wording("en").page_phrases()
        for key, text in wording.items():
            if key not in known:
                raise mistake(f"the pages have no such phrase. {suggest(key, known)}", key=key)
            if not (isinstance(text, str) and text.strip()):
                raise mistake("expected text. Put quotes around text that holds braces.", key=key)
        return wording

    @field_validator("max_listeners", mode="wrap")
    @classmethod
    def _is_a_count_or_quotas(cls, places: object, parse: ValidatorFunctionWrapHandler) -> object:
        """Validate `max_listeners` as one number or a number per listener type, with a single error
        message where pydantic would give one for each form.
        """
        try:
            return parse(places)
        except ValidationError:
            raise mistake(
                "it should be a whole number from 1, or one for each listener type, as in "
                "{expert: 10, non-expert: 20}."
            ) from None

    @property
    def listener_types(self) -> tuple[str, ...]:
        """The options of the question `listener_type` that let a listener take part.

        There are none if the study has no such question, or if its answer is typed.
        """
        for question in self.questions:
            if question.id == "listener_type" and question.options:
                return question.require or tuple(question.options)
        return ()

    @property
    def quotas(self) -> Mapping[str, int]:
        """The most listeners of each type that has a quota."""
        return self.max_listeners if isinstance(self.max_listeners, Mapping) else {}

    @property
    def places(self) -> int | None:
        """The most listeners that the study takes in all, or None if any kind of listener is
        unlimited.
        """
        if not isinstance(self.max_listeners, Mapping):
            return self.max_listeners
        is_every_type_limited = self.quotas and set(self.listener_types) <= set(self.quotas)
        return sum(self.quotas.values()) if is_every_type_limited else None

    def measure_references(self, test: str) -> list[str]:
        """List the systems with which objective measures compare a test's stimuli."""
        references = [entry.reference for entry in self.measures if entry.covers(test)]
        return list(dict.fromkeys(filter(None, references)))
