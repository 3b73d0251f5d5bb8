"""The reader of language files. docs/language-files.md describes the format."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import reduce

from synth.errors import EscuchaError, suggest
from synth.morphology.endings import Alternation, Rewrite
from synth.morphology.language import Language
from synth.morphology.rules import Paradigm, Rule, Table
from synth.morphology.spelling import Spelling
from synth.morphology.tags import Analysis

_FORMAT = "1"
_MOST_FORMS = 2000
_TAG = re.compile(r"[A-Za-z0-9-]+")


def parse_language(text: str, source: str) -> Language:
    """The language that a file's text describes. `source` names the file in errors."""
    reader = _Reader(source)
    for number, line in enumerate(text.split("\n"), 1):
        try:
            if fields := line.partition("#")[0].split():
                reader.read(fields[0], fields[1:])
        except (ValueError, re.error) as error:
            cause = f"bad pattern, {error.msg}" if isinstance(error, re.error) else f"{error}"
            raise EscuchaError(
                f"{source}, line {number}: '{line.strip()[:60]}': {cause.rstrip('.')}"
                + ("" if cause.endswith("?") else ".")
            ) from error
    return reader.language()


class _Reader:
    def __init__(self, source: str) -> None:
        self.source = self.name = source
        self.versioned = False
        self.spelling = Spelling()
        self.never: re.Pattern[str] | None = None
        self.classes: dict[str, str] = {}
        self.alternations: dict[str, Alternation] = {}
        self.tables: dict[str, Table] = {}
        self.current: Table | None = None
        self.sizes: dict[Table | None, int] = {None: 1}
        self.words: dict[str, list[Analysis]] = {}
        # Each keyword's usage, which also tells how many fields it needs.
        self.keywords: dict[str, tuple[Callable[[list[str]], None], str]] = {
            "format": (self._format, _FORMAT),
            "name": (self._name, "NAME"),
            "letters": (self._letters, "LETTERS"),
            "respell": (self._respell, "LETTER>LETTERS..."),
            "slips": (self._slips, "RIGHT>WRONG..."),
            "never": (self._never, "PATTERN..."),
            "class": (self._class, "NAME LETTERS"),
            "pattern": (self._pattern, "NAME PATTERN..."),
            "alternation": (self._alternation, "NAME NEW:OLD..."),
            "table": (self._table, "NAME"),
            "paradigm": (self._paradigm, "NAME POS [SHAPE]"),
            "lemmas": (self._lemmas, "LEMMA..."),
            "words": (self._words, "TAGS FORM[:LEMMA]..."),
        }

    def read(self, first: str, rest: list[str]) -> None:
        if not self.versioned and first != "format":
            raise ValueError(f"a language file begins with the line 'format {_FORMAT}'")
        if ":" in first:
            return self._rule(first, rest)
        if first not in self.keywords:
            raise ValueError(f"neither a rule nor a keyword. {suggest(first, self.keywords)}")
        action, usage = self.keywords[first]
        if len(rest) < sum(not field.startswith("[") for field in usage.split()):
            raise ValueError(f"write '{first} {usage}'")
        return action(rest)

    def language(self) -> Language:
        language = Language(self.name, self.spelling, list(self.tables.values()), self.words)
        if not language.paradigms:
            raise EscuchaError(f"{self.source} has no paradigm. Add one, with its rules.")
        if empty := [table.name for table in language.tables if not table.rules]:
            raise EscuchaError(f"{self.source}: '{empty[0]}' has no rules. Add them, or remove it.")
        return language

    def _format(self, fields: list[str]) -> None:
        if fields != [_FORMAT]:
            raise ValueError(f"this version reads format {_FORMAT}. Upgrade escucha")
        self.versioned = True

    def _name(self, fields: list[str]) -> None:
        self.name = " ".join(fields)

    def _letters(self, fields: list[str]) -> None:
        self.spelling.letters += "".join(fields).lower()

    def _respell(self, fields: list[str]) -> None:
        pairs = dict(_halves(field, ">") for field in fields)
        if any(len(letter) != 1 for letter in pairs):
            raise ValueError("write one letter before each '>'")
        self.spelling.respellings |= pairs

    def _slips(self, fields: list[str]) -> None:
        self.spelling.slips |= dict(_halves(field, ">") for field in fields)

    def _never(self, fields: list[str]) -> None:
        self.never = re.compile(self._expanded("|".join(fields)))

    def _class(self, fields: list[str]) -> None:
        self.classes[fields[0]] = f"[{self._spelt(''.join(fields[1:]))}]"

    def _pattern(self, fields: list[str]) -> None:
        self.classes[fields[0]] = re.compile(self._expanded("|".join(fields[1:]))).pattern

    def _alternation(self, fields: list[str]) -> None:
        rewrites = (self._rewrite(*_halves(field, ":")) for field in fields[1:])
        self.alternations[fields[0]] = Alternation(list(rewrites))

    def _table(self, fields: list[str]) -> None:
        self._begin(Table(fields[0]))

    def _paradigm(self, fields: list[str]) -> None:
        name, pos, *shapes = fields
        shape = re.compile(f"(?:{self._expanded('|'.join(shapes))})$") if shapes else None
        self._begin(Paradigm(name, pos=_tags(pos)[0], shape=shape, never=self.never))

    def _begin(self, table: Table) -> None:
        if table.name in self.tables:
            raise ValueError(f"the name '{table.name}' is taken. Choose another")
        self.tables[table.name] = self.current = table
        self.sizes[table] = 0

    def _lemmas(self, fields: list[str]) -> None:
        if not isinstance(paradigm := self._current(), Paradigm):
            raise ValueError("a table has no lemmas. List them under a paradigm")
        self._spelt("".join(fields))
        paradigm.lemmas.update(fields)

    def _words(self, fields: list[str]) -> None:
        tags = _tags(fields[0])
        self._spelt("".join(fields[1:]).replace(":", ""))
        for field in fields[1:]:
            form, _, lemma = field.partition(":")
            readings = self.words.setdefault(form, [])
            readings += [Analysis(lemma or form, tag, "", True) for tag in tags]

    def _rule(self, text: str, modifiers: list[str]) -> None:
        owner = self._current()
        fields = text.split(":")
        if len(fields) != 3 or (isinstance(owner, Paradigm) and fields[2][:1] in "@"):
            raise ValueError("write a rule as 'form ending:lemma ending:tags', without spaces")
        tags, at, names = fields[2].partition("@")
        table = reduce(self._chained, map(self._shared_table, names.split("+"))) if at else None
        alternations = [name for name in modifiers if name != "optional"]
        if unknown := [name for name in alternations if name not in self.alternations]:
            raise _undefined("alternation", unknown[0], list(self.alternations))
        self.sizes[owner] += self.sizes[table]
        if self.sizes[owner] > _MOST_FORMS:
            raise ValueError(f"this makes more than {_MOST_FORMS} forms of a word. Use fewer")
        changes = tuple(self.alternations[name] for name in alternations)
        rewrite = self._rewrite(fields[0], fields[1])
        starts = _tags(tags) if tags else ("",)
        owner.rules.append(Rule(rewrite, changes, starts, table, "optional" in modifiers))

    def _chained(self, first: Table | None, then: Table) -> Table:
        """A table that passes each form of the first through the second."""
        if first is None:
            return then
        name = f"{first.name}+{then.name}"
        if name not in self.tables:
            rules = [replace(rule, table=self._chained(rule.table, then)) for rule in first.rules]
            self.tables[name] = Table(name, rules)
            self.sizes[self.tables[name]] = self.sizes[first] * self.sizes[then]
        return self.tables[name]

    def _shared_table(self, name: str) -> Table:
        table = self.tables.get(name)
        if table is None or isinstance(table, Paradigm) or table is self._current():
            above = [each for each in self.tables.values() if each is not self.current]
            raise _undefined("table", name, [t.name for t in above if not isinstance(t, Paradigm)])
        return table

    def _current(self) -> Table:
        if self.current is None:
            raise ValueError("put a 'paradigm' or 'table' line above this one")
        return self.current

    def _rewrite(self, form_ending: str, lemma_ending: str) -> Rewrite:
        rewrite = Rewrite(form_ending, self._expanded(lemma_ending))
        self._spelt("".join(filter(str.isalpha, form_ending + rewrite.lemma_ending)))
        return rewrite

    def _expanded(self, pattern: str) -> str:
        """The pattern with each class, such as `{C}`, written out."""
        for name in re.findall(r"\{([^\W\d]\w*)\}", pattern):
            if name not in self.classes:
                raise _undefined("class", name, list(self.classes))
            pattern = pattern.replace(f"{{{name}}}", self.classes[name])
        return pattern

    def _spelt(self, text: str) -> str:
        if strange := set(text).difference(self.spelling.letters):
            raise ValueError(f"'{min(strange)}' is not in a 'letters' line above. Add or change it")
        return text


def _undefined(kind: str, name: str, known: list[str]) -> ValueError:
    remedy = suggest(name, known) if known else "Define it first"
    return ValueError(f"no {kind} '{name}' is defined above. {remedy}")


def _halves(field: str, mark: str) -> tuple[str, str]:
    if field.count(mark) != 1:
        raise ValueError(f"'{field}' needs one '{mark}'")
    left, right = field.split(mark)
    return left, right


def _tags(field: str) -> tuple[str, ...]:
    tags = tuple(field.split(","))
    if not all(map(_TAG.fullmatch, tags)):
        raise ValueError("write tags in Latin letters, digits and '-', with commas between them")
    return tags
