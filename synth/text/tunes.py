"""The kind of a sentence, and the tune and pause of each of its intonation groups."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from synth.phones import Dialect
from synth.text.connected import connect
from synth.text.lexicon import pronounce
from synth.text.phrasing import split_phrase
from synth.text.sentence import IntonationGroup, Kind, Pause, Tune, Word
from synth.text.tables import mapping, word_class
from synth.text.words import Phrase, with_a_stress

_Part: TypeAlias = tuple[Sequence[Word], Tune]

_LONGEST_MEMBER = 5
_VERBS = ("VERB", "AUX")


def intonation_groups(
    phrases: list[Phrase], dialect: Dialect
) -> tuple[Kind, list[IntonationGroup]]:
    """Nothing here depends on `¿` or `¡`, so a text that lacks them is read the same."""
    tunes: list[Tune] = []
    groups: list[IntonationGroup] = []
    for clause in _clauses(phrases):
        own = _clause_tunes(clause, dialect, last=clause[-1] is phrases[-1])
        tunes += own
        for phrase, parts in zip(clause, _parts(clause, own), strict=True):
            groups += _groups(phrase, parts, dialect, last=phrase is phrases[-1])
    kinds: tuple[Kind, ...] = ("yes-no-question", "wh-question", "exclamation")
    return next((kind for kind in kinds if kind in tunes), "statement"), groups


def _clauses(phrases: list[Phrase]) -> Iterator[list[Phrase]]:
    """Runs of phrases up to a mark that closes a tune."""
    start = 0
    for end, phrase in enumerate(phrases, 1):
        if end == len(phrases) or any(mark in phrase.marks for mark in ".;:?!"):
            yield phrases[start:end]
            start = end


def _clause_tunes(clause: list[Phrase], dialect: Dialect, *, last: bool) -> list[Tune]:
    tunes: list[Tune] = ["continuation"] * len(clause)
    for index in _list_members(clause):
        tunes[index] = "list"
    marks = clause[-1].marks
    if "?" in marks:
        return _question_tunes(clause, tunes, dialect)
    if "!" in marks:
        return ["exclamation" if tune == "continuation" else tune for tune in tunes]
    # Only a sentence that was cut for its length, or a fragment, ends in a comma.
    return tunes if last and marks == "," else [*tunes[:-1], "statement"]


def _question_tunes(clause: list[Phrase], tunes: list[Tune], dialect: Dialect) -> list[Tune]:
    closing = clause[-1].words
    is_tag = len(closing) == 1 and closing[0].spelling in word_class("question-tag")
    if is_tag and len(clause) > 1:
        return [*tunes[:-2], "statement", "yes-no-question"]
    _restore_accent(closing, dialect)
    for index, phrase in enumerate(clause):
        if _asks(phrase.words):
            tunes[index] = "wh-question"
    return [*tunes[:-1], "wh-question" if "wh-question" in tunes else "yes-no-question"]


def _asks(words: Sequence[Word]) -> bool:
    """A question word before any verb: `¿de qué color es?`, but not `¿sabes qué es?`"""
    for word in words:
        if word.spelling in word_class("question"):
            return True
        if word.pos in _VERBS:
            break
    return False


def _restore_accent(words: list[Word], dialect: Dialect) -> None:
    """`¿Donde vives?` and `¿POR QUE?` are wh-questions; `¿Que no vienes?` is not."""
    index = next((at for at, word in enumerate(words) if word.pos not in ("ADP", "CCONJ")), 0)
    word, rest = words[index], [word.spelling for word in words[index + 1 : index + 2]]
    accented = mapping("question-words").get(word.spelling)
    echo = word.spelling in ("que", "como") and not index and rest in (["no"], ["si"], ["sí"])
    subordinate = word.spelling == "cuando" and sum(each.pos == "VERB" for each in words) > 1
    if accented and not (echo or subordinate):
        words[index] = word._replace(spelling=accented, syllables=pronounce(accented, dialect))


def _list_members(clause: list[Phrase]) -> list[int]:
    """The phrases that commas join to short, verbless others, up to one with `y` or `o`."""
    members: list[int] = []
    run: list[int] = []
    for index in range(1, len(clause)):
        words = clause[index].words
        joiner = _joiner(words)
        member = words if joiner is None else words[:joiner]
        short = len(member) <= _LONGEST_MEMBER and not any(word.pos in _VERBS for word in member)
        joined = clause[index - 1].marks[:1] == "," and not (index == 1 and _is_preamble(clause[0]))
        run = [*run, index - 1] if short and joined else []
        if joiner is not None or (index == len(clause) - 1 and len(run) > 1):
            members += run if joiner != 0 else run[:-1]
            run = []
    return members


def _is_preamble(phrase: Phrase) -> bool:
    """`Sin embargo, Juan y Ana` is no list of three."""
    verbless = not any(word.pos in _VERBS for word in phrase.words)
    return verbless and phrase.words[0].pos in ("ADP", "ADV", "INTJ")


def _joiner(words: Sequence[Word]) -> int | None:
    for at, word in enumerate(words[:-1]):
        # The y of `treinta y uno` joins nothing.
        in_number = at and words[at - 1].pos == "NUM" and words[at - 1].spelling.endswith("nta")
        if word.pos == "CCONJ" and word.spelling in word_class("list-joiner") and not in_number:
            return at
    return None


def _parts(clause: list[Phrase], tunes: list[Tune]) -> list[list[_Part]]:
    """Each phrase's words and tune. No comma parts the last two members of a list, or the
    alternatives of a question, so their phrase is cut in two."""
    parts: list[list[_Part]] = []
    for index, (phrase, tune) in enumerate(zip(clause, tunes, strict=True)):
        words = phrase.words
        closes_list = index > 0 and tunes[index - 1] == "list" and tune != "list"
        cut = _joiner(words) if closes_list else None
        parts.append([(words[:cut], "list"), (words[cut:], tune)] if cut else [(words, tune)])
    words = clause[-1].words
    cut = _last_alternative(words) if "?" in clause[-1].marks else None
    if cut:
        parts[-1] = [(words[:cut], "yes-no-question"), (words[cut:], "statement")]
    elif cut == 0 and len(clause) > 1:
        parts[-2:] = [[(clause[-2].words, "yes-no-question")], [(words, "statement")]]
    return parts


def _last_alternative(words: Sequence[Word]) -> int | None:
    """The `o` of `¿té o café?`. That of `¿alguna duda o queja?`, `¿más o menos?` or
    `¿tienes dos o tres minutos?` offers no choice, and neither does one after a question word."""
    spellings = [word.spelling for word in words]
    joiners = [at for at, word in enumerate(spellings[:-1]) if word in word_class("alternative")]
    if not joiners or _asks(words):
        return None
    at = joiners[-1]
    vague = spellings[at + 1] in word_class("vague-alternative")
    indefinite = not word_class("indefinite").isdisjoint(spellings[max(at - 3, 0) : at])
    rough = [word.pos for word in words[at - 1 : at + 3]] == ["NUM", "CCONJ", "NUM", "NOUN"]
    return None if (vague or indefinite or rough) and spellings[at + 1] != "no" else at


def _groups(
    phrase: Phrase, parts: list[_Part], dialect: Dialect, *, last: bool
) -> Iterator[IntonationGroup]:
    for words, tune in parts[:-1]:
        yield from _inner(words, tune, "none", dialect)
    *groups, final = _inner(*parts[-1], _pause(phrase.marks, last=last), dialect)
    yield from groups
    yield final if phrase.pause_ms is None else replace(final, pause_ms=phrase.pause_ms)


def _inner(
    words: Sequence[Word], tune: Tune, pause: Pause, dialect: Dialect
) -> list[IntonationGroup]:
    *parts, final = (connect(with_a_stress(part, dialect)) for part in split_phrase(words))
    opening: Tune = tune if tune in ("wh-question", "exclamation") else "continuation"
    return [
        *(IntonationGroup(part, opening, "minor") for part in parts),
        IntonationGroup(final, tune, pause),
    ]


def _pause(marks: str, *, last: bool) -> Pause:
    if last:
        return "paragraph" if "¶" in marks else "sentence"
    return "major" if any(mark in marks for mark in ".;:?!…") else "minor"
