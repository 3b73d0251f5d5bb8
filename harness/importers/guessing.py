"""Guessing the role of every column, for the command that a refusal suggests.

Nothing is ever scored by these guesses: the user checks them, and gives them as options.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from harness.core.table import Column, as_text
from harness.importers.clips import holds_clips
from harness.importers.name_patterns import best_split, varying_part_pattern
from harness.importers.numbers import RIGHT_OR_WRONG, number
from harness.importers.options import ANSWER_ROLES, ColumnMapping, ReadingOptions
from harness.importers.profiles import (
    ColumnProfile,
    answer_profiles,
    are_numbered_alike,
    is_constant_within,
    name_hint,
    on_commonest_scale,
    profile_columns,
    shared_words,
)
from harness.importers.scores import SIDES, TIE
from harness.importers.source import FILE, UNNAMED, Source
from harness.importers.wide import PAIR_IN_NAME, header_mapping, names_pattern

UNKNOWN_COLUMN = "COLUMN"
"""In a suggested `--column`, stands for the name that the user must fill in."""
_MAIN_ROLES = (
    "listener",
    "system",
    "other_system",
    "item",
    "expected",
    "score",
    "winner",
    "correct",
)
_OUTCOME_ROLES = ("winner", "score", "correct")
_MOST_SYSTEMS = 200


def guess_options(source: Source) -> ReadingOptions:
    """Return the user's options, plus guessed `--column` options for what they leave open.

    The guesses say which columns hold the system, score, listener and item. They are only suggested
    in an error message, and never scored.
    """
    if _lacks_header(source):
        return replace(source.options, has_header=False)
    guess = _Guess(source)
    if not guess.has_answers:
        for find_answers in (_find_pairs, _find_transcripts, _find_numbered_answers, _find_ratings):
            if find_answers(guess):
                break
    elif not (guess.has("system") or guess.is_wide):
        _find_pairs(guess)
    _find_labels(guess)
    if not guess.has("system"):
        guess.add("system", UNKNOWN_COLUMN)
    if not guess.has_answers:
        guess.add("response" if source.options.stated.toward else "score", UNKNOWN_COLUMN)
    guessed = sorted(guess.mappings, key=lambda mapping: mapping.role in ANSWER_ROLES)
    return replace(source.options, wide=False, columns=(*source.options.columns, *guessed))


def _lacks_header(source: Source) -> bool:
    """Return whether the first row seems to be an answer: its cells recur in their columns."""
    if not source.options.has_header or source.role_columns.keys() & set(_MAIN_ROLES):
        return False
    if source.options.columns:
        return False
    like_data = 0
    for profile in profile_columns(source, source.free_columns):
        header = source.header_texts.get(profile.name, profile.name)
        is_number = number(header, {}) is not None
        if profile.is_numeric and not is_number:
            return False
        if header in profile.levels or (profile.is_numeric and is_number):
            like_data += 1
    return like_data > len(source.free_columns) / 2


class _Guess:
    """A guess in progress at what each column holds, with the columns not yet accounted for."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.mappings: list[ColumnMapping] = []
        self.scores: Column | None = None
        """Each row's score, or the mean of its scores. It shows which column is the system."""
        self.is_wide = False
        named = {r: column for r, column in source.role_columns.items() if r in _MAIN_ROLES}
        for role, column in named.items():
            if column in source.cells:
                self.mappings.append(ColumnMapping(role, column))
        # A column such as `condition` has a role by its name, but may be meant otherwise.
        in_doubt = set(source.role_columns.values()) - set(named.values()) - source.bookkeeping
        columns = [c for c in source.cells.columns if c in in_doubt or c in source.free_columns]
        if FILE in source.cells and source.cells[FILE].nunique() > 1:
            columns.append(FILE)
        self.unused = profile_columns(source, columns)
        if "score" in source.roles:
            self.scores = as_text(source.roles["score"]).map(number).astype(float)

    def has(self, role: str) -> bool:
        """Return whether a role, such as `system` or `score`, has a known or a guessed column."""
        is_guessed = any(mapping.role == role for mapping in self.mappings)
        return is_guessed or role in self.source.options.mapped_roles or self._is_given(role)

    def _is_given(self, role: str) -> bool:
        """Return whether a main role, such as `system`, had values before any guessing."""
        return role in _MAIN_ROLES and role in self.source.roles

    @property
    def has_answers(self) -> bool:
        """Whether the known and guessed columns are enough to compute scores."""
        if self.source.options.stated.toward:
            return "response" in self.source.roles or self.has("response")
        if self.is_wide or self.source.is_reshaped or self.source.has_answers:
            return not (self.has("winner") and not self.has("other_system"))
        is_transcribed = self.has("response") and self.has("expected")
        return is_transcribed or any(map(self.has, _OUTCOME_ROLES))

    def add(self, role: str, target: str) -> None:
        """Record the guess `--column role=target`, unless the role already has a column."""
        if not self.has(ColumnMapping(role, target).role):
            self.mappings.append(ColumnMapping(role, target))

    def take(self, role: str, profile: ColumnProfile) -> None:
        """Guess that a column holds a role, such as `system`, and mark the column as used."""
        self.add(role, profile.name)
        self.use([profile])

    def add_header(self, role: str, pattern: str) -> None:
        """Guess that the table is wide, and that `pattern` extracts a role from column names."""
        self.add(role, header_mapping(role, pattern).target)
        self.is_wide = True

    def use(self, profiles: Sequence[ColumnProfile]) -> None:
        """Remove columns from `unused`, so that later guesses pass them over."""
        names = {profile.name for profile in profiles}
        self.unused = [profile for profile in self.unused if profile.name not in names]

    def hinted(self, hint: str) -> list[ColumnProfile]:
        """Return the unused columns whose names suggest `hint`, such as `listener`."""
        return [profile for profile in self.unused if profile.hint == hint]


def _find_pairs(guess: _Guess) -> bool:
    """Add guesses for a paired comparison, and return whether the table looks like one.

    It needs two columns of systems, and a column for the outcome.
    """
    cells = guess.source.cells
    named = [mapping.target for mapping in guess.mappings if mapping.role == "system"]
    named += [m.target for m in guess.source.options.columns if m.role == "system"]
    known = profile_columns(guess.source, [name for name in named if name in cells])
    labels = [p for p in (*known, *guess.unused) if not p.is_numeric and not _holds_sentences(p)]
    labels = [profile for profile in labels if len(profile.levels) <= _MOST_SYSTEMS]
    for first, second in combinations(labels, 2):
        if not _are_sides(first, second) or (cells[first.name] == cells[second.name]).any():
            continue
        others = [p for p in guess.unused if p.name not in (first.name, second.name)]
        if not any(map(guess.has, _OUTCOME_ROLES)):
            if not (outcome := _find_outcome(others, first, second)):
                continue
            guess.take(*outcome)
        if guess.has("score") and not guess.has("system"):
            # Nothing in a file shows which side a high score favours, so the user must say.
            guess.add("system", UNKNOWN_COLUMN)
            guess.add("other_system", UNKNOWN_COLUMN)
            guess.use([first, second])
        else:
            guess.take("system", first)
            guess.take("other_system", second)
        return True
    return False


def _are_sides(first: ColumnProfile, second: ColumnProfile) -> bool:
    """Return whether two columns share systems, or are named as the two sides of a pair."""
    if holds_clips(first.cells) or first.hint == "winner" or second.hint == "winner":
        return False
    if first.levels & second.levels:
        return True
    first_name, second_name = first.name.lower(), second.name.lower()
    return any(
        left in first_name and right.join(first_name.rsplit(left, 1)) == second_name
        for left, right in SIDES
    )


def _find_outcome(
    profiles: Sequence[ColumnProfile], first: ColumnProfile, second: ColumnProfile
) -> tuple[str, ColumnProfile] | None:
    """Find among `profiles` the column with the outcome of a paired comparison, or return None.

    `first` and `second` are the two columns of systems. The column is returned after its role:
    `winner`, `correct` or `score`.
    """
    winners = {name.lower() for name in (*first.levels, *second.levels, first.name, second.name)}
    for profile in sorted(profiles, key=lambda profile: profile.hint != "winner"):
        choices = {level.lower() for level in profile.levels if not TIE.fullmatch(level)}
        names_sides = any(choices == set(sides) for sides in SIDES)
        is_named_otherwise = profile.is_numeric and profile.hint in ("background", "item")
        if choices and (choices <= winners or names_sides) and not is_named_otherwise:
            return "winner", profile
    outcomes = [p for p in profiles if p.hint in ("winner", "correct", "score", "response")]
    if len(outcomes) != 1:
        return None
    if outcomes[0].hint == "correct":
        return "correct", outcomes[0]
    return ("score" if outcomes[0].is_numeric else "winner"), outcomes[0]


def _holds_sentences(profile: ColumnProfile) -> bool:
    """Return whether a column's cells have three words or more, on average."""
    return not profile.is_numeric and bool(profile.cells.str.count(r"\s+").mean() >= 2)


def _find_transcripts(guess: _Guess) -> bool:
    """Add guesses for a transcription test, and return whether the table looks like one.

    It needs a column of spoken sentences, and others that share many of their words.
    """
    source = guess.source
    named = [m.target for m in (*guess.mappings, *source.options.columns) if m.role == "item"]
    named += [m.target for m in (*guess.mappings, *source.options.columns) if m.role == "expected"]
    known = profile_columns(source, [name for name in named if name in source.cells])
    sentences = [profile for profile in (*known, *guess.unused) if _holds_sentences(profile)]
    if len(sentences) < 2:
        return False

    def unlikeness_to_reference(profile: ColumnProfile) -> tuple[bool, int]:
        """Return a sort key that is least for the likeliest column of spoken sentences."""
        is_named = re.search(r"(?i)ref|truth|target|text|sentence|prompt|spoken", profile.name)
        return not (is_named or profile.name in named), len(profile.levels)

    reference = min(sentences, key=unlikeness_to_reference)
    transcripts = [
        profile
        for profile in sentences
        if profile is not reference and shared_words(reference.cells, profile) > 0.3
    ]
    if not transcripts:
        return False
    guess.take("reference", reference)
    if len(transcripts) == 1:
        guess.take("transcript", transcripts[0])
        matches = source.cells[reference.name].str.lower() == source.cells[transcripts[0].name]
        guess.scores = matches.astype(float)
    else:
        pattern = f"^{names_pattern([profile.name for profile in transcripts])}$"
        guess.add_header("transcript", pattern)
        guess.add_header("listener" if guess.has("system") else "system", pattern)
        guess.use(transcripts)
    return True


def _find_numbered_answers(guess: _Guess) -> bool:
    """Add guesses for numbered columns such as `clip1`, `q1`, `clip2`, `q2`.

    Return whether the table has them: several ratings in a row, each with its own clip or system.
    """
    families: dict[str, dict[int, ColumnProfile]] = defaultdict(dict)
    for profile in guess.unused:
        if digits := re.search(r"\d+", profile.name):
            families[profile.name.replace(digits[0], "#", 1)][int(digits[0])] = profile
    families = {name: family for name, family in families.items() if len(family) > 1}
    labels = [name for name, family in families.items() if _name_stimuli(list(family.values()))]
    for label in labels:
        candidates = [
            name
            for name, family in families.items()
            if family.keys() == families[label].keys()
            and name not in labels
            and len(answer_profiles(list(family.values()))) == len(family)
            and name_hint(name) not in ("background", "item")
        ]
        if not candidates:
            continue
        rating = max(candidates, key=lambda name: name_hint(name) in ("score", "quality"))
        numbers = sorted(families[label])
        cells = guess.source.cells
        stimuli = pd.concat([cells[families[label][n].name] for n in numbers], ignore_index=True)
        scores = pd.concat([cells[families[rating][n].name] for n in numbers], ignore_index=True)
        if not holds_clips(stimuli):
            guess.add("system", label)
        elif not _split_names(guess, label, stimuli, scores.map(number)):
            clips = [clip for clip in stimuli.unique() if clip]
            guess.add("system", f"{label}:{varying_part_pattern(clips)}")
        guess.add("score", rating)
        for name, family in families.items():
            if name_hint(name) == "item" and family.keys() == families[label].keys():
                guess.add("item", name)
            guess.use(list(family.values()))
        return True
    return False


def _name_stimuli(family: Sequence[ColumnProfile]) -> bool:
    """Return whether some numbered columns all hold clips, or all hold systems."""
    if all(holds_clips(profile.cells) for profile in family):
        return True
    return all(profile.hint == "system" and not profile.is_numeric for profile in family)


def _split_names(guess: _Guess, column: str, names: Column, scores: "Column | None") -> bool:
    """Add guessed patterns that extract the system and the item from a column's `names`.

    `scores`, one for each name, help to tell which part is the system. Return whether any patterns
    fit.
    """
    values = pd.Series(np.nan if scores is None else scores.to_numpy(), names.index, dtype=float)
    mean_scores = values.groupby(names.to_numpy()).mean().fillna(0)
    split = best_split({str(name): mean for name, mean in mean_scores.items()}, lists_systems=False)
    if split:
        guess.add("system", f"{column}:{split.system_pattern}")
        guess.add("item", f"{column}:{split.item_pattern}")
    return split is not None


def _find_ratings(guess: _Guess) -> bool:
    """Add guesses for the column or columns of scores, and return whether any was found.

    With `--toward`, look instead for the column that holds that response.
    """
    if guess.source.options.stated.toward:
        choices = [p for p in guess.unused if len(p.levels) == 2 or p.hint == "response"]
        toward = guess.source.options.stated.toward.lower()
        choices = [p for p in choices if toward in map(str.lower, p.levels)]
        if choices:
            guess.take("response", choices[0])
        return bool(choices)
    ratings = _rating_columns(guess)
    if not ratings:
        return False
    figures = guess.source.cells[[profile.name for profile in ratings]].map(number).astype(float)
    guess.scores = figures.mean(axis=1)
    guess.use(ratings)
    if len(ratings) == 1:
        is_verdict = {level.lower() for level in ratings[0].levels} <= {*RIGHT_OR_WRONG, "0", "1"}
        is_correct = is_verdict and (ratings[0].hint == "correct" or not ratings[0].is_numeric)
        guess.add("correct" if is_correct else "score", ratings[0].name)
    else:
        _name_wide_columns(guess, ratings)
    return True


def _rating_columns(guess: _Guess) -> list[ColumnProfile]:
    """Return the columns that most likely hold the scores."""
    not_scores = ["background", "number"]
    if len(guess.hinted("listener")) < 3 or guess.has("listener"):  # Else each is one listener's.
        not_scores.append("listener")
    candidates = [profile for profile in guess.unused if profile.hint not in not_scores]
    candidates = [p for p in candidates if not _describes_the_listener(guess, p)]
    numeric = [p for p in candidates if p.is_numeric and not p.is_counter]
    if len(numeric) > 1:
        in_digits = [profile for profile in numeric if profile.scale_size != "words"]
        numeric = in_digits if len(in_digits) >= len(numeric) / 2 else numeric
    for hints in ("score", "quality"), ("correct",), ("response",):
        if named := [profile for profile in numeric if profile.hint in hints]:
            return named if hints[0] == "score" and len(named) == 2 else on_commonest_scale(named)
    numeric = [profile for profile in numeric if not _numbers_a_factor(profile, numeric)]
    if numeric:
        return on_commonest_scale(numeric)
    answers = [p for p in candidates if p.hint in ("score", "quality", "correct", "response")]
    worded = [profile for profile in candidates if profile.hint not in ("system", "item")]
    return answers or answer_profiles(worded)


def _describes_the_listener(guess: _Guess, profile: ColumnProfile) -> bool:
    """Return whether a column varies only between listeners who have several rows, as age does."""
    hinted = guess.hinted("listener")
    listeners = guess.source.roles.get("listener", hinted[0].cells if hinted else None)
    if listeners is None or len(listeners) != len(guess.source.cells):
        return False
    return is_constant_within(guess.source.cells[profile.name], listeners)


def _numbers_a_factor(profile: ColumnProfile, numeric: Sequence[ColumnProfile]) -> bool:
    """Return whether a column of numbers seems to number listeners, systems or items.

    Such a column has a factor's bare name, or takes each of its values equally often.
    """
    if profile.hint in ("system", "item"):
        namesakes = [other for other in numeric if other.hint == profile.hint]
        return len(namesakes) == 1
    counts = profile.cells.value_counts()
    is_balanced = counts.nunique() == 1 and len(counts) > 1 and counts.iloc[0] > 1
    return len(profile.cells) >= 12 and is_balanced


def _name_wide_columns(guess: _Guess, ratings: Sequence[ColumnProfile]) -> None:
    """Add guesses for what the names of several columns of ratings stand for.

    They may be systems, pairs of systems, items, listeners or tests.
    """
    names = [profile.name for profile in ratings]
    pattern = f"^{names_pattern(names)}$"
    if all(re.search(PAIR_IN_NAME, name) for name in names):
        guess.add_header("system", f"^(.+){PAIR_IN_NAME}")
        guess.add_header("other_system", f"{PAIR_IN_NAME}(.+)$")
        return
    has_system = guess.has("system") or any(_may_be_systems(p) for p in guess.hinted("system"))
    has_listener = guess.has("listener") or bool(guess.hinted("listener"))
    has_clips = any(holds_clips(profile.cells) for profile in guess.unused)
    # Rows that two labels identify, of which neither is a listener, are stimuli.
    labels = [p for p in guess.unused if _may_be_factor(guess, p) and not p.is_numeric]
    is_by_stimulus = not has_listener and len(labels) + guess.has("item") > 1
    is_by_stimulus &= any(not are_numbered_alike(p.levels) and not p.hint for p in labels)
    if has_system or has_clips or (is_by_stimulus and _seem_to_name_listeners(names)):
        if are_numbered_alike(names) and all(profile.hint == "score" for profile in ratings):
            guess.add_header("score", pattern)
        elif any(profile.hint in ("quality", "score") for profile in ratings):
            guess.add_header("test", pattern)
        elif not has_listener:
            guess.add_header("listener", pattern)
        elif are_numbered_alike(names) and not guess.has("item"):
            guess.add_header("item", pattern)
        else:
            guess.add_header("test", pattern)
        return
    texts = [guess.source.header_texts.get(name, name) for name in names]
    for headers in names, texts:
        means = {text: p.numbers.mean() for text, p in zip(headers, ratings, strict=True)}
        if split := best_split(means, lists_systems=True):
            are_questions = {name_hint(item) for item in split.items.values()} == {"quality"}
            guess.add_header("system", split.system_pattern)
            guess.add_header("test" if are_questions else "item", split.item_pattern)
            return
    if not has_listener and _seem_to_name_listeners(names):
        guess.add_header("listener", pattern)
    elif 1 < len(set(texts)) < len(texts):  # The same few questions are asked of every item.
        guess.add_header("system", f"^{names_pattern(texts)}$")
    else:
        guess.add_header("system", pattern)


def _seem_to_name_listeners(names: Sequence[str]) -> bool:
    """Return whether columns are named like `P1` and `rater 2`, or are many and like `Ana`."""
    is_numbered = all(re.fullmatch(r"(?i)[plrju]\d+", name) for name in names)
    are_first_names = len(names) > 4 and all(name.isalpha() and name.istitle() for name in names)
    return is_numbered or are_first_names or set(map(name_hint, names)) == {"listener"}


def _may_be_systems(profile: ColumnProfile) -> bool:
    """Return whether a column has from 2 to 200 distinct values, as one of systems might."""
    return 1 < len(profile.levels) <= _MOST_SYSTEMS


def _find_labels(guess: _Guess) -> None:
    """Guess the columns of systems, listeners and items: by their names, then by their values."""
    systems = [profile for profile in guess.hinted("system") if _may_be_systems(profile)]
    systems.sort(key=lambda profile: are_numbered_alike(profile.levels))  # Names before codes.
    _take_hinted(guess, "system", systems)
    _take_hinted(guess, "listener", guess.hinted("listener"))
    clips = [profile for profile in guess.unused if holds_clips(profile.cells)]
    labels = [profile for profile in guess.unused if _may_be_factor(guess, profile)]
    if not guess.has("system"):
        _find_system(guess, clips, [profile for profile in labels if profile not in clips])
    if not guess.has("expected"):
        _take_hinted(guess, "item", clips or guess.hinted("item"))
    labels = [profile for profile in guess.unused if _may_be_factor(guess, profile)]
    if labels and not guess.has("listener") and not (guess.is_wide and not guess.has("item")):
        # Files are mostly written one listener after another.
        guess.take("listener", min(labels, key=_runs_per_level))
    labels = [profile for profile in guess.unused if _may_be_factor(guess, profile)]
    labels += [p for p in guess.hinted("number") if 1 < len(p.levels) < len(p.cells)]
    if labels and not guess.has("item") and not guess.has("expected"):
        guess.take("item", labels[0])


def _take_hinted(guess: _Guess, role: str, profiles: Sequence[ColumnProfile]) -> None:
    """Guess that the first of `profiles` whose values vary holds `role`, unless that is known."""
    varying = [profile for profile in profiles if len(profile.levels) > 1]
    if varying and not guess.has(role):
        guess.take(role, varying[0])


def _may_be_factor(guess: _Guess, profile: ColumnProfile) -> bool:
    """Return whether a column with no telling name may hold systems, listeners or items."""
    if profile.hint not in ("", "item") or not 1 < len(profile.levels) < len(profile.cells):
        return False
    if len(profile.cells) < 0.9 * len(guess.source.cells):
        return False
    return not profile.is_numeric or _numbers_a_factor(profile, [profile])


def _find_system(
    guess: _Guess, clips: Sequence[ColumnProfile], labels: Sequence[ColumnProfile]
) -> None:
    """Add a guess for where each row's system is named.

    It is part of the file names in the columns `clips`, or else the column among `labels` that best
    explains the scores.
    """
    cells = guess.source.cells
    labels = [profile for profile in labels if profile.hint != "item" and _may_be_systems(profile)]
    item = guess.source.role_columns.get("item")
    named = [profile.name for profile in (*clips, *guess.hinted("item"))] + ([item] if item else [])
    for column in named:
        is_clip = holds_clips(cells[column])
        if is_clip or not labels:
            if column == item:
                guess.mappings.remove(ColumnMapping("item", item))
                guess.source.release("item")
            if _split_names(guess, column, cells[column], guess.scores):
                guess.use([profile for profile in guess.unused if profile.name == column])
                return
            if column == item:
                guess.mappings.append(ColumnMapping("item", item))
    # Systems have names more often than listeners and items do.
    labels = [profile for profile in labels if not are_numbered_alike(profile.levels)] or labels
    if labels:
        guess.take("system", max(labels, key=lambda profile: _effect_on_scores(guess, profile)))
        return
    words = [profile for profile in guess.unused if not profile.is_numeric]
    _take_hinted(guess, "system", [p for p in words if not p.hint or p.name.startswith(UNNAMED)])


def _effect_on_scores(guess: _Guess, profile: ColumnProfile) -> float:
    """Return how much the scores differ between a column's values, as an ANOVA mean square.

    With no scores, return minus the number of distinct values.
    """
    if guess.scores is None:
        return -len(profile.levels)
    level_means = guess.scores.groupby(guess.source.cells[profile.name].to_numpy()).transform(
        "mean"
    )
    return float(((level_means - guess.scores.mean()) ** 2).sum() / (len(profile.levels) - 1))


def _runs_per_level(profile: ColumnProfile) -> float:
    """Return in how many separate runs of rows each of a column's values stands, on average."""
    runs = (profile.cells != profile.cells.shift()).sum()
    return float(runs / len(profile.levels))
