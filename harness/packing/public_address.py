"""Trying a study's public address as a listener's browser would, without starting a session."""

import ssl
from collections.abc import Iterator
from http.client import HTTPException
from typing import Literal
from urllib.error import HTTPError, URLError
from urllib.parse import quote, urlsplit
from urllib.request import Request, urlopen

from pydantic import ValidationError

from harness.core.digests import digest
from harness.design.schedule import Scheduler
from harness.packing.identity import ServedStudy, StudyIdentity, identity_of
from harness.study.schema import Recruitment
from synth.errors import EscuchaError

_TIMEOUT_S = 20
_LARGEST_PAGE_BYTES = 5_000_000
_LARGEST_SOUND_BYTES = 250_000_000
_PROLIFIC_PARAMETERS = ("PROLIFIC_PID", "STUDY_ID", "SESSION_ID")

Step = Literal["connection", "HTTPS", "first page", "study", "version", "sound"]


class StepError(EscuchaError):
    """One step of trying an address has failed."""

    def __init__(self, step: Step, cause: str) -> None:
        super().__init__(f"The step '{step}' failed: {cause}")


def home_address(address: str) -> str:
    """Return the listeners' address with a final slash, and refuse one that is not HTTPS."""
    try:
        parts = urlsplit(address.strip())
    except ValueError as error:
        raise StepError("connection", f"{address} is no address: {error}.") from None
    if parts.scheme != "https" or not parts.hostname:
        raise StepError(
            "HTTPS", "the address must begin with https://, or answers would travel in the clear."
        )
    return f"https://{parts.netloc}{quote(parts.path.rstrip('/'), safe='/%')}/"


def try_address(home: str, scheduler: Scheduler) -> Iterator[str]:
    """Check that the URL `home` serves the scheduler's study over HTTPS, with its audio intact.

    Yield a line for each step that passes, and raise `StepError` at the first that fails.
    """
    page = _fetch("first page", home, _LARGEST_PAGE_BYTES)
    yield "HTTPS:      the certificate is valid"
    if b"static/listener/main.js" not in page:
        raise StepError(
            "first page",
            f"{home} is not a listener's page. Check the address, and that it needs no login.",
        )
    yield "First page: it loads"

    served = _served_study(home)
    _require_same_study(served, identity_of(scheduler))
    yield f"Study:      this one, as version {served.version}, which is {served.state}"

    sound = _fetch("sound", f"{home}volume.wav", _LARGEST_SOUND_BYTES)
    assert scheduler.stimuli.volume_sample
    if digest(sound) != scheduler.stimuli.volume_sample.digest:
        raise StepError(
            "sound",
            "the volume check's sound arrived cut or changed. Check the proxy.",
        )
    yield f"Sound:      the volume check's {len(sound):,} bytes arrive whole"


def recruitment_links(home: str, recruitment: Recruitment) -> dict[str, str]:
    """Return the study's links under the URL `home`, by audience, such as "Anyone" or
    "Prolific".
    """
    links = {} if recruitment.needs_participant else {"Anyone": home}
    parameter = recruitment.participant_parameter
    if parameter == "PROLIFIC_PID":
        query = "&".join(name + "={{%" + name + "%}}" for name in _PROLIFIC_PARAMETERS)
        links["Prolific"] = f"{home}?{query}"
        if recruitment.needs_participant:
            links["With an id"] = f"{home}?participant=ID"
    elif parameter == "workerId":
        links["MTurk"] = home  # The task adds its own parameters.
    elif "survey_code=" in (recruitment.completion_url or ""):
        links["SONA"] = f"{home}?{quote(parameter)}=%SURVEY_CODE%"
    else:
        links["With an id"] = f"{home}?{quote(parameter)}=ID"
    return links


def _served_study(home: str) -> ServedStudy:
    """Ask the server at the URL `home` for the digests, version and state of its study."""
    reply = _fetch("study", f"{home}api/study", _LARGEST_PAGE_BYTES)
    try:
        return ServedStudy.model_validate_json(reply)
    except ValidationError:
        raise StepError("study", "the server does not say which study it has.") from None


def _require_same_study(served: StudyIdentity, ours: StudyIdentity) -> None:
    """Refuse a server that has another study, or an older or newer copy of this one."""
    remedy = "Serve or pack this study again, and restart the server."
    if served.study != ours.study:
        raise StepError("study", "the address serves a study with another title.")
    if served.design != ours.design:
        raise StepError("version", f"the server has another design or other audio. {remedy}")
    if served.settings != ours.settings:
        raise StepError(
            "version", f"the server has other settings, such as its codes or places. {remedy}"
        )


def _fetch(step: Step, url: str, limit_bytes: int) -> bytes:
    """Download up to `limit_bytes` of a URL. On failure, raise a `StepError` that names the
    connection or HTTPS if either is at fault, and otherwise `step`.
    """
    request = Request(url, headers={"User-Agent": "escucha"})
    try:
        with urlopen(request, timeout=_TIMEOUT_S) as reply:
            if not reply.url.startswith("https://"):
                raise StepError("HTTPS", f"{url} redirects to plain HTTP. Check the proxy.")
            return bytes(reply.read(limit_bytes))
    except HTTPError as error:
        raise StepError(
            step, f"{url} answered {error.code}. Check the path, and that `escucha serve` runs."
        ) from None
    except URLError as error:
        if isinstance(error.reason, ssl.SSLError):
            raise StepError("HTTPS", f"{error.reason}. Check the certificate.") from None
        raise StepError("connection", f"{url} cannot be reached: {error.reason}.") from None
    except (HTTPException, OSError, ValueError) as error:
        raise StepError(step, f"{url} gave no whole reply: {error}.") from None
