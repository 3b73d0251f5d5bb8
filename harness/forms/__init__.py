"""The ways of answering. Each has a file here, and a template and a script in `webtest`."""

from typing import Annotated, TypeAlias

from pydantic import Field

from harness.forms.choice import Choice
from harness.forms.several import Several
from harness.forms.sliders import Sliders
from harness.forms.text import Text

AnyForm: TypeAlias = Annotated[Choice | Several | Text | Sliders, Field(discriminator="kind")]
