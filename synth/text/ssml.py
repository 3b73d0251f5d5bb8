"""A subset of SSML: break, prosody, emphasis, say-as, sub, phoneme, p, s and w."""

import logging
import math
import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from synth.errors import EscuchaError, suggest
from synth.phones import Dialect
from synth.text.document import BREAK, Document, Insert, Token, mark
from synth.text.expansion.say_as import say_as
from synth.text.ipa import read_ipa
from synth.text.sentence import PLAIN, Style
from synth.text.tokens import said_tokens

logger = logging.getLogger(__name__)

DEEPEST = 100
LONGEST_BREAK_MS = 30_000
_BREAKS = {"none": 0, "x-weak": 60, "weak": 150, "medium": 300, "strong": 550, "x-strong": 900}
_EMPHASES = {"reduced": -1.0, "none": 0.0, "moderate": 0.6, "strong": 1.0}
_NAMED = {
    "rate": {"x-slow": 0.6, "slow": 0.8, "medium": 1, "fast": 1.25, "x-fast": 1.6, "default": 1},
    "pitch": {"x-low": 0.75, "low": 0.87, "medium": 1, "high": 1.15, "x-high": 1.33, "default": 1},
    "volume": {
        "silent": 0.001,
        "x-soft": 0.25,
        "soft": 0.5,
        "medium": 1,
        "loud": 1.4,
        "x-loud": 2,
        "default": 1,
    },
}
_LIMITS = {"rate": (0.25, 4.0), "pitch": (0.5, 2.0), "volume": (0.001, 4.0)}
_UNITS = {"rate": ("%", ""), "pitch": ("%", "st", "Hz"), "volume": ("%", "dB", "")}
_QUANTITY = re.compile(r"\s*([-+]?)(\d{1,9}(?:\.\d{0,9})?|\.\d{1,9})\s*([a-zA-Z%]*)\s*")
_UNSPOKEN = ("desc", "meta", "metadata", "lexicon", "mark")
_BOUNDARIES = {"p": "¶", "s": "."}
_WORDS = ("w", "token")
_PREFIX = re.compile(r"(?<=<)[A-Za-z][\w.-]{0,40}(?=:)")
_USUAL_HZ = 200
"""What a change of pitch in Hz is taken to be a change from."""


def read_ssml(source: str, dialect: Dialect) -> Document:
    document = Document()
    root = _parse(source)
    _add(root, PLAIN, document, dialect, depth=0)
    known = {"speak", "break", "prosody", "emphasis", "say-as", "sub", "phoneme", *_BOUNDARIES}
    if others := {_name(element) for element in root.iter()} - known - {*_UNSPOKEN, *_WORDS}:
        logger.warning("These SSML elements have no effect: %s.", ", ".join(sorted(others)))
    return document


def _parse(source: str) -> Element:
    source = re.sub(r"^[\s\ufeff]*<\?xml[^>]*>", "", source).lstrip("\ufeff")
    if not re.search(r"<speak[\s>/]", source):
        source = f"<speak>{source}</speak>"
    # Services take their own elements undeclared, as `<amazon:effect>`.
    prefixes = {*_PREFIX.findall(source)} - {*re.findall(r"xmlns:([\w.-]+)", source)}
    declarations = "".join(f' xmlns:{prefix}="{prefix}"' for prefix in prefixes)
    source = re.sub(r"<speak(?=[\s>])", f"<speak{declarations}", source, count=1)
    try:
        return fromstring(source.encode(errors="replace"))
    except DefusedXmlException as error:
        raise EscuchaError("SSML may not declare entities. Write the text out instead.") from error
    except ParseError as error:
        raise EscuchaError(
            f"The SSML is not well formed: {error}. Close every tag, and write & as &amp;."
        ) from error


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _add(element: Element, style: Style, document: Document, dialect: Dialect, depth: int) -> None:
    if depth > DEEPEST:
        raise EscuchaError(f"The SSML is nested more than {DEEPEST} deep. Flatten it.")
    name = _name(element)
    if name == "sub":
        document.add_text(_required(element, "alias"), style)
    elif name in ("break", "say-as", "phoneme") and (insert := _insert(element, document, dialect)):
        document.add_insert(insert, style)
    elif name not in _UNSPOKEN:
        inner = _styled(element, style)
        boundary = Insert(" ", [mark(_BOUNDARIES[name])]) if name in _BOUNDARIES else None
        if boundary:
            document.add_insert(boundary)
        if name in _WORDS and "".join(element.itertext())[:1].isalnum():
            document.add_text(" ", inner)
        document.add_text(_spaced(element.text), inner)
        for child in element:
            _add(child, inner, document, dialect, depth + 1)
            document.add_text(_spaced(child.tail, apart=_name(child) in _WORDS), inner)
        if boundary:
            document.add_insert(boundary)


def _spaced(text: str | None, *, apart: bool = False) -> str:
    """With single spaces. `apart` keeps a word at its start from joining the one before."""
    space = " " if apart and text and text[0].isalnum() else ""
    return re.sub(r"\s+", " ", space + (text or ""))


def _insert(element: Element, document: Document, dialect: Dialect) -> Insert | None:
    if _name(element) == "break":
        return Insert(" ", [mark(BREAK, _break_ms(element))])
    written = " ".join(document.cleaned("".join(element.itertext())).split())
    if _name(element) == "say-as":
        words = say_as(written, _required(element, "interpret-as"), element.get("format"), dialect)
        return Insert(written, said_tokens(words)) if words else None
    if (alphabet := element.get("alphabet", "ipa")) != "ipa":
        raise EscuchaError(
            f"<phoneme> takes the alphabet 'ipa', not '{alphabet}'. Rewrite it in IPA."
        )
    ipa = _required(element, "ph").strip("/")
    read_ipa(ipa)
    return Insert(written, [Token(written.lower() or ipa, pronunciation=f"/{ipa}/")])


def _required(element: Element, attribute: str) -> str:
    if (value := element.get(attribute)) is None:
        raise EscuchaError(f"<{_name(element)}> lacks its attribute '{attribute}'. Add it.")
    return value


def _break_ms(element: Element) -> float:
    if (time := element.get("time")) is None:
        return _choice(element.get("strength", "medium"), _BREAKS, "break strength")
    match = _QUANTITY.fullmatch(time)
    if match and match[1] != "-" and match[3] in ("s", "ms"):
        milliseconds = float(match[2]) * (1000 if match[3] == "s" else 1)
        if milliseconds <= LONGEST_BREAK_MS:
            return milliseconds
    raise EscuchaError(
        f'<break time="{time}"> is not a time of at most {LONGEST_BREAK_MS // 1000} s. '
        "Write it as 500ms or 1.5s."
    )


def _choice(value: str, options: Mapping[str, float], what: str) -> float:
    if value not in options:
        raise EscuchaError(f"There is no {what} '{value}' in SSML. {suggest(value, options)}")
    return options[value]


def _styled(element: Element, style: Style) -> Style:
    if _name(element) == "emphasis":
        level = _choice(element.get("level", "moderate"), _EMPHASES, "emphasis level")
        return style._replace(emphasis=level)
    if _name(element) != "prosody":
        return style
    if others := element.attrib.keys() - _NAMED.keys():
        logger.warning(
            "These attributes of <prosody> have no effect: %s.", ", ".join(sorted(others))
        )
    rate = _factor(element, "rate", style.rate)
    pitch = _factor(element, "pitch", style.pitch)
    gain = _factor(element, "volume", 10 ** (style.gain_db / 20))
    return style._replace(rate=rate, pitch=pitch, gain_db=round(20 * math.log10(gain), 2))


def _factor(element: Element, attribute: str, current: float) -> float:
    """A name or an unsigned rate or volume sets the value. Others change the one in force."""
    value = element.get(attribute)
    if value is None:
        return current
    if value in _NAMED[attribute]:
        return _NAMED[attribute][value]
    match = _QUANTITY.fullmatch(value)
    if not match or match[3] not in _UNITS[attribute] or match.group(1, 3) == ("", "Hz"):
        raise EscuchaError(
            f'<prosody {attribute}="{value}"> cannot be read. Use a change such as +20%, '
            f"or one of: {', '.join(_NAMED[attribute])}."
        )
    number = min(max(float(match[1] + match[2]), -1000), 1000)
    signed, unit = bool(match[1]), match[3]
    if unit == "Hz" and number:
        logger.warning(f'<prosody pitch="{value}"> is taken as a change from {_USUAL_HZ} Hz.')
    if attribute == "volume" and not unit:  # SSML 1.0, from 0 to 100.
        factor = max(current * signed + number / 100, _NAMED["volume"]["silent"])
    elif attribute == "rate" and not signed:
        factor = number / 100 if unit else number
    else:
        changes = {"%": number / 100 + signed, "": number, "Hz": 1 + number / _USUAL_HZ}
        changes |= {"st": 2 ** (number / 12), "dB": 10 ** (number / 20)}
        factor = current * changes[unit]
    lowest, highest = _LIMITS[attribute]
    if not lowest <= factor <= highest:
        raise EscuchaError(
            f'<prosody {attribute}="{value}"> goes outside {lowest:g} to {highest:g} times '
            f"the normal {attribute}. Use a smaller change."
        )
    return factor
