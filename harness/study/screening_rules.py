"""The `screening` section of a study file."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from harness.schema import Section

Action: TypeAlias = Literal["exclude", "flag", "ignore"]


class ScreeningRules(Section):
    headphones: Literal["antiphase", "huggins"] | None = None
    checks: Action = "exclude"
    failed_checks_allowed: Annotated[int, Field(ge=0)] = 0
    hasty: Action = "exclude"
    # An honest listener may give four good systems the same mark, so these two only flag.
    constant: Action = "flag"
    agreement: Action = "flag"
    hidden_reference: Action = "exclude"
    mid_anchor: Action = "exclude"
