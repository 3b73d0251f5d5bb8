"""The default pitch method against laryngographs. results/recordings.md has the full tables."""

import numpy as np
import pytest

from benchmarks.pitch import material
from benchmarks.pitch.measures import at_reference_times, score_marks, score_tracks
from synth.dsp.pitch import analyse_pitch
from tests.synth.dsp.signals import cents


def test_f0_agrees_with_the_fda_set(shared):
    pitches = {clip: analyse_pitch(clip.audio) for clip in material.fda(shared)}
    scores = score_tracks(
        (at_reference_times(pitch.times_s, pitch.f0_hz, len(clip.reference)), clip.reference)
        for clip, pitch in pitches.items()
    )
    assert scores.frame <= 4.0
    assert scores.gross <= 0.7
    assert scores.runs_within[5] >= 90


def test_each_glottal_cycle_gets_one_mark(shared):
    speech = {clip: analyse_pitch(clip.audio).speech for clip in material.arctic(shared)}
    scores = score_marks((s.marks[s.voiced] / s.rate, c.reference) for c, s in speech.items())
    assert scores.one >= 96


def test_the_laryngograph_and_the_speech_give_one_f0(shared):
    audio = material.arctic(shared)[0].audio
    heard, felt = analyse_pitch(audio).f0_hz, analyse_pitch(audio, "egg").f0_hz
    assert np.mean((heard > 0) == (felt > 0)) > 0.93
    assert np.median(cents(heard[heard * felt > 0], felt[heard * felt > 0])) < 15


def test_the_measures_count_what_they_say():
    reference = np.array([0, 100, 100, 100, 100, 0, 0, 0, 0, 0.0])
    scores = score_tracks([(np.array([0, 0, 100, 100, 130, 100, 0, 0, 0, 0.0]), reference)])
    assert (scores.voicing, scores.frame, scores.gross) == pytest.approx((20, 30, 100 / 3))
    assert scores.runs_within == {3: 0, 5: 0, 7: 0, 10: 100}
    marks = score_marks([(np.array([0.011, 0.021, 0.023, 0.041]), np.arange(1, 5) / 100)])
    assert (marks.one, marks.missed, marks.several) == (50, 25, 25)
