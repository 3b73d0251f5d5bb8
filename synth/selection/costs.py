"""The costs of selection, as tables by phone number, and the flaws of single units."""

from collections.abc import Collection

import numpy as np

from synth.arrays import Floats
from synth.phones import PHONES, SILENCE, Features
from synth.selection.weights import Weights
from synth.voice.halves import CONTEXT_FIELDS, Halves, phone_middles
from synth.voice.phone_set import NUMBERS, PHONEME_OF, SYMBOLS, stand_ins

PHONE_COSTS = np.dtype(
    [
        ("stand_in", "f4", (2, len(PHONES))),  # By half, then by the phone that is offered.
        ("near", "f4", len(PHONES)),  # When this is the wanted neighbour, by the unit's own.
        ("far", "f4", len(PHONES)),
        ("best_stand_ins", "u1", (2, len(PHONES))),  # Phones in the order of `stand_in`.
        ("likest", "u1", len(PHONES)),  # Phones in the order of `near`.
        ("context", "f4", 2 ** len(CONTEXT_FIELDS)),  # By the bits that differ.
        ("shorter", "f4"),  # Per unit of log duration.
        ("longer", "f4"),
        ("semitone", "f4"),
        ("flaw", "f4"),
        ("join", "f4", 2),  # For any join at the start of each half.
        ("jump", "f4", 2),  # Per decibel of spectral distance across that join.
    ]
)

_NEAR, _FAR = 8.0, 0.6
_VOWEL_CONTEXT = {"stressed": 2.0, "starts_word": 1.0, "ends_word": 1.0, "in_last_syllable": 1.5}
_CONSONANT_CONTEXT = {"stressed": 0.4, "coda": 1.5, "in_last_syllable": 0.5}
_CONSONANT_CONTEXT |= {"starts_word": 0.8, "ends_word": 0.5}
_SHORTER, _LONGER = 1.2, 1.3
_SEMITONE = 0.08
_FLAW = 2.5
_MISFIT, _UNVOICED, _ODD_LENGTH, _WEAK = 0.5, 2.0, 1.0, 0.15
_VOICED, _ATYPICAL = 0.5, 1.0
_PRIOR_UNITS = 4
# A join is best hidden in a closure or in noise, and worst where formants are on the move.
_JOIN_IN = {"silence": 0.0, "plosive": 0.3, "affricate": 0.3, "fricative": 0.5, "nasal": 0.8}
_JOIN, _JOIN_BETWEEN_PHONES, _JUMP = 1.5, 4.0, 0.48
# The distance across a join also counts the step in level (dB) and in F0 (semitones).
LEVEL_SCALE, F0_SCALE = 0.4, 2.0

# Larger than any sum of the other costs: a diphone voice uses the right diphone if it has it.
_OVERRIDING = 1000

_SONORANTS = ("vowel", "glide", "nasal", "lateral")
_IS_SONORANT = np.array([phone.manner in _SONORANTS for phone in PHONES.values()])
_IS_HISS = np.array([p.manner == "fricative" and not p.voiced for p in PHONES.values()])
# Where the tongue and lips pull a neighbour's formants, on a line from front to back.
_LOCUS = {"palatal": 0, "front": 0.5, "alveolar": 2, "dental": 2.3, "central": 3, "none": 3}
_LOCUS |= {"velar": 3.5, "labial": 5, "back": 5.5}
_PALATAL_GLIDING = {"j", "jj", "J", "L"}
_FAMILY = {"vowel": "vocalic", "glide": "vocalic", "trill": "tap", "affricate": "plosive"}


def cost_tables(weights: Weights, recorded: Collection[str], *, diphones_only: bool) -> Halves:
    """A row of `PHONE_COSTS` for each wanted phone."""
    tables = np.zeros(len(PHONES), PHONE_COSTS)
    unlike = np.array([[_unlikeness(one, other) for other in SYMBOLS] for one in SYMBOLS])
    tables["near"], tables["far"] = (w * weights.context_weight * unlike for w in (_NEAR, _FAR))
    tables["stand_in"] = np.inf
    for row, (symbol, phone) in zip(tables, PHONES.items(), strict=True):
        for option in stand_ins(symbol, recorded):
            row["stand_in"][[0, 1], [NUMBERS[half] for half in option.halves]] = option.cost
        if symbol == SILENCE:
            continue
        row["context"] = weights.stress_weight * _context_costs(phone)
        row["shorter"], row["longer"] = (w * weights.duration_weight for w in (_SHORTER, _LONGER))
        row["semitone"] = weights.f0_weight * _SEMITONE * phone.voiced
        row["flaw"] = weights.clarity_weight * _FLAW
        audible = _JOIN_IN.get(phone.manner, 1.0)
        row["join"] = weights.join_weight * np.array([_JOIN_BETWEEN_PHONES, _JOIN * audible])
        row["jump"] = weights.join_weight * _JUMP * np.array([1, audible])
    tables["join"][NUMBERS[SILENCE], 0] = weights.join_weight * _JOIN
    if diphones_only:
        others = 1 - np.eye(len(PHONES))
        tables["near"] += _OVERRIDING * others
        tables["stand_in"] += _OVERRIDING * others[:, None] / 2
    tables["best_stand_ins"] = np.argsort(tables["stand_in"], kind="stable")
    tables["likest"] = np.argsort(tables["near"], kind="stable")
    return tables


def flaws(halves: Halves) -> Floats:
    """What speaks against each unit wherever it is used: mostly signs of a wrong label."""
    phones, log_ms, level = halves["phone"], np.log(halves["phone_ms"] + 1), halves["cepstra"][:, 0]
    odd_length, weakness = np.zeros((2, len(halves)))
    for phone in np.unique(phones):
        own = phones == phone
        odd_length[own] = np.abs(log_ms[own] - np.median(log_ms[own])) - 0.6
        weakness[own] = np.median(level[own]) - level[own] - 3
    sonorant = (
        _UNVOICED * (1 - halves["voicing"]) + _WEAK * np.maximum(weakness, 0)
    ) * _IS_SONORANT[phones]
    hum = _VOICED * halves["voicing"] * _IS_HISS[phones]
    own_flaws = _MISFIT * halves["misfit"] + _ODD_LENGTH * np.maximum(odd_length, 0)
    return np.asarray(own_flaws + sonorant + hum + _ATYPICAL * _strangeness(halves))


def _strangeness(halves: Halves) -> Floats:
    """How far a half's spectrum lies from the usual one for its phone beside its neighbour.

    It is 1 for the median unit of each phone. A rare neighbour is given little credit for a change.
    """
    spectra = np.hstack([halves["cepstra"], phone_middles(halves)[:, :-1]])
    kinds = 2 * halves["phone"].astype(int) + halves["second"]
    strangeness = np.zeros(len(halves))
    for kind in np.unique(kinds):
        rows = np.flatnonzero(kinds == kind)
        off = spectra[rows] - spectra[rows].mean(axis=0)
        beside = np.equal.outer(np.arange(len(PHONES)), halves["near"][rows]).astype(np.float32)
        off -= beside.T @ (beside @ off / (beside.sum(axis=1, keepdims=True) + _PRIOR_UNITS))
        distances = np.linalg.norm(off, axis=1)
        strangeness[rows] = distances / (np.median(distances) + 1e-6)
    return strangeness


def edge_features(edges: Floats) -> Floats:
    """Heads or tails, scaled so that plain distance measures a join."""
    scaled = np.array(edges)
    scaled[:, 0] *= LEVEL_SCALE
    scaled[:, -1] *= F0_SCALE
    return scaled


def _unlikeness(one: str, other: str) -> float:
    """How differently two phones colour a neighbour, from 0 to about 1.5."""
    if PHONEME_OF[NUMBERS[one]] == PHONEME_OF[NUMBERS[other]]:
        return 0.0 if one == other else 0.1
    if {one, other} <= _PALATAL_GLIDING:
        return 0.2
    a, b = PHONES[one], PHONES[other]
    families = {_FAMILY.get(phone.manner, phone.manner) for phone in (a, b)}
    place = 0.15 * (a.place != b.place) + 0.1 * abs(_LOCUS[a.place] - _LOCUS[b.place])
    manner = (len(families) > 1) * (0.5 if families & {"vocalic", "silence", "nasal"} else 0.2)
    return 0.25 + place + manner + 0.15 * (a.voiced != b.voiced)


def _context_costs(phone: Features) -> Floats:
    costs = _VOWEL_CONTEXT if phone.manner == "vowel" else _CONSONANT_CONTEXT
    bits = np.arange(2 ** len(CONTEXT_FIELDS))[:, None] >> np.arange(len(CONTEXT_FIELDS)) & 1
    return np.asarray(bits @ [costs.get(name, 0.0) for name in CONTEXT_FIELDS])
