"""Equal steps in duration, F0 and level between two utterances of the same phones.

Steps are equal in milliseconds, semitones and decibels, phone by phone. All of them are made of the
same units, and their Targets are obeyed exactly, as that of a `.pho` file is.
"""

import logging
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import repeat, zip_longest
from typing import NamedTuple, Self

import numpy as np

from synth.arrays import Floats
from synth.audio import Audio
from synth.errors import EscuchaError, suggest
from synth.methods import METHODS, Method, Options
from synth.phones import PHONES, SILENCE
from synth.settings import Settings
from synth.target import DURATION_MS, GAIN_DB, Phone, Target
from synth.units import MarkedSpeech, Units
from synth.voice.labels import Labels
from synth.voice.library import voice_dialect
from synth.voice.phone_set import NUMBERS, PHONEME_OF, SYMBOLS

_log = logging.getLogger(__name__)

CUES = ("duration", "f0", "level")
STEPS = (2, 100)
LONGEST_S = 30
LONGEST_TEXT = 300
_HEADROOM_DB = 40.0
"""Methods turn down a sound that would clip, each by its own amount. This much lower, none does."""
_HIGHEST_PEAK = 0.99
_DESPIKING_FRAMES = 5


class Recording(NamedTuple):
    audio: Audio
    labels: Labels


def cues_named(names: str) -> tuple[str, ...]:
    """From `all`, one cue, or several as in `duration+f0`."""
    given = [name.strip().lower() for name in names.split("+")]
    for name in given:
        if name not in (*CUES, "all"):
            raise EscuchaError(
                f"There is no cue '{name}'. {suggest(name, (*CUES, 'all'))} "
                "Join several as in duration+f0."
            )
    return tuple(cue for cue in CUES if cue in given or "all" in given)


def stepping_method(name: str) -> Method:
    """The method of this name, if it plays the units with any duration and F0."""
    able = [known for known, method in METHODS.items() if method.resynthesises]
    if name not in able:
        raise EscuchaError(f"'{name}' cannot make a continuum. Choose from: {', '.join(able)}.")
    return METHODS[name]


def check_texts(texts: Sequence[str], settings: Settings) -> None:
    """Refuse two texts whose phones differ. No voice is loaded."""
    from synth.prosody import Prosody, plan
    from synth.text import iter_sentences

    if max(map(len, texts)) > LONGEST_TEXT:
        raise EscuchaError(f"A text passes the limit of {LONGEST_TEXT} characters. Shorten it.")
    dialect, prosody = settings.dialect or voice_dialect(settings.voice), Prosody.built_in()
    sentences = (
        iter_sentences(text, dialect=dialect, pronunciations=settings.pronunciations)
        for text in texts
    )
    _aligned([Target.joined(plan(one, prosody) for one in each) for each in sentences], texts)


# The pipeline is imported where it is used, so that a study is checked without it.
@dataclass(frozen=True, eq=False)
class Continuum:
    """Two Targets that differ only in their numbers, with F0 points at the same places."""

    first: Target
    last: Target
    units: Units
    method: Method
    options: Options | None

    @classmethod
    def of_texts(cls, texts: Sequence[str], settings: Settings, options: Options | None) -> Self:
        """Each end has its planned durations and F0, and the levels that it has when said alone.

        The level of a voiceless phone is an accident of the unit chosen, so it does not vary.
        """
        from synth.pipeline import joined, utter_text

        check_texts(texts, settings)
        planned = settings.model_copy(update={"melody": "model"})
        said = [list(utter_text(text, planned)) for text in texts]
        targets = [Target.joined(part.target for part in parts) for parts in said]
        continuum = cls.of_targets(targets, texts, settings, options)
        sounds = [joined(part.render(settings.method, options) for part in parts) for parts in said]
        levelled = continuum._with_levels_of(sounds, targets)
        first, last = (
            Target(tuple(p if PHONES[p.symbol].voiced else replace(p, gain_db=0.0) for p in phones))
            for phones in (levelled.first.phones, levelled.last.phones)
        )
        return replace(levelled, first=first, last=last)

    @classmethod
    def of_targets(
        cls,
        targets: Sequence[Target],
        names: Sequence[str],
        settings: Settings,
        options: Options | None,
    ) -> Self:
        """Durations, F0 and gains are as written. The units are those that suit the midpoint."""
        from synth.pipeline import select_units

        method = stepping_method(settings.method)
        first, last = _aligned(targets, names)
        return cls(first, last, select_units(_between(first, last), settings), method, options)

    @classmethod
    def of_recordings(
        cls,
        recordings: Sequence[Recording],
        names: Sequence[str],
        method: Method,
        options: Options | None,
    ) -> Self:
        """The first recording is given the durations, F0 and levels of every step."""
        targets, speeches, sounds = [], [], []
        for recording in recordings:
            target, speech = _analysed(recording)
            targets.append(target)
            speeches.append(speech)
            sounds.append(Audio(speech.samples, speech.rate))
        first, last = _aligned(targets, names)
        edges_s = recordings[0].labels.edges_s
        halves_s = np.interp(np.arange(2 * len(edges_s) - 1) / 2, np.arange(len(edges_s)), edges_s)
        cuts = np.rint(halves_s * speeches[0].rate).astype(np.int64)
        units = Units(speeches[0], cuts[:-1], cuts[1:])
        return cls(first, last, units, method, options)._with_levels_of(sounds, targets)

    def targets(self, steps: int, cues: Collection[str]) -> list[Target]:
        """From the first end to the last in these cues. The others stay midway."""
        targets = [
            _between(self.first, self.last, **dict.fromkeys(cues, step / (steps - 1)))
            for step in range(steps)
        ]
        if targets[0] == targets[-1]:
            _log.warning(f"The two ends have the same {' and '.join(cues)}, so no step differs.")
        return targets

    def render(self, targets: Iterable[Target]) -> list[Audio]:
        """If one would clip, all are turned down alike."""
        sounds = [self._unlimited(target) for target in targets]
        excess = max(1, *(float(abs(sound.samples).max()) / _HIGHEST_PEAK for sound in sounds))
        return [Audio(sound.samples / excess, sound.rate) for sound in sounds]

    def _unlimited(self, target: Target) -> Audio:
        lowered = (replace(phone, gain_db=phone.gain_db - _HEADROOM_DB) for phone in target.phones)
        quiet = self.method.render(self.units, Target(tuple(lowered)), self.options)
        return Audio(quiet.samples * 10 ** (_HEADROOM_DB / 20), quiet.rate)

    def _with_levels_of(self, sounds: Sequence[Audio], targets: Sequence[Target]) -> Self:
        """With the gains that give each end's phones the levels that they have in its sound."""
        plain = _with_gains(_between(self.first, self.last), repeat(0.0))
        own_db = _levels_db(self._unlimited(plain), plain)
        first, last = (
            _with_gains(end, np.clip(_levels_db(sound, target) - own_db, *GAIN_DB).tolist())
            for end, sound, target in zip((self.first, self.last), sounds, targets, strict=True)
        )
        return replace(self, first=first, last=last)


def _between(
    first: Target, last: Target, *, duration: float = 0.5, f0: float = 0.5, level: float = 0.5
) -> Target:
    """Each cue goes its own share of the way. The silence at each end is no cue: it is midway."""
    phones = []
    for at, (a, b) in enumerate(zip(first.phones, last.phones, strict=True)):
        share = duration if 0 < at < len(first.phones) - 1 else 0.5
        points = zip(a.f0, b.f0, strict=True)
        phones.append(
            replace(
                a,
                duration_ms=a.duration_ms + share * (b.duration_ms - a.duration_ms),
                f0=tuple((place, hz * (to_hz / hz) ** f0) for (place, hz), (_, to_hz) in points),
                gain_db=a.gain_db + level * (b.gain_db - a.gain_db),
            )
        )
    return Target(tuple(phones))


def _aligned(targets: Sequence[Target], names: Sequence[str]) -> tuple[Target, Target]:
    """The two with the same symbols, contexts and places of F0 points."""
    for target, name in zip(targets, names, strict=True):
        if target.seconds > LONGEST_S:
            raise EscuchaError(f"'{name}' lasts more than the limit of {LONGEST_S} s. Shorten it.")
        if all(phone.symbol == SILENCE for phone in target.phones):
            raise EscuchaError(f"'{name}' holds only silence. Give it phones.")
    first, last = map(_between_silences, targets)
    _check_phones(first, last, names)
    if bool(first.contour()[0]) != bool(last.contour()[0]):
        lacking = names[bool(first.contour()[0])]
        raise EscuchaError(f"'{lacking}' has no F0, and the other has. Give F0 to both or neither.")
    shared = [_shared(a, b) for a, b in zip(first.phones, last.phones, strict=True)]
    return _in_shape_of(shared, first), _in_shape_of(shared, last)


def _between_silences(target: Target) -> Target:
    """With one silence at each end, and one for each pause."""
    phones: list[Phone] = []
    for phone in target.phones:
        if phones and phone.symbol == phones[-1].symbol == SILENCE:
            before = phones.pop()
            total_ms = before.duration_ms + phone.duration_ms
            share = before.duration_ms / total_ms
            f0 = [(place * share, hz) for place, hz in before.f0]
            f0 += [(100 * share + place * (1 - share), hz) for place, hz in phone.f0]
            phone = Phone(SILENCE, total_ms, tuple(f0))
        phones.append(phone)
    before_it, after_it = (
        [Phone(SILENCE, DURATION_MS[0])] * (phones[end].symbol != SILENCE) for end in (0, -1)
    )
    return Target((*before_it, *phones, *after_it))


def _phoneme(symbol: str) -> str:
    return str(SYMBOLS[PHONEME_OF[NUMBERS[symbol]]])


def _check_phones(first: Target, last: Target, names: Sequence[str]) -> None:
    spoken = [[phone.symbol for phone in target.phones[1:-1]] for target in (first, last)]
    for at, pair in enumerate(zip_longest(*spoken, fillvalue="")):
        if all(pair) and _phoneme(pair[0]) == _phoneme(pair[1]):
            continue
        one, other = ({"": "ends", SILENCE: "has a pause"}.get(s, f"has '{s}'") for s in pair)
        where = f"after '{' '.join(spoken[0][max(at - 5, 0) : at])}'" if at else "at the start"
        raise EscuchaError(
            f"The two utterances differ at phone {at + 1}, {where}: '{names[0]}' {one} and "
            f"'{names[1]}' {other}. Only duration, F0 and level can be stepped. Give both the "
            "same phones and pauses, as in término and terminó."
        )


def _shared(a: Phone, b: Phone) -> Phone:
    """A phone that favours neither end: stressed if either is, so that its unit is a full one."""
    symbol = a.symbol if a.symbol == b.symbol else _phoneme(a.symbol)
    context = replace(a.context, stressed=a.context.stressed or b.context.stressed)
    places = sorted({0.0, 100.0, *(place for place, _ in (*a.f0, *b.f0))})
    return Phone(symbol, 0.0, tuple((place, 0.0) for place in places), 0.0, context)


def _in_shape_of(shared: Sequence[Phone], target: Target) -> Target:
    """The shared phones, with this Target's durations, gains and F0."""
    times_ms, f0_hz = target.contour()
    phones, start_ms = [], 0.0
    for shape, own in zip(shared, target.phones, strict=True):
        places = [place for place, _ in shape.f0]
        # Read just inside the phone, since F0 may jump where two phones meet.
        at_ms = start_ms + own.duration_ms * np.clip(places, 1e-6, 100 - 1e-6) / 100
        f0 = zip(places, np.interp(at_ms, times_ms, f0_hz).tolist(), strict=True) if f0_hz else ()
        phones.append(replace(own, symbol=shape.symbol, f0=tuple(f0), context=shape.context))
        start_ms += own.duration_ms
    return Target(tuple(phones))


def _with_gains(target: Target, gains_db: Iterable[float]) -> Target:
    """The gains are those of the phones that are not silence."""
    gains = iter(gains_db)
    return Target(
        tuple(p if p.symbol == SILENCE else replace(p, gain_db=next(gains)) for p in target.phones)
    )


def _levels_db(sound: Audio, target: Target) -> Floats:
    """The level of each phone that is not silence."""
    edges = np.cumsum([0, *(phone.duration_ms for phone in target.phones)]) * sound.rate / 1000
    energies = np.append(0, np.cumsum(np.square(sound.samples, dtype=np.float64)))
    energy = np.diff(np.interp(edges, np.arange(len(energies)), energies))
    spoken = np.array([phone.symbol != SILENCE for phone in target.phones])
    return np.asarray(10 * np.log10(energy[spoken] / np.diff(edges)[spoken] + 1e-12))


def _analysed(recording: Recording) -> tuple[Target, MarkedSpeech]:
    """What a recording says, with an F0 point for each voiced frame of a voiced phone."""
    from scipy.ndimage import median_filter

    from synth.dsp.pitch import analyse_pitch

    pitch, labels = analyse_pitch(recording.audio), recording.labels
    times_s = pitch.times_s[pitch.f0_hz > 0]
    f0_hz = median_filter(pitch.f0_hz[pitch.f0_hz > 0], _DESPIKING_FRAMES, mode="nearest")
    phones = []
    for symbol, start, end in zip(labels.symbols, labels.edges_s, labels.edges_s[1:], strict=False):
        inside = (start <= times_s) & (times_s < end) & PHONES[symbol].voiced
        places = 100 * (times_s[inside] - start) / (end - start)
        f0 = tuple(zip(places.tolist(), f0_hz[inside].tolist(), strict=True))
        phones.append(Phone(symbol, max(1000 * float(end - start), DURATION_MS[0]), f0))
    speech = pitch.speech
    closed = MarkedSpeech(
        speech.samples - speech.samples.mean(),  # Cut into periods, an offset would buzz.
        speech.rate,
        np.append(speech.marks, len(speech.samples)),
        np.append(speech.voiced, False),
    )
    return Target(tuple(phones)), closed
